const { spawnSync } = require('node:child_process');
const path = require('node:path');

const BINDINGS = path.join(__dirname, '../../devicetree/bindings');

function output(command, ...args) {
  const { stdout, stderr, status, error } = spawnSync(command, args, { encoding: 'utf8' });
  if (error) throw error;
  return stdout + stderr + (status ? `${command} exited with ${status}` : '');
}

/** What dtc and our schema say about an overlay's source. A good one gets no word. */
function complaintsAbout(source, blob, ...flags) {
  const [base, merged] = [`${blob}.base`, `${blob}.merged.dtb`];
  // dt-validate does not look inside an overlay, so it sees one that has been applied.
  return (
    output('dtc', ...flags, '-@', '-I', 'dts', '-O', 'dtb', '-o', blob, source) ||
    output('dtc', '-@', '-q', '-o', base, path.join(__dirname, 'base-tree.dts')) ||
    output('fdtoverlay', '-i', base, '-o', merged, blob) ||
    output('dt-validate', '-s', BINDINGS, '-l', 'pioctl', merged)
  );
}

module.exports = { BINDINGS, complaintsAbout, output };
