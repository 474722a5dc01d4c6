// Side effects belong to addresses, whatever the spelling, the width, the block or the command.
const fs = require('node:fs');
const { defineMap, loadMap, openBank, openMap, openPio } = require('pioctl');
const { cli } = require('../support/cli');
const { ramTarget } = require('../support/ram-target');
const { scratchFolder } = require('../support/scratch');
const { fixture, UART } = require('./helpers');

const file = scratchFolder();
const ram = ramTarget('ram', 0x400);
const [U16550, TWO, WIDE, STROBE] = [
  '16550.yaml',
  'twoblocks.yaml',
  'wide.yaml',
  'write-only-strobe.svd',
].map((name) => fixture(`gate/${name}`));

beforeEach(() => {
  ram.bytes.fill(0).writeUInt32LE(0x80, 0x100);
  ram.take();
});

async function on(map, line) {
  return { ...(await cli(`${line} -t ram: -m ${map}`)), bus: ram.take() };
}

describe('an access that was not asked for is refused', () => {
  test.each([
    [UART, 'write -w 8 0x10c:0=1', /read-only/],
    [UART, 'write -w 8 0x108:0=1', /uart.tx is write-only/],
    [UART, 'write --verify 0x10c=1', /cannot --verify 0x10C: .* uart.errors/],
    [UART, 'watch 0x10c', /cannot watch 0x10C: .* "read uart.errors"/],
    [UART, 'watch -w 8 uart.0xd', /uart.errors/],
    [UART, 'watch -w 64 0x108', /uart.errors/],
    [UART, 'poll 0x10c=1', /uart.errors/],
    [UART, 'expect 0x10c:0=1', /uart.errors/],
    [UART, 'read -w 64 0x108:0', /uart.errors/],
    [UART, 'dump -w 8 0x10f 1', /uart.errors/],
    [U16550, 'watch u.dll', /u.rbr, which shares its place.*--selected u.dll/],
    [U16550, 'write u.dll.lo=1', /u.rbr, which shares its place.*--selected u.dll/],
    [U16550, 'write --verify u.dll=1', /u.rbr/],
    [U16550, 'poll u.dll.lo=1', /u.rbr/],
    [U16550, 'expect u.dll=1', /u.rbr/],
    [U16550, 'watch u.rbr --selected u.dll', /side effects/],
    [U16550, 'read u.lcr --selected u.dl', /did you mean dll/],
    [TWO, 'watch spi.cfg', /uart.rxd/],
    [TWO, 'write spi.cfg:0=1', /uart.rxd/],
    [TWO, 'dump --block spi 0x18 4', /uart.rxd/],
    [STROBE, 'write P.BSR.S1=1', /--reset-others/],
  ])('%#: %s, %s', async (map, line, message) => {
    expect(await on(map, line)).toMatchObject({
      status: 2,
      err: expect.stringMatching(message),
      bus: [],
    });
  });
});

test.each([
  [UART, 'write -w 8 0x100:0=1', ['read8 0x100 0x80', 'write8 0x100 0x1']],
  [UART, 'write -w 64 0x100:0=1', ['read64 0x100 0x80', 'write64 0x100 0x100000001']],
  [UART, 'write -w 8 0x100:7=1', ['read8 0x100 0x80', 'write8 0x100 0x80']],
  [UART, 'write 0x100=0x81', ['write32 0x100 0x81']],
  [UART, 'read uart.errors 0x10c', ['read32 0x10c 0x0', 'read32 0x10c 0x0']],
  [UART, 'write uart.ctrl.enable=1 0x100:1=1', ['read32 0x100 0x80', 'write32 0x100 0x3']],
  [U16550, 'write u.dll=1 u.thr=2', ['write32 0x0 0x1', 'write32 0x0 0x2']],
  [U16550, 'write u.dll.lo=1 --selected u.dll', ['read32 0x0 0x0', 'write32 0x0 0x1']],
  [U16550, 'watch u.dll -n 1 --selected dll', ['read32 0x0 0x0']],
  [U16550, 'dump', ['read32 0xc 0x0']],
  [TWO, 'dump', []],
  [TWO, 'dump --selected spi', ['read32 0x18 0x0']],
  [STROBE, 'write P.BSR.S1=1 --reset-others', ['write32 0x0 0x2']],
  [WIDE, 'write -w 8 0x200:0=1', ['read8 0x200 0x0', 'write8 0x200 0x1']],
])('%#: %s, "%s" makes just these accesses', async (map, line, bus) => {
  expect(await on(map, line)).toMatchObject({ status: 0, bus });
});

test('reading a register by name is allowed, and tells of the one that shares its place', async () => {
  expect(await on(U16550, 'read u.dll')).toMatchObject({
    err: expect.stringMatching(/warning: u.dll: .*u.rbr/),
    bus: ['read32 0x0 0x0'],
  });
  expect((await on(U16550, 'read u.dll --selected u.dll')).err).toBe('');
});

test('a snapshot skips both blocks, and so does a target of one bank', async () => {
  expect(await on(TWO, 'snapshot')).toMatchObject({ status: 2, bus: [] });
  const one = ramTarget('one', 0x20, {});
  expect((await cli(`dump -t one: -m ${TWO} --block spi`)).err).toMatch(/skipped spi.cfg/);
  expect(one.take()).toEqual([]);
});

test('blocks that are found by name, and have no address, do not meet', async () => {
  const banks = ramTarget('named', 8, { layout: 'names' });
  const map = file(
    'named.yaml',
    'blocks: { a: { registers: { r: { offset: 0, access: rc } } }, b: { registers: { r: { offset: 0 } } } }',
  );
  await cli(`dump -t named: -m ${map}`);
  expect(banks.take()).toEqual(['read32 0x0 0x0']);
});

test("a chip's registers do not overlap when its target counts registers", async () => {
  const chip = ramTarget('chip', 8, { addressing: 'register', width: 16 });
  const map = file(
    'chip.yaml',
    'blocks: { c: { width: 16, registers: { a: { offset: 0, access: rc }, b: { offset: 1 } } } }',
  );
  await cli(`dump -t chip: -m ${map}`);
  expect(chip.take()).toEqual(['read16 0x1 0x0']);
});

test('a big-endian register has one value, however it is spelt', async () => {
  ram.bytes.writeUInt32BE(0x11223344, 0x200);
  const { out } = await on(WIDE, 'read be.0x0 be.0x0:31:0 be.ctrl 0x200');
  expect(out).toBe('0x11223344\n'.repeat(4));
  ram.bytes[0x200] = 0x80;
  expect((await on(WIDE, 'write -w 8 0x200:0=1')).bus.at(-1)).toBe('write8 0x200 0x1');
});

test("a file gives all of a block that it holds, and may end at the block's last register", async () => {
  const read = (size) => cli(`read -t file:${file('f', Buffer.alloc(size))} -m ${WIDE} be.0x40`);
  expect((await read(0x1000)).out).toBe('0x00000000\n');
  expect((await read(0x212)).err).toMatch(/be has 0x12 bytes/);
  expect((await read(0x210)).err).toMatch(/0x12 bytes at 0x200 are out of range/);
});

test('fields of a read-to-clear register come from one read, even when they are apart', async () => {
  const map = fixture('gate/rc-twice.yaml');
  expect((await cli(`read -t sim: -m ${map} b.stat.done b.id b.stat.err`)).out).toMatch(/0x1\n$/);
});

describe('the stand-ins in a rehearsal', () => {
  const run = (text, more = '') => cli(`run ${file('script', text)} -t sim: --trace${more}`);

  test('reach the simulator, and are traced', async () => {
    const { status, out, err } = await run(
      'mw 0x100 7\nread 0x100\ndevmem 0xFF200000 32 5\ndevmem --file /dev/mem 0xFF200000',
    );
    expect([status, out]).toEqual([0, '0x00000007\n0x00000005\n']);
    expect(err.match(/^(read|write)32/gm)).toEqual(['write32', 'read32', 'write32', 'read32']);
  });

  test('open a plain file, but no device', async () => {
    expect((await run(`mw -d ${file('plain', 'abcd')} 0 0x31313131`)).err).toMatch(/^write32/);
    expect(fs.readFileSync(file('plain'), 'utf8')).toBe('1111');
    if (process.platform === 'linux')
      expect((await run('md -s /dev/zero 0+4')).err).toMatch(/may be hardware/);
  });

  test("follow the map's side effects", async () => {
    expect(await run('md 0x100+0x10', ` -m ${UART}`)).toMatchObject({
      status: 2,
      err: expect.stringContaining('uart.errors'),
    });
    expect((await run('devmem 0x10c', ` -m ${UART}`)).status).toBe(0);
  });
});

describe('the library', () => {
  test('goes through the same gate', async () => {
    const { dll } = openMap(loadMap(U16550), 'ram:').blocks.u.registers;
    expect(() => dll.fields.lo.write(1)).toThrow(/u.rbr/);
    expect(() => dll.poll({ lo: 1 })).toThrow(/u.rbr/);
    await expect(dll.fields.lo.waitFor(1)).rejects.toThrow(/u.rbr/);
    expect(ram.take()).toEqual([]);

    const board = openMap(loadMap(U16550), 'ram:', { selected: ['u.dll'] });
    board.write({ 'u.dll.lo': 1, '0x0:7:4': '0xA' });
    expect([board.read('u.dll.hi'), board.read('0', { width: 8 })]).toEqual([0xa, 0xa1]);
  });

  test('repeats a planned write exactly, and still checks each value', () => {
    const path = file('mapped', Buffer.alloc(0x118, 0xff));
    const board = openMap(loadMap(UART), `file:${path}`);
    const { ctrl } = board.blocks.uart.registers;
    for (const value of [1, 7, 0, true, 'fast', 5n]) {
      ctrl.write(0xffffffff);
      ctrl.fields.mode.write(value);
      expect(ctrl.read()).toBe(0xffffff71 + 2 * (value === 'fast' ? 1 : Number(value)));
    }
    for (const value of [8, -1, 1.5, NaN, 2 ** 32])
      expect(() => ctrl.fields.mode.write(value)).toThrow(RangeError);
    board.close();
    expect(() => ctrl.fields.mode.write(1)).toThrow(/closed/);
    expect(() => ctrl.write(1)).toThrow(/closed/);
  });

  const map = defineMap({
    blocks: { b: { registers: { r: { offset: 0, fields: { f: { bits: 0 } } } } } },
  });
  const r = () => openMap(map, 'ram:').blocks.b.registers.r;
  const bank = () => openBank('ram:');

  test.each([
    [() => r().write(Promise.resolve(1)), /await/],
    [() => r().write([]), /Array/],
    [() => r().write(null), /null/],
    [() => r().write(new Map([['f', 1]])), /Map/],
    [() => r().modify({ f: Promise.resolve(1) }), /await/],
    [() => r().fields.f.write(undefined), /undefined/],
    [() => r().poll(1, { timeout: 5 }), /timeoutMs/],
    [() => r().poll(1, 5), /object/],
    [() => openMap(map, 'ram:', { readonly: true }), /readOnly/],
    [() => openMap(map, 'ram:', { onwarning() {} }), /onWarning/],
    [() => openBank('ram:', { read_only: true }), /readOnly/],
    [() => openBank('ram:', { linkTimeout: 1 }), /linkTimeoutMs/],
    [() => openBank('ram:', { simulater: {} }), /simulator/],
    [() => openPio('ram:', { setclear: true }), /setClear/],
    [() => bank().batch([{ op: 'write', offset: 0, mask: 1, value: 1 }]), /no mask/],
    [() => bank().batch([{ op: 'write', offset: 0, widht: 8, value: 1 }]), /width/],
    [() => bank().poll(0, { value: 1, maks: 1, timeoutMs: 1 }), /mask/],
    [() => bank().events({ masks: 1 }), /mask/],
  ])('%s is a TypeError', (call, message) => {
    expect(call).toThrow(
      expect.objectContaining({ name: 'TypeError', message: expect.stringMatching(message) }),
    );
    expect(ram.take()).toEqual([]);
  });

  test('lets through options that look like none of its own', () => {
    expect(openBank('ram:', { label: 'mine', retries: 3 }).read32(0x100)).toBe(0x80);
  });
});
