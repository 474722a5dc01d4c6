const { loadMap, openMap, PioctlError, registerTarget, SimpleBackend } = require('pioctl');
const { cli } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const MAP = file(
  'losses.yaml',
  `blocks:
    u:
      address: 0
      registers:
        isr: { offset: 0, access: rc, fields: { done: { bits: 0 }, err: { bits: 1 } } }
        big: { offset: 4, access: rc, endian: big, fields: { done: { bits: 0 }, err: { bits: 1 } } }
        rx: { offset: 8, access: ro, read: modify, fields: { data: { bits: '7:0' }, valid: { bits: 15 } } }
        errors: { offset: 12, access: rc }`,
);

/** Each read takes the next of these, and then gives 0. */
let queue;
class Queued extends SimpleBackend {
  info = { size: 16 };
  read() {
    const next = queue.shift() ?? 0;
    if (next instanceof Error) throw next;
    return next;
  }
}
registerTarget('queued', { layout: 'space', open: () => new Queued() });

describe('the command line', () => {
  test.each([
    ['read u.isr.done', [3], 'reading u.isr has read and cleared err; it read 0x00000003'],
    ['expect u.isr.done=1', [3], 'testing u.isr has read and cleared err; it read 0x00000003'],
    ['expect u.rx.valid=1', [0x8042], 'testing u.rx has read and dropped data; it read 0x00008042'],
    ['poll u.rx.valid=1', [0x8042], 'polling u.rx has read and dropped data; it read 0x00008042'],
    [
      'poll u.errors=0 --timeout 60s',
      [5],
      'polling u.errors has read and cleared its value; it read 0x00000005 then 0x00000000',
    ],
    ['read u.rx.valid', [0x8042], 'reading u.rx has read and dropped data; it read 0x00008042'],
    [
      'poll u.rx.valid=1 u.rx.data>0',
      [0x8042],
      'polling u.rx has read and dropped data; it read 0x00008042',
    ],
    [
      'expect u.errors!=0',
      [5],
      'testing u.errors has read and cleared its value; it read 0x00000005',
    ],
    ['read u.isr', [3], undefined],
    ['read u.isr.done u.isr.err', [3], undefined],
    ['read u.isr.done', [1], undefined],
    ['read u.rx.data', [0x8042], undefined],
    ['expect u.isr.done=1 u.isr.err=1', [3], undefined],
    ['poll u.isr.done=1 --timeout 60s', [0, 1], undefined],
  ])('%s, on %j', async (line, values, warning) => {
    queue = [...values];
    expect(await cli(`${line} -t queued: -m ${MAP}`)).toMatchObject({
      status: 0,
      err: warning ? `pioctl: warning: ${warning}\n` : '',
    });
    expect(queue).toEqual([]);
  });

  test('tells of each loss in a script, though it is like the last', async () => {
    queue = [3, 3];
    const script = file('twice.pioctl', 'poll u.isr.done=1\npoll u.isr.done=1\n');
    const { status, err } = await cli(`run ${script} -t queued: -m ${MAP}`);
    expect([status, err.match(/cleared err/g).length]).toEqual([0, 2]);
  });
});

describe('the library', () => {
  const LONG = { timeoutMs: 60_000 };
  let board, warnings, registers;
  beforeEach(() => {
    warnings = [];
    board = openMap(loadMap(MAP), 'queued:', { onWarning: (text) => warnings.push(text) });
    ({ registers } = board.blocks.u);
  });
  afterEach(() => board.close());

  test.each([
    ["a register's poll", () => registers.isr.poll({ done: 1 }, LONG), 1],
    ["a register's waitFor", () => registers.isr.waitFor({ done: 1 }, LONG), 1],
    ["a field's poll", () => registers.isr.fields.done.poll(1, LONG), undefined],
    ["a field's waitFor", () => registers.isr.fields.done.waitFor(1, LONG), undefined],
    ["the board's poll", () => board.poll('u.isr.done=1', LONG), undefined],
  ])('%s tells of a flag that it has cleared, and stops at the match', async (_, wait, result) => {
    queue = [2, 0, 0, 1, 7];
    expect(await wait()).toBe(result);
    expect([queue, warnings]).toEqual([
      [7],
      [
        'polling u.isr has read and cleared err; it read 0x00000002 then 0x00000000 (2 times) then 0x00000001',
      ],
    ]);
  });

  test("a poll pauses no longer than a bank's own", () => {
    const pauses = [];
    Queued.prototype.clock = {
      firstPauseMs: 1,
      countDown: () => () => 1e6,
      sleep: (ms) => pauses.push(ms),
    };
    try {
      queue = [...Array(12).fill(0), 1, ...Array(12).fill(0), 1];
      registers.isr.poll({ done: 1 }, LONG);
      const ours = pauses.splice(0);
      board.blocks.u.bank.poll(0, { mask: 1, value: 1, ...LONG });
      expect([ours, ours.length]).toEqual([pauses, 12]);
    } finally {
      delete Queued.prototype.clock;
    }
  });

  test('a poll keeps to the byte order', () => {
    queue = [0x02000000, 0x01000000];
    expect(registers.big.poll({ done: 1 }, LONG)).toBe(1);
    expect(warnings).toEqual([
      expect.stringMatching(/cleared err; it read 0x00000002 then 0x00000001$/),
    ]);
  });

  test("a register's poll gives the whole match, so only a field's loses the rest", () => {
    queue = [3, 3];
    expect([registers.isr.poll({ done: 1 }), warnings.length]).toEqual([3, 0]);
    registers.isr.fields.done.poll(1);
    expect(warnings).toEqual([expect.stringMatching(/cleared err/)]);
  });

  test("each of a field's reads tells", () => {
    queue = [3, 1, 2];
    const { done } = registers.isr.fields;
    expect([done.read(), done.read(), done.read(), warnings.length]).toEqual([1, 1, 0, 2]);
  });

  test('a poll that times out has its last value, and tells', () => {
    queue = [2];
    expect(() => registers.isr.poll({ done: 1 }, { timeoutMs: 0 })).toThrow(
      expect.objectContaining({ code: 'TIMEOUT', lastValue: 2 }),
    );
    expect(warnings).toEqual([expect.stringMatching(/cleared err/)]);
  });

  test('a poll that fails has what it took in its error', () => {
    queue = [5, 6, new PioctlError('IO_ERROR', 'no answer')];
    expect(() => registers.errors.poll(9, LONG)).toThrow(
      'no answer; already read: u.errors = 0x00000005 then 0x00000006',
    );
  });

  test('a wait that is aborted tells', async () => {
    queue = [2];
    const stop = new AbortController();
    const wait = registers.isr.waitFor({ done: 1 }, { ...LONG, signal: stop.signal });
    stop.abort(new Error('enough'));
    await expect(wait).rejects.toThrow('enough');
    expect(warnings).toEqual([expect.stringMatching(/cleared err/)]);
  });
});
