// Takes a fresh clone to a working one, on any OS, and skips the steps that are up to date.
// Usage: node scripts/build.js [--no-addon]
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

process.chdir(path.join(__dirname, '..'));
process.env.MAKEFLAGS = '--silent';

function run(command, args, options) {
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

const runTool = (script, args) => run(process.execPath, [`node_modules/${script}`, ...args]);

function modified(file) {
  const status = fs.statSync(file, { throwIfNoEntry: false });
  if (!status?.isDirectory()) return status?.mtimeMs ?? 0;
  const inside = fs.readdirSync(file).map((name) => modified(path.join(file, name)));
  return Math.max(status.mtimeMs, ...inside);
}

const isStale = (output, inputs) => inputs.some((input) => modified(input) > modified(output));

if (isStale('node_modules/.package-lock.json', ['package-lock.json'])) {
  run('npm ci --ignore-scripts --include=dev', [], { shell: true });
}

if (isStale('dist/.built', ['src', 'tsconfig.json', 'scripts'])) {
  fs.rmSync('dist', { recursive: true, force: true });
  runTool('typescript/bin/tsc', []);
  for (const step of ['grammar', 'declarations', 'bundle'])
    run(process.execPath, [`scripts/${step}.js`]);
  fs.chmodSync('dist/cli/main.js', 0o755);
  fs.writeFileSync('dist/.built', '');
}

const addonSources = ['native', 'binding.gyp', 'kernel-module/batch.c', 'kernel-module/batch.h'];
if (!process.argv.includes('--no-addon') && isStale('build/Release/pioctl.node', addonSources)) {
  // Headers that came with Node save node-gyp a download.
  const prefix = path.join(process.execPath, '../..');
  const headers = fs.existsSync(`${prefix}/include/node/node_api.h`) ? [`--nodedir=${prefix}`] : [];
  runTool('node-gyp/bin/node-gyp.js', ['rebuild', '--silent', '--jobs=max', ...headers]);
}
