// Debian's OpenOCD, over a model of a debug port. Behind that are some RAM and the example's RTL.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { openBank } = require('pioctl');
const { caseNames, runCase } = require('../bank/contract');
const { cli } = require('../support/cli');
const { PWM, useScratch } = require('./rig');

const file = useScratch();
const RAM = { address: 0x20000000, size: 0x1000 };
const children = [];
let [target, tclPort] = [];

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

beforeAll(async () => {
  const places = [
    `${RAM.address}=file:${file('ram', Buffer.alloc(RAM.size))}`,
    `0x43C00000=rtl:${PWM}/pwm.v`,
  ];
  const options = { stdio: ['ignore', 'pipe', 'inherit'], env: process.env };
  children.push(
    spawn(
      process.execPath,
      [path.join(__dirname, 'debug-port.js'), file('bus', ''), ...places],
      options,
    ),
  );
  const bitbang = Number(await once(children[0].stdout, 'data'));
  tclPort = await freePort();
  const commands = [
    ...['bindto 127.0.0.1', `tcl_port ${tclPort}`, 'gdb_port disabled', 'telnet_port disabled'],
    ...[
      'adapter driver remote_bitbang',
      'remote_bitbang host 127.0.0.1',
      `remote_bitbang port ${bitbang}`,
    ],
    'jtag newtap chip cpu -irlen 4 -expected-id 0x4ba00477',
    'dap create chip.dap -chain-position chip.cpu',
    'target create chip.bus mem_ap -dap chip.dap -ap-num 0',
    ...['init', 'echo READY'],
  ];
  const openocd = spawn(
    'openocd',
    commands.flatMap((command) => ['-c', command]),
  );
  children.push(openocd);
  let said = '';
  await new Promise((resolve, reject) => {
    openocd.stderr.on(
      'data',
      (text) =>
        /READY[^]*tcl connections|tcl connections[^]*READY/.test((said += text)) && resolve(),
    );
    openocd.on('close', () => reject(new Error(said)));
  });
  target = `openocd:127.0.0.1:${tclPort}`;
});
afterAll(() => children.reverse().forEach((child) => child.kill('SIGKILL')));

function busLog(work) {
  file('bus', '');
  work();
  return fs.readFileSync(file('bus'), 'utf8').split('\n').filter(Boolean);
}

describe('the contract', () => {
  let keeper;
  beforeAll(() => (keeper = openBank(target)));
  afterAll(() => keeper.close());
  test.each(caseNames)('%s', (name) =>
    runCase(name, (options) => openBank(target, { window: RAM, ...options })),
  );
});

test('each access is one on the bus, of its width, and a batch is one round trip', async () => {
  const bank = openBank(target, { window: RAM });
  const { Peer } = require('../../dist/bank/peer/peer');
  const ask = jest.spyOn(Peer.prototype, 'ask');
  const log = busLog(() =>
    bank.batch([
      { op: 'write', offset: 0x10, value: 0x11223344 },
      { op: 'write', offset: 0x12, width: 16, value: 0xaabb },
      { op: 'write', offset: 0x11, width: 8, value: 0xcc },
      { op: 'modify', offset: 0x10, mask: 0xf000000f, value: 0x80000001 },
      { op: 'read', offset: 0x13, width: 8 },
    ]),
  );
  expect(ask).toHaveBeenCalledTimes(1);
  ask.mockRestore();
  bank.close();
  expect(log).toEqual([
    ...['write32 0x20000010 0x11223344', 'write16 0x20000012 0xaabb', 'write8 0x20000011 0xcc'],
    ...['read32 0x20000010 0xaabbcc44', 'write32 0x20000010 0x8abbcc41', 'read8 0x20000013 0x8a'],
  ]);
});

test('a bus error stops a batch there, and the next access works', () => {
  const bank = openBank(target);
  const write = (offset) => ({ op: 'write', offset, value: 5 });
  const log = busLog(() =>
    expect(() =>
      bank.batch([write(RAM.address), write(0x30000000), write(RAM.address + 4)]),
    ).toThrow(
      expect.objectContaining({
        code: 'IO_ERROR',
        index: 1,
        message: expect.stringContaining('0x30000000'),
      }),
    ),
  );
  expect(log).toEqual(['write32 0x20000000 0x5', 'write32 0x30000000 0x5']);
  expect(bank.read32(RAM.address)).toBe(5);
  bank.close();
});

test.each([
  ['', 'read 0x20000001', /misaligned/],
  ['', 'write -w 8 0x20000000=0x1FF', /does not fit/],
  ['', 'read -w 64 0x20000000', /8, 16, 32 bits/],
  ['', 'read 0x120000000', /out of range/],
  [',target=chip.buss', 'read 0', /did you mean chip.bus/],
  [',target=x;shutdown', 'read 0', /target must be letters/],
  [',target=[shutdown]', 'read 0', /target must be letters/],
])('%s %s is refused, and reaches no bus', async (more, line, message) => {
  file('bus', '');
  expect(await cli(`${line} -t ${target}${more}`)).toMatchObject({
    status: 2,
    err: expect.stringMatching(message),
  });
  expect(fs.readFileSync(file('bus'), 'utf8')).toBe('');
});

test('the example runs unchanged, with its RTL behind the debug port', async () => {
  expect(await cli(`run ${PWM}/bringup.pioctl -m ${PWM}/pwm.yaml -t ${target}`)).toMatchObject({
    status: 0,
  });
  expect(fs.readFileSync(file('bus'), 'utf8')).toContain('read32 0x43c00000 0x50574d31');
});

test('an OpenOCD that has gone says so', async () => {
  const bank = openBank(target);
  children[1].kill('SIGKILL');
  await once(children[1], 'close');
  expect(() => bank.read32(RAM.address)).toThrow(expect.objectContaining({ code: 'GONE' }));
  expect(() => bank.read32(RAM.address)).toThrow(/there is no OpenOCD at .*start it/);
  bank.close();
});
