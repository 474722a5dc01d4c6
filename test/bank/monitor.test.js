// The example target, with the real program loading it as a user would.
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { openBank } = require('pioctl');
const { UART } = require('../map/helpers');
const { MAIN } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');
const { caseNames, runCase } = require('./contract');

const EXAMPLE = path.join(__dirname, '../../examples/monitor-target.js');
const file = scratchFolder();
let board;
let target;

beforeAll(async () => {
  require(EXAMPLE);
  board = spawn('python3', [path.join(__dirname, 'monitor.py')], { stdio: ['ignore', 'pipe', 2] });
  target = `monitor:${String(await once(board.stdout, 'data')).trim()}`;
});
afterAll(() => board.kill());

test.each(caseNames)('%s', (name) => runCase(name, (options) => openBank(target, options)));

// The copy has no node_modules above it, as when pioctl is installed globally.
const pioctl = (...args) =>
  spawnSync(process.execPath, [MAIN, ...args], { encoding: 'utf8', cwd: file.folder });
beforeAll(() => file('bridge.js', fs.readFileSync(EXAMPLE)));

test('--require gives it maps, scripts and tracing', () => {
  file('up.pioctl', 'write uart.ctrl=0x80\nwrite uart.ctrl.mode=fast\nexpect 0x100=2\n');
  const line = ['--require', 'bridge.js', 'run', 'up.pioctl', '-t', target, '-m', UART, '--trace'];
  const { status, stderr } = pioctl(...line);
  expect(stderr.match(/^\w+ +\S+ \S+ \w+/gm)).toEqual([
    'write32 uart+0x00 <- 0x00000080',
    'read32  uart+0x00 -> 0x00000080',
    'write32 uart+0x00 <- 0x00000002',
    `read32  ${target}+0x100 -> 0x00000002`,
  ]);
  expect(status).toBe(0);
});

test.each([
  [['read', '0xDEAD0000'], 1, /^pioctl: .*"r32 dead0000" gave "bus error"\n$/],
  [['poll', '0x200=1', '--timeout', '5ms'], 1, /timed out after 5 ms\n.*expected 0x0+1/],
  [['read', '-w', '64', '0'], 2, /allows accesses of 8, 16, 32 bits/],
  [['read', '--via', 'exec:true', '0'], 2, /monitor: is on this machine/],
  [['read', '--require', 'none.js', '0'], 2, /^pioctl: --require none.js: Cannot find .*\n$/],
])('%j fails as any target does', (args, status, message) => {
  expect(pioctl(...args, '--require=bridge.js', '-t', target)).toMatchObject({
    status,
    stderr: expect.stringMatching(message),
  });
});
