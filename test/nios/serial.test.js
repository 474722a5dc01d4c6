// A board that cannot run Node, driven from this machine over its console.
const fs = require('node:fs');
const path = require('node:path');
const pioctl = require('pioctl');
const { caseNames, runCase } = require('../bank/contract');
const { kernelComplaints } = require('../rigs/qemu');
const { cli } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');
const { file, NiosGuest } = require('./rig/guest');

/** QEMU puts the timer where the CPU's I/O region shows it. */
const TIMER = 0xe0000000 + 0x880;
const scratch = scratchFolder();
const guest = new NiosGuest();
let via;

beforeAll(async () => {
  await guest.boot();
  via = `serial:${guest.port}`;
  await guest.type('insmod /lib/pioctl.ko');
  await guest.type('insmod /lib/pioctl-overlay.ko');
});
afterAll(() => guest.stop());

test('the driver binds to device-tree nodes, with kernel messages in the stream', async () => {
  const source = path.join(__dirname, 'rig/banks.dtso');
  expect(await cli(['overlay', 'apply', source, '--via', via])).toEqual({
    status: 0,
    out: 'dev:ram\ndev:interval\n',
    err: '',
  });
  expect(await guest.type('cat /proc/cpuinfo')).toMatch(/Nios II/);
});

describe('over one link', () => {
  let timer;
  beforeAll(() => void (timer = pioctl.openBank('dev:interval', { via })));
  afterAll(() => timer.close());

  test.each(caseNames)('%s', (name) =>
    runCase(name, (options) => pioctl.openBank('dev:ram', { via, ...options })),
  );

  test('the Avalon timer counts', () => {
    const snapshot = [
      { op: 'write', offset: 0x10, value: 0 },
      { op: 'read', offset: 0x10 },
      { op: 'read', offset: 0x14 },
    ];
    const [, low, high, , , laterLow, laterHigh] = timer.batch([
      ...snapshot,
      { op: 'delay', durationMs: 100 },
      ...snapshot,
    ]);
    const ticks = (((high << 16) | low) - ((laterHigh << 16) | laterLow)) >>> 0;
    // It counts down at 75 MHz.
    expect(ticks / 75_000).toBeGreaterThan(95);
    expect(ticks / 75_000).toBeLessThan(2000);
  });

  test.each(['dev:interval', `mem:${TIMER}+0x20`])(
    'a script on %s makes single 4-byte accesses',
    async (target) => {
      const script = scratch(
        'timer.pioctl',
        'expect 0x8=0xFFFF\nread 0xC\nwrite 0x4:1:1=1\necho ready\n',
      );
      const trace = await guest.qemu.busTrace(TIMER, 0x10, async () => {
        const { status, out, err } = await cli(['run', '--via', via, '-t', target, script]);
        expect({ status, err }).toEqual({ status: 0, err: '' });
        expect(out).toMatch(/0x0000FFFF\n.*ready\n$/s);
      });
      expect(trace).toEqual([
        'read32 0x8 0xffff',
        'read32 0xc 0xffff',
        expect.stringMatching(/^read32 0x4 /),
        expect.stringMatching(/^write32 0x4 /),
      ]);
    },
  );
});

test("the console is a shell again, where the agent's one-shot commands work", async () => {
  expect(await guest.type('pioctl-agent write dev:ram 0x10 0xC0FFEE')).toBe('');
  expect(await guest.type('pioctl-agent read dev:ram 0x10')).toBe('0x00C0FFEE');
});

test('a missing agent is named as the cause', async () => {
  const { status, err } = await cli(`read --via ${via},agent=/bin/other -t dev:ram 0`);
  expect(status).toBe(1);
  expect(err).toMatch(/the agent did not start.*not found/);
});

test('the agent is under 64 KiB, and its memory under 2 MiB', async () => {
  const { size } = fs.statSync(file('root/bin/pioctl-agent'));
  const kilobytes = Number(await guest.type('peak'));
  process.stdout.write(`agent: ${size} bytes; at most ${kilobytes} KiB resident\n`);
  expect(size).toBeLessThan(64 * 1024);
  expect(kilobytes).toBeGreaterThan(0);
  expect(kilobytes).toBeLessThan(2048);
});

test('the overlay comes off, and the kernel has no complaint', async () => {
  expect(await cli(`overlay remove banks --via ${via}`)).toMatchObject({ status: 0, err: '' });
  expect(await guest.type('pioctl-agent read dev:ram 0')).toMatch(/No such file/);
  const log = await guest.type('dmesg');
  expect(log).toMatch(/Linux version 6\.1/);
  expect(kernelComplaints(log)).toEqual([]);
});
