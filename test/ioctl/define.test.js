const fs = require('node:fs');
const { execFileSync } = require('node:child_process');
const { c, defineIoctl, openDevice } = require('pioctl');
const { evaluateInC, layoutFacts } = require('../support/compile-c');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();

describe('defineIoctl', () => {
  test('one declaration gives both codes', () => {
    const command = defineIoctl({ direction: 'read', type: 'k', number: 1, layout: c.u32 });
    expect([command.linux, command.windows]).toEqual([0x80046b01, 0x806b2004]);
  });

  test('Windows parts give a system control code', () => {
    const windows = { deviceType: 7, function: 0x17, access: 'read' };
    const command = defineIoctl({ direction: 'read', layout: c.i64, windows });
    expect([command.linux, command.windows]).toEqual([undefined, 0x7405c]);
  });

  test.each([
    [{ direction: 'none' }, /type and number/],
    [{ direction: 'read', type: 1, number: 1 }, /layout/],
    [{ direction: 'sideways', type: 1, number: 1 }, /direction/],
    [{ direction: 'none', type: 256, number: 1 }, /type/],
    [{ direction: 'read', type: 1, number: 1, layout: c.bytes(16384) }, /size/],
    [{ direction: 'none', linux: -1 }, /linux/],
  ])('%j is refused', (spec, message) => expect(() => defineIoctl(spec)).toThrow(message));
});

describe('layouts', () => {
  const inner = c.struct({ a: c.u8, b: c.i16 });
  const mixed = c.struct({
    flag: c.u8,
    wide: c.i64,
    name: c.chars(3),
    items: c.array(inner, 2),
    size: c.usize,
    tail: c.i8,
  });

  test('padding is where the C compiler puts it', () => {
    const header = file(
      'mixed.h',
      `struct mixed { char flag; long long wide; char name[3];
         struct { char a; short b; } items[2]; size_t size; char tail; };`,
    );
    const facts = layoutFacts('struct mixed', mixed);
    expect(evaluateInC(file, [header], facts)).toEqual(facts);
    expect(c.struct({ a: c.u8, b: c.u32 }, { packed: true }).size).toBe(5);
  });

  test('values round-trip, and what is left out is zero', () => {
    const value = { wide: -2n, name: 'ab', items: [{ b: -3 }], tail: -128 };
    expect(c.decode(mixed, c.encode(mixed, value))).toEqual({
      ...value,
      flag: 0,
      items: [
        { a: 0, b: -3 },
        { a: 0, b: 0 },
      ],
      size: 0n,
    });
  });

  test.each([
    [{ flag: 256 }, /flag: 256 does not fit/],
    [{ tail: 128 }, /does not fit i8/],
    [{ size: -1 }, /does not fit usize/],
    [{ wide: 2 ** 60 }, /does not fit i64/],
    [{ name: 'abc' }, /at most 3/],
    [{ flog: 1 }, /no field "flog"/],
    [{ flag: '1' }, /must be a number/],
  ])('%j is refused', (value, message) => expect(() => c.encode(mixed, value)).toThrow(message));
});

describe('openDevice, on a pipe', () => {
  const FIONREAD = defineIoctl({
    name: 'FIONREAD',
    direction: 'read',
    layout: c.i32,
    linux: 0x541b,
  });
  const pipe = file('pipe');
  let device;
  beforeAll(() => execFileSync('mkfifo', [pipe]));
  beforeEach(() => (device = openDevice(pipe)));
  afterEach(() => device.close());

  test('a fixed number works, sync and async', async () => {
    fs.writeFileSync(pipe, 'hello');
    expect(device.call(FIONREAD)).toBe(5);
    const pending = device.callAsync(FIONREAD);
    device.close();
    expect(await pending).toBe(5);
    expect(() => device.call(FIONREAD)).toThrow(expect.objectContaining({ code: 'CLOSED' }));
  });

  test('an unknown command gives its errno, name and path', async () => {
    const command = defineIoctl({ name: 'X', direction: 'none', type: 'k', number: 9 });
    const error = {
      code: 'UNSUPPORTED',
      errno: 25,
      errnoName: 'ENOTTY',
      operation: 'X',
      path: pipe,
    };
    expect(() => device.call(command)).toThrow(expect.objectContaining(error));
    await expect(device.callAsync(command)).rejects.toMatchObject(error);
  });

  test('a layout that is too small fails the call instead of corrupting memory', () => {
    const short = defineIoctl({ direction: 'read', layout: c.u8, linux: 0x541b });
    expect(() => device.call(short)).toThrow(/EFAULT/);
  });

  test('a Windows-only command says so', () => {
    const command = defineIoctl({ name: 'W', direction: 'none', windows: 0x90018 });
    expect(() => device.call(command)).toThrow('W is not on Linux');
  });
});
