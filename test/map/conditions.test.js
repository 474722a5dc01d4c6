const {
  loadMap,
  MapSimulator,
  openMap,
  PioctlError,
  registerTarget,
  SimpleBackend,
} = require('pioctl');
const { cli } = require('../support/cli');
const { ramTarget } = require('../support/ram-target');
const { fixture, UART } = require('./helpers');

const ram = ramTarget('ram', 0x200);
const RC_TWICE = fixture('gate/rc-twice.yaml');
const on = (line) => cli(`${line} -t ram: -m ${UART}`);

beforeEach(() => {
  ram.bytes.fill(0).writeUInt32LE(0xfe02, 0x100);
  ram.take();
});

test.each([
  ['ctrl.trim<0', 0],
  ['ctrl.trim>0', 1],
  ['ctrl.trim>=-2', 0],
  ['ctrl.trim>-2', 1],
  ['ctrl.trim<=0xFE', 0],
  ['ctrl.trim<0xFE', 1],
  ['ctrl.trim=-3..3', 0],
  ['ctrl.trim=-1..3', 1],
  ['ctrl.trim!=-1..3', 0],
  ['ctrl:15:8>3', 0],
  ['ctrl!=0xFFFFFFFF', 0],
  ['ctrl!=0xFE02', 1],
  ['ctrl.mode!=slow', 0],
  ['ctrl.mode>slow', 0],
  ['ctrl.mode==fast', 0],
  ['ctrl.mode >= 1 ctrl.trim = -5 .. 5 ctrl.enable != 1', 0],
  ['ctrl.mode>=1 ctrl.mode<=0', 1],
  ['0x100:3:1=1 ctrl.trim<0', 0],
])('expect %s gives %d, from one read', async (conditions, status) => {
  expect((await on(`expect ${conditions}`)).status).toBe(status);
  expect((await on(`poll ${conditions} --timeout 0`)).status).toBe(status);
  expect(ram.take()).toEqual(Array(2).fill('read32 0x100 0xfe02'));
});

test('a 64-bit comparison is exact', async () => {
  ram.bytes.writeBigUInt64LE(2n ** 63n + 1n, 0);
  expect((await on('expect -w 64 0>0x8000000000000000')).status).toBe(0);
  expect((await on('expect -w 64 0>0x8000000000000001')).status).toBe(1);
});

test('a failure says what was wanted', async () => {
  expect((await on('expect ctrl.trim=0..3 ctrl.mode!=fast match0>1')).err).toMatch(
    /trim +expected 0x00 to 0x03 +actual 0xFE \(-2\)\n.*mode +expected not 0x1 \(fast\).*\n.*expected > 0x0001/,
  );
});

test.each([
  ['ctrl.trim', /quote it/],
  ['ctrl.trim=3..-3', /low end first/],
  ['ctrl.trim=1..2..3', /LOW..HIGH/],
  ['ctrl.trim=1..', /not a number/],
  ['ctrl.trim>1..2', /goes with =/],
  ['ctrl.trim=>1', /the signs are/],
  ['ctrl.trim<128', /does not fit/],
  ['ctrl.enable>-1', /does not fit/],
  ['ctrl.trim>', /not a number/],
])('%s is refused', async (condition, message) => {
  expect(await on(`expect ctrl!=0 ${condition}`)).toMatchObject({
    status: 2,
    err: expect.stringMatching(message),
  });
  expect(ram.take()).toEqual([]);
});

test('expect reads each register once, so it cannot clear what it then tests', async () => {
  const { status, err } = await cli(
    `expect -t sim: -m ${RC_TWICE} --trace b.stat.done=1 b.id=0 b.stat.err=0`,
  );
  expect([status, err.match(/^read32.*/gm).length]).toEqual([1, 2]);
});

describe('poll', () => {
  /** Each read of 0 or 4 gives the next value of its list, and then the last again. */
  let script;
  class Scripted extends SimpleBackend {
    info = { size: 8 };
    read(offset) {
      const next = script[offset].length > 1 ? script[offset].shift() : script[offset][0];
      if (next instanceof Error) throw next;
      return next;
    }
  }
  registerTarget('scripted', { open: () => new Scripted() });
  const poll = (conditions, values) => {
    script = values;
    return cli(`poll -t scripted: ${conditions}`);
  };

  test('needs its conditions to hold together', async () => {
    const never = await poll('0:0=1 4:0=1 --timeout 30ms', { 0: [1, 0], 4: [0, 1] });
    expect(never).toMatchObject({ status: 1, err: expect.stringMatching(/timed out.*\n +0:0 /) });
    expect((await poll('0:0=1 4:0=1 --timeout 60s', { 0: [1, 0, 1], 4: [0, 1] })).status).toBe(0);
  });

  test('waits for a pulse when the same bits are asked for twice', async () => {
    expect((await poll('0:0=1 0:0=0 --timeout 60s', { 0: [0, 1, 1, 0, 1] })).status).toBe(0);
    expect((await poll('0:0=1 0:0=0 --timeout 10ms', { 0: [0] })).status).toBe(1);
  });

  test('tells of a flag that it has cleared on the way', async () => {
    const conditions = `-m ${RC_TWICE} stat.done=1 stat.err=0 --timeout 60s`;
    expect((await poll(conditions, { 4: [2, 1] })).err).toMatch(/has read and cleared err/);
  });

  test.each([
    ['matches', '60s', 3, 0],
    ['is the last in time', '0ms', 2, 1],
  ])('tells of another flag in the read that %s', async (_, timeout, value, status) => {
    expect(await poll(`-m ${RC_TWICE} stat.done=1 --timeout ${timeout}`, { 4: [value] })).toEqual({
      status,
      out: '',
      err: expect.stringMatching(/has read and cleared err; it read /),
    });
  });

  test('does not warn of the flag that it waited for', async () => {
    expect((await poll(`-m ${RC_TWICE} stat.done=1`, { 4: [0, 1] })).err).toBe('');
  });

  test('that times out tells of the flag that it saw, since another try would wait in vain', async () => {
    const conditions = `-m ${RC_TWICE} stat.err=1 id=7 --timeout 0ms`;
    expect((await poll(conditions, { 0: [0], 4: [2] })).err).toMatch(
      /warning: polling b.stat has read and cleared err; it read 0x00000002\n.*timed out/,
    );
  });

  describe('that fails gives what its earlier rounds have cleared', () => {
    const dead = new PioctlError('IO_ERROR', 'no answer');
    const words = (...values) => values.map((value) => `0x0000000${value}`).join(' then ');

    test.each([
      [
        'of the same register',
        'stat=3',
        { 4: [1, 0, 0, 2, dead] },
        `${words(1, 0)} (2 times) then ${words(2)}`,
      ],
      ['of one that has matched', 'stat.err=1 id=7', { 0: [0, 0, dead], 4: [2] }, words(2)],
      ['of an earlier stage', 'stat.err=1 id=0 id=7', { 0: [0, dead], 4: [2] }, words(2)],
      [
        'as far back as eight',
        'stat=3',
        { 4: [0, 0, 1, 2, 1, 2, 1, 2, 1, 2, 1, dead] },
        `3 earlier values then ${words(2, 1, 2, 1, 2, 1, 2, 1)}`,
      ],
    ])('%s', async (_, conditions, values, told) => {
      const { status, err } = await poll(`-m ${RC_TWICE} ${conditions} --timeout 60s`, values);
      expect([status, /no answer; already read: (.*)\n$/.exec(err)?.[1]]).toEqual([
        1,
        `b.stat = ${told}`,
      ]);
    });
  });

  test('does not read a read-to-clear register again once it has matched', async () => {
    const conditions = `-m ${RC_TWICE} stat.err=1 id=7 --timeout 60s`;
    expect((await poll(conditions, { 0: [0, 0, 7], 4: [2, 0] })).status).toBe(0);
  });

  test('ends on Ctrl-C', async () => {
    const onInterrupt = (stop) => {
      const timer = setTimeout(stop, 20, 'signal');
      return () => clearTimeout(timer);
    };
    expect((await cli('poll -t ram: 0>1 4>1 --timeout 60s', { onInterrupt })).status).toBe(130);
  });
});

test('the library has the same conditions', async () => {
  const map = loadMap(UART);
  const simulator = new MapSimulator(map);
  const board = openMap(map, 'sim:', { simulator });
  board.expect(['uart.status.ready=1', 'uart.status.level<4']);
  expect(() => board.expect('uart.status.level>=4')).toThrow(
    expect.objectContaining({ code: 'MISMATCH' }),
  );
  expect(() => board.poll('uart.status.level>=4', { timeoutMs: 5 })).toThrow(
    expect.objectContaining({ code: 'TIMEOUT', lastValue: 1 }),
  );
  setTimeout(() => simulator.set('uart.status.level', 9), 10);
  await board.waitFor('uart.status.level=8..10', { timeoutMs: 60_000 });
  expect(() => board.expect([])).toThrow(/no condition/);
});
