const fs = require('node:fs');
const { DemoBoard, openBank, Simulator } = require('pioctl');
const { parseTarget } = require('../../dist/bank/targets');
const { parseWindow } = require('../../dist/bank/targets/mem');
const { parseUio } = require('../../dist/bank/targets/uio');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();

describe('targets', () => {
  test.each([
    ['dev:led_pio', { scheme: 'dev', name: 'led_pio' }],
    ['/dev/pioctl/a', { scheme: 'dev', name: 'a' }],
    ['\\\\.\\pioctl\\a', { scheme: 'dev', name: 'a' }],
    ['dev:/dev/leds', { scheme: 'dev', path: '/dev/leds' }],
    ['mem:0x1_FF20_0000+16', { scheme: 'mem', layout: 'bank' }],
    ['uio:fpga:1', { scheme: 'uio', name: 'fpga' }],
    ['file:C:\\a b', { scheme: 'file', path: 'C:\\a b' }],
  ])('%s', (text, target) => expect(parseTarget(text)).toMatchObject(target));

  test('the parts of mem: and uio:', () => {
    expect(parseWindow('0x1_FF20_0000+16')).toEqual({ address: 0x1ff200000n, size: 16 });
    expect(parseUio('fpga:1')).toEqual({ name: 'fpga', map: 1 });
  });

  test.each(['', 'led', 'dev:../mem', 'mem:0x10', 'mem:zz+4', 'mem:0+0', 'uio:', 'file:', 'x:y'])(
    '"%s" is refused',
    (text) =>
      expect(() => parseTarget(text)).toThrow(expect.objectContaining({ code: 'BAD_INPUT' })),
  );

  test('a simulator cannot be paired with real hardware', () => {
    expect(() => openBank('dev:x', { simulator: new Simulator() })).toThrow(TypeError);
  });
});

describe('file:', () => {
  test('a missing file is not created, and an empty one is not grown', () => {
    expect(() => openBank(`file:${file('none')}`)).toThrow(
      expect.objectContaining({ code: 'NOT_FOUND', errno: 2, path: file('none') }),
    );
    expect(fs.existsSync(file('none'))).toBe(false);
    expect(() => openBank(`file:${file('empty', '')}`)).toThrow(/empty/);
  });

  test('a window past 4 GiB is reached, and only its page is mapped', () => {
    const path = file('sparse', '');
    fs.truncateSync(path, 0x1_0000_3000);
    const bank = openBank(`file:${path}`, { window: { address: 0x1_0000_1010n, size: 16 } });
    bank.write32(4, 0xcafef00d);
    const line = fs
      .readFileSync('/proc/self/maps', 'utf8')
      .split('\n')
      .find((l) => l.endsWith(path));
    bank.close();

    const [start, end] = line.split(/[- ]/, 2).map((text) => BigInt(`0x${text}`));
    expect(end - start).toBe(4096n);
    const bytes = Buffer.alloc(4);
    const descriptor = fs.openSync(path);
    fs.readSync(descriptor, bytes, 0, 4, 0x1_0000_1014);
    fs.closeSync(descriptor);
    expect(bytes.readUInt32LE()).toBe(0xcafef00d);

    const whole = openBank(`file:${path}`);
    expect(whole.read32(0x1_0000_1014)).toBe(0xcafef00d);
    whole.close();
  });

  test('a window allows only the widths that its address is aligned for', () => {
    const bank = openBank(`file:${file('odd', Buffer.alloc(16))}`, {
      window: { address: 2, size: 8 },
    });
    expect(bank.info.widths).toEqual([8, 16]);
    expect(() => bank.read32(0)).toThrow(/8, 16 bits/);
    bank.close();
  });

  test('a window past the end is refused', () => {
    const target = `file:${file('short', Buffer.alloc(16))}`;
    expect(() => openBank(target, { window: { address: 8, size: 12 } })).toThrow(/out of range/);
  });
});

test("a test drives the demo board's inputs and sees its outputs", () => {
  const board = new DemoBoard();
  const bank = openBank('sim:', { simulator: board });
  board.setButtons(0b1001);
  bank.write32(0x00, 0x80000001);
  bank.write32(0x20, 0);
  bank.write32(0x40, 0);
  expect([board.leds, bank.read32(0x20), bank.read32(0x40)]).toEqual([0x80000001, 9, 0x50494f31]);
});
