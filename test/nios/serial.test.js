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

test('the agent is under 48 KiB, and its memory under 2 MiB', async () => {
  const { size } = fs.statSync(file('root/bin/pioctl-agent'));
  const kilobytes = Number(await guest.type('peak'));
  process.stdout.write(`agent: ${size} bytes; at most ${kilobytes} KiB resident\n`);
  expect(size).toBeLessThan(48 * 1024);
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

// These come last: stopping this timer stops the kernel's clock, and starting it makes time jump.
describe("the stock timer's registers, from the kernel's own device tree", () => {
  const [target, block] = [`mem:${TIMER}+0x20`, 'sys_clk_timer_1'];

  test('a script names them', async () => {
    const script = scratch(
      'named.pioctl',
      'expect status.RUN=1\nexpect periodh=0xFFFF\nwrite control.CONT=1\nwrite status.TO=0\n',
    );
    const trace = await guest.qemu.busTrace(TIMER, 0x10, async () => {
      const options = ['--via', via, '-t', target, '-m', file('board.dts'), '--block', block];
      expect(await cli(['run', ...options, '--strict', script])).toMatchObject({
        status: 0,
        err: '',
      });
    });
    expect(trace).toEqual([
      expect.stringMatching(/^read32 0x0 0x[23]$/),
      'read32 0xc 0xffff',
      'read32 0x4 0x2',
      'write32 0x4 0x2',
      'write32 0x0 0x0',
    ]);
  });

  test('it stops, times out once, and starts again', () => {
    const board = pioctl.openMap(pioctl.loadMap(file('board.dts')), target, { via, block });
    const { status, control, periodl, periodh, snapl, snaph } = board.blocks[block].registers;
    const count = () => {
      snapl.write(0);
      return snaph.read() * 0x10000 + snapl.read();
    };
    try {
      control.modify({ STOP: 1 });
      expect(status.fields.RUN.read()).toBe(0);
      expect(count()).toBe(count());

      periodl.write(0x2345);
      periodh.write(0x1);
      // QEMU loads one more than the period.
      expect([0x12345, 0x12346]).toContain(count());

      status.modify({ TO: 0 });
      control.modify({ CONT: 0, START: 1 });
      // A poll would sleep in the guest, whose clock has stopped.
      for (let tries = 0; tries < 1000 && !status.fields.TO.read(); tries++);
      expect(status.readFields()).toEqual({ TO: 1, RUN: 0 });
      status.modify({ TO: 0 });
      expect(status.read()).toBe(0);
    } finally {
      periodl.write(0xffff);
      periodh.write(0xffff);
      control.modify({ CONT: 1, START: 1 });
      const running = status.fields.RUN.read();
      board.close();
      expect(running).toBe(1);
    }
  });
});
