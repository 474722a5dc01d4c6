const path = require('node:path');

const dist = path.dirname(require.resolve('pioctl'));
const MAIN = path.join(dist, 'cli/main.js');

/** Runs a command line in this process. A string is split at spaces. */
async function cli(line, terminal = {}) {
  const { runCli } = require(path.join(dist, 'cli/run-cli.js'));
  const result = { status: 0, out: '', err: '' };
  result.status = await runCli(typeof line === 'string' ? line.split(' ') : line, {
    env: {},
    interactive: false,
    out: (text) => (result.out += text),
    err: (text) => (result.err += text),
    onInterrupt: () => () => {},
    ...terminal,
  });
  return result;
}

module.exports = { cli, MAIN };
