const fs = require('node:fs');
const {
  defineMap,
  loadMap,
  MapSimulator,
  openMap,
  PioctlError,
  takeSnapshot,
  registerTarget,
  SimpleBackend,
} = require('pioctl');
const { cli } = require('../support/cli');
const { ramTarget } = require('../support/ram-target');
const { scratchFolder } = require('../support/scratch');
const { badInput, UART } = require('./helpers');

const file = scratchFolder();

function simulate(map) {
  const simulator = new MapSimulator(map);
  const bus = [];
  const trace = ({ kind, width, offset, value }) =>
    bus.push(`${kind}${width} ${offset} ${value.toString(16)}`);
  return { simulator, bus, blocks: openMap(map, 'sim:', { simulator, trace }).blocks };
}

const oneRegister = (spec) => {
  const { blocks, ...rest } = simulate(
    defineMap({ blocks: { b: { registers: { r: { offset: 0, ...spec } } } } }),
  );
  return { register: blocks.b.registers.r, ...rest };
};

describe('the UART', () => {
  let simulator, bus, uart;
  beforeEach(() => {
    const board = simulate(loadMap(UART));
    ({ simulator, bus } = board);
    uart = board.blocks.uart.registers;
  });

  test('several fields change in one read and one write', () => {
    uart.ctrl.modify({ enable: true, mode: 'fast', trim: -2 });
    expect(bus).toEqual(['read32 0 0', 'write32 0 fe03']);
    expect(uart.ctrl.readFields()).toEqual({ enable: 1, mode: 1, overrun: 0, trim: -2 });
    expect(bus).toHaveLength(3);
    const { mode, trim } = uart.ctrl.fields;
    expect([mode.read(), mode.read(), mode.readName(), trim.read(), trim.read()]).toEqual([
      1,
      1,
      'fast',
      -2,
      -2,
    ]);
  });

  test('a pending flag is written 0 unless it is named', () => {
    simulator.set('uart.ctrl.overrun', 1);
    uart.ctrl.fields.mode.write(1);
    expect(bus).toEqual(['read32 0 80', 'write32 0 2']);
    expect(simulator.get('uart.ctrl')).toBe(0x82);
    uart.ctrl.fields.overrun.write(1);
    expect(simulator.get('uart.ctrl')).toBe(0x02);
  });

  test('write and reset never read', () => {
    uart.ctrl.write({ mode: 1 });
    uart.ctrl.write(0x81);
    uart.ctrl.reset();
    uart.tx.modify({ data: 0x41, last: 1 });
    expect(bus).toEqual(['write32 0 2', 'write32 0 81', 'write32 0 0', 'write32 8 141']);
  });

  test.each([
    [(r) => r.tx.fields.data.write(1), /keep last, but it is write-only; give a value for each/],
    [(r) => r.tx.read(), /write-only/],
    [(r) => r.status.write(0), /read-only/],
    [(r) => r.status.reset(), /read-only/],
    [(r) => r.ctrl.modify({ enable: 1, mdoe: 1 }), /did you mean mode/],
    [(r) => r.ctrl.modify({ mode: 'fats' }), /did you mean fast/],
    [(r) => r.ctrl.modify({ mode: 8 }), /does not fit/],
    [(r) => r.ctrl.modify({ mode: -1 }), /does not fit/],
    [(r) => r.ctrl.modify({ trim: 128 }), /-128 to 127/],
    [(r) => r.ctrl.modify({}), /must name a field/],
  ])('%s is refused and touches nothing', (call, message) => {
    expect(() => call(uart)).toThrow(message);
    expect(bus).toEqual([]);
  });

  test('arrays can be indexed or named', () => {
    uart.match[1].write(7);
    expect([uart.match1.read(), bus[0]]).toEqual([7, 'write16 20 7']);
  });

  test('waitFor ends when the hardware changes, or on time', async () => {
    setTimeout(() => simulator.set('uart.status.level', 9), 10);
    expect(await uart.status.waitFor({ ready: 1, level: 9 })).toBe(0x91);
    await expect(uart.status.fields.ready.waitFor(0, { timeoutMs: 5 })).rejects.toMatchObject({
      code: 'TIMEOUT',
    });
  });

  test('a read-to-clear register clears', () => {
    simulator.set('uart.errors', 3);
    expect([uart.errors.read(), uart.errors.read()]).toEqual([3, 0]);
  });
});

test('a field beside a read-to-clear one cannot be changed alone', () => {
  const { register, bus } = oneRegister({
    fields: { a: { bits: 0 }, b: { bits: 1 }, c: { bits: 2, access: 'rc' } },
  });
  expect(() => register.modify({ a: 1 })).toThrow(
    badInput(/keep b, but a read of it has side effects/),
  );
  register.modify({ a: 1, b: 1 });
  expect(bus).toEqual(['write32 0 3']);
});

test('a command bit beside ordinary fields is written its reset value', () => {
  const { register, simulator, bus } = oneRegister({
    fields: { a: { bits: 0 }, b: { bits: 1 }, go: { bits: 2, access: 'wo' } },
  });
  simulator.set('b.r', 6);
  register.modify({ a: 1 });
  expect(bus).toEqual(['read32 0 2', 'write32 0 3']);
});

test('a field that fills its register is written with no read, and keeps bit 31', () => {
  const { register, bus } = oneRegister({ fields: { all: { bits: '31:0' } } });
  register.fields.all.write(1 << 31);
  expect(bus).toEqual(['write32 0 80000000']);
  expect([register.fields.all.read(), register.fields.all.read()]).toEqual([2 ** 31, 2 ** 31]);
});

test('64-bit registers give bigints, and their narrow fields numbers', () => {
  const { register } = oneRegister({
    width: 64,
    fields: { low: { bits: '3:0' }, high: { bits: '63:24' } },
  });
  register.write({ low: 5, high: 1n << 39n });
  expect([register.read(), register.readFields()]).toEqual([
    (1n << 63n) | 5n,
    { low: 5, high: 1n << 39n },
  ]);
});

describe('targets', () => {
  const registers = { r: { offset: 0, fields: { top: { bits: '31:24' } } } };
  const map = defineMap({
    blocks: { le: { address: 4, registers }, be: { address: 8, endian: 'big', registers } },
  });

  test("on a file, a block's address is its offset, in either byte order", () => {
    const path = file('dump', Buffer.from('000000000102030401020304', 'hex'));
    const board = openMap(map, `file:${path}`);
    const [le, be] = [board.blocks.le.registers.r, board.blocks.be.registers.r];
    expect([le.read(), be.read(), be.fields.top.read(), be.fields.top.read()]).toEqual([
      0x04030201, 0x01020304, 1, 1,
    ]);
    for (const register of [le, be]) register.modify({ top: 0xaa });
    expect(fs.readFileSync(path, 'hex')).toBe('00000000010203aaaa020304');
    board.close();
    expect(() => le.fields.top.read()).toThrow(expect.objectContaining({ code: 'CLOSED' }));
  });

  test('a target of one bank needs one block', () => {
    expect(() => openMap(map, 'uio:0')).toThrow(badInput(/--block/));
  });
});

test('a failure has the results of all that came before it, and names what was written', () => {
  const ram = ramTarget('short', 0x800);
  ram.bytes.fill(1, 0, 4);
  const map = defineMap({
    blocks: { b: { address: 0, registers: { r: { offset: 0, count: 300, stride: 4 } } } },
  });
  const board = openMap(map, 'short:');
  const { subarray } = ram.bytes;
  ram.bytes.subarray = function (start, end) {
    if (start === 4 * 260) throw new PioctlError('IO_ERROR', 'no answer');
    return subarray.call(this, start, end);
  };
  expect(() => takeSnapshot(board)).toThrow(
    expect.objectContaining({ index: 260, results: [0x01010101, ...Array(259).fill(0)] }),
  );
  expect(() => board.write({ 'b.r1': 1, 'b.r260': 2, 'b.r2': 3 })).toThrow(
    /no answer; already written: b.r1$/,
  );
});

test('a link that fails names no operation, and the batches before it are still told', () => {
  const map = defineMap({
    blocks: {
      a: { address: 0, registers: { r: { offset: 0 } } },
      b: { address: 0x10, registers: { r: { offset: 0 } } },
    },
  });
  class Cut extends SimpleBackend {
    info = { size: 0x20 };
    read = () => 0;
    write() {}
    run(steps) {
      if (requests++) throw new PioctlError('GONE', 'the link is down', { outcome: 'unknown' });
      return super.run(steps);
    }
  }
  let requests = 0;
  registerTarget('cut', { layout: 'space', open: () => new Cut() });
  expect(() => openMap(map, 'cut:').write({ 'a.r': 1, 'b.r': 2 })).toThrow(
    expect.objectContaining({
      message: 'the link is down; already written: a.r',
      outcome: 'unknown',
    }),
  );
});

describe('a failure gives what earlier reads have cleared, in its byte order', () => {
  const ram = ramTarget('holed', 0x100);
  ram.bytes.set([1, 2, 3, 4]);
  const { subarray } = ram.bytes;
  ram.bytes.subarray = function (start, end) {
    if (start === 0x14) throw new PioctlError('IO_ERROR', 'no answer');
    return subarray.call(this, start, end);
  };
  const map = file(
    'holed.yaml',
    `blocks:
      a: { address: 0, endian: big, registers: { count: { offset: 0, access: rc } } }
      b: { address: 0x10, registers: { id: { offset: 0 }, dead: { offset: 4 } } }`,
  );

  test.each([
    'read a.count b.id b.dead',
    'expect a.count=0 b.id=0 b.dead=0',
    'poll a.count=0 b.id=0 b.dead=0',
  ])('%s', async (line) => {
    expect(await cli(`${line} -t holed: -m ${map}`)).toEqual({
      status: 1,
      out: '',
      err: expect.stringMatching(/no answer; already read: a.count = 0x01020304\n$/),
    });
  });
});
