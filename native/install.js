// Compiles the addon, unless a prebuilt one loads. As npm's install script it never fails, because
// maps, the simulator and links need no addon. Run by hand, it fails if there is still none.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '..');
const node = (args, options) =>
  spawnSync(process.execPath, args, { cwd: ROOT, ...options }).status === 0;
const loads = () => node(['-e', "require('node-gyp-build')('.')"]);

function build() {
  const folder = path.dirname(process.execPath);
  const inNpm = 'node_modules/npm/node_modules/node-gyp/bin/node-gyp.js';
  const gyp = [
    process.env.npm_config_node_gyp,
    path.join(folder, '../lib', inNpm),
    path.join(folder, inNpm),
  ].find((file) => file && fs.existsSync(file));
  // Headers that came with Node save a download.
  const prefix = path.dirname(folder);
  const args = [
    'rebuild',
    '--jobs=max',
    '--loglevel=error',
    ...(fs.existsSync(`${prefix}/include/node/node_api.h`) ? [`--nodedir=${prefix}`] : []),
  ];
  if (gyp) node([gyp, ...args], { stdio: 'inherit' });
  else
    spawnSync('node-gyp', args, {
      cwd: ROOT,
      stdio: 'inherit',
      shell: process.platform === 'win32',
    });
  return loads();
}

if (!loads() && !(['linux', 'win32'].includes(process.platform) && build())) {
  console.error(
    'pioctl has no native addon here. Maps, the simulator and --via work; "pioctl doctor" says what else needs it.',
  );
  process.exitCode = process.env.npm_lifecycle_event === 'install' ? 0 : 1;
}
