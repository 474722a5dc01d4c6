const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { Report } = require('../../dist/map/import/report');
const { parseXml } = require('../../dist/map/import/xml-parse');
const { UART } = require('../map/helpers');
const { cli, MAIN } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const ctrl = () => fs.readFileSync(file('board')).readUInt32LE(0x100);
const words = (text, flags) => [
  'run',
  '-t',
  `file:${file('board')}`,
  '-m',
  UART,
  ...flags,
  file('script', text),
];
const run = (text, ...flags) => cli(words(text, flags));

beforeEach(() => file('board', Buffer.alloc(0x118)));

const SCRIPT =
  'write uart.ctrl.enable=1 uart.ctrl.mode=fast\npoll uart.ctrl=3 --timeout 50ms\nsleep 2ms\nread uart.ctrl\necho it is "up  now"';

test.each([
  ['plain', SCRIPT],
  ['with a byte-order mark and CRLF', `\ufeff${SCRIPT.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', Buffer.from(`\ufeff${SCRIPT.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['in capitals', SCRIPT.toUpperCase().replace(/IT IS.*/, 'it is “up  now”')],
  [
    'with spaces',
    SCRIPT.replaceAll('=', ' = ').replaceAll('ms', '\u00a0ms').replaceAll('\n', '\n\n\t'),
  ],
  ['with comments and "pioctl"', SCRIPT.replaceAll('\n', " # it's fine\npioctl ")],
])('a script runs: %s', async (_, text) => {
  expect(await run(text)).toEqual({ status: 0, out: '0x00000003\nit is up  now\n', err: '' });
});

test.each([
  ['wirte uart.ctrl=1', /did you mean write/i],
  ['write uart.ctrl.mode=fats', /did you mean fast/],
  ['write 0x118=1', /out of range/],
  ['sleep 5', /like 10us, 50ms/],
  ['poll uart.ctrl=1 --timout 5ms', /--timeout/],
  ['expect uart.tx=1', /write-only/],
  ['target nowhere', /not a target/],
  ['map missing.yaml', /missing.yaml/],
  ['overlay apply missing.dtbo', /missing.dtbo/],
  ['gpio set LED=2', /0 or 1/],
  ['shell', /cannot be used in a script/],
  ['echo "open', /not closed/],
])('"%s" on the last line gives 2, its number and an untouched board', async (line, message) => {
  const { status, err } = await run(`write uart.ctrl=1\ncleanup:\nwrite uart.ctrl=2\n${line}\n`);
  expect([status, ctrl()]).toEqual([2, 0]);
  expect(err).toMatch(/script:4: /);
  expect(err).toMatch(message);
});

test('a missing device is found before the first access too, and an empty script is no pass', async () => {
  expect([(await run('write uart.ctrl=1\ntarget file:none\nread 0')).status, ctrl()]).toEqual([
    1, 0,
  ]);
  expect((await run('# nothing')).status).toBe(2);
});

const FAILING =
  'write uart.ctrl=1\nexpect uart.ctrl=0x0302\necho <after> & "\x01"\ncleanup\nwrite uart.ctrl=0x40';

test('a failed expect stops the run, shows each field, and cleans up', async () => {
  const { status, out, err } = await run(FAILING);
  expect([status, out, ctrl()]).toEqual([1, '', 0x40]);
  expect(err).toMatch(/script:2: /);
  expect(err).toMatch(
    /uart.ctrl.mode +expected 0x1 \(fast\) +actual 0x0 \(slow\)\n.*trim +expected 0x03 +actual 0x00/,
  );
});

test('--keep-going goes on, and the reports say what happened', async () => {
  const { status, out } = await run(
    FAILING,
    '--keep-going',
    '--json',
    '--junit',
    file('junit.xml'),
  );
  expect(status).toBe(1);
  expect(JSON.parse(out).steps.map((step) => step.status)).toEqual([
    'passed',
    'failed',
    'passed',
    'passed',
  ]);

  const report = new Report('junit');
  const [suite] = parseXml(fs.readFileSync(file('junit.xml'), 'utf8'), report).children;
  expect(report.finish([]).warnings).toEqual([]);
  expect(suite.attributes).toMatchObject({ tests: '4', failures: '1', errors: '0' });
  expect(suite.children.map(({ children }) => children[0]?.tag)).toEqual([
    undefined,
    'failure',
    'system-out',
    undefined,
  ]);
  expect(suite.children[2].children[0].text).toBe('<after> & ?\n');
});

test('a poll that times out says what it read', async () => {
  expect((await run('poll uart.status.level=3 --timeout 5ms')).err).toMatch(
    /timed out after 5 ms\n.*expected 0x03 +actual 0x00/,
  );
});

test('--dry-run shows the steps and touches nothing, even with no device', async () => {
  const { status, out, err } = await run(
    'write uart.ctrl=1\ntarget file:none\nread 0',
    '--dry-run',
    '--trace',
  );
  expect([status, ctrl(), out]).toEqual([
    0,
    0,
    '1: write uart.ctrl=1\n2: target file:none\n3: read 0\n',
  ]);
  expect(err).toMatch(/^\S+:3: warning: [^\n]*\n$/);
});

test('it switches target and map, finds files beside itself, and the simulator keeps its state', async () => {
  file('chip.yaml', 'blocks: { chip: { registers: { r: { offset: 4, reset: 7 } } } }');
  file('other', Buffer.alloc(8));
  const text = `target sim:\nwrite uart.ctrl=5\nmap chip.yaml\nread r\ntarget file:other\nwrite r=9\nmap none\nread 4
    target sim: -m "${UART}"\nread uart.ctrl`;
  expect(await run(text)).toEqual({
    status: 0,
    out: '0x00000007\n0x00000009\n0x00000005\n',
    err: '',
  });
});

test('a terminal gets progress, in colour unless NO_COLOR is set', async () => {
  const show = async (env) => (await cli(words(SCRIPT, []), { interactive: true, env })).out;
  expect(await show({ NO_COLOR: '1' })).toMatch(
    /^\[1\/5\] write .*PASSED: 5 passed, 0 failed, 0 skipped\n$/s,
  );
  expect(await show({})).toContain('\x1b[32mPASSED');
});

describe('as a process', () => {
  const start = (text) => spawn(process.execPath, [MAIN, ...words(text, [])]);

  test.each(['sleep 1min', 'poll uart.status.level=1 --timeout 1min'])(
    'Ctrl-C during "%s" runs the clean-up',
    async (wait) => {
      const child = start(
        `write uart.ctrl=1\necho go\n${wait}\nwrite uart.ctrl=2\ncleanup:\nwrite uart.ctrl.mode=fast`,
      );
      await once(child.stdout, 'data');
      child.kill('SIGINT');
      expect([(await once(child, 'exit'))[0], ctrl()]).toEqual([130, 3]);
    },
  );

  test('a closed pipe neither stops it nor crashes it', async () => {
    const child = start('echo a\nsleep 100ms\necho b\nsleep 10ms\necho c\nwrite uart.ctrl=1');
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect([(await once(child, 'exit'))[0], ctrl()]).toEqual([0, 1]);
  });
});

test('output that cannot be written fails the run, but the script still ends', () => {
  const script = 'echo start\nsleep 20ms\necho more\ncleanup:\nwrite uart.ctrl.enable=1';
  const full = fs.openSync('/dev/full', 'w');
  const { status, stderr } = spawnSync(process.execPath, [MAIN, ...words(script, [])], {
    stdio: ['ignore', full, 'pipe'],
    encoding: 'utf8',
  });
  fs.closeSync(full);
  expect([status, stderr, ctrl()]).toEqual([
    1,
    expect.stringMatching(/output was lost: ENOSPC/),
    1,
  ]);
});
