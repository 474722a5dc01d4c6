const { defineMap, loadMap, openBank, openMap, registerTarget, SimpleBackend } = require('pioctl');
const { UART } = require('../map/helpers');
const { cli } = require('../support/cli');
const { ramTarget } = require('../support/ram-target');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();

test('a target is one bank unless it says otherwise', () => {
  const ram = ramTarget('one', 0x40, {});
  openMap(loadMap(UART), 'one:').blocks.uart.registers.tx.write(5);
  expect(ram.take()).toEqual(['write32 0x8 0x5']);
});

test('all the banks of a script share one backend, which is closed once', async () => {
  const ram = ramTarget('port', 0x200);
  const script = file('s', 'read uart.ctrl\nwrite 0=1 uart.ctrl=2\nexpect 0=1 uart.ctrl=2\n');
  expect((await cli(`run ${script} -t port: -m ${UART}`)).status).toBe(0);
  expect([ram.opens, ram.closes]).toEqual([1, 1]);
});

test('a block outside the target is refused, and the backend is closed', async () => {
  const ram = ramTarget('small', 0x100);
  expect(await cli(`read -t small: -m ${UART} uart.ctrl`)).toMatchObject({
    status: 2,
    err: expect.stringContaining('small: has 0x100 bytes'),
  });
  expect([ram.opens, ram.closes]).toEqual([1, 1]);
});

test('its traits give the width, the alignment and the byte order', async () => {
  const ram = ramTarget('chip', 0x10, { width: 16, addressing: 'byte', endian: 'big' });
  await cli('write -t chip: 3=0x1234');
  const registers = { r: { offset: 0, width: 16, endian: 'little' } };
  openMap(defineMap({ blocks: { b: { registers } } }), 'chip:').write({ r: 0x1234 });
  expect(ram.take()).toEqual(['write16 0x3 0x1234', 'write16 0x0 0x3412']);
});

test('parse refuses a target before anything is opened', async () => {
  const parse = (rest) => {
    if (!/^\d+$/.test(rest)) throw new Error('it needs a port number');
  };
  const ram = ramTarget('picky', 4, { parse, syntax: 'picky:PORT' });
  expect(await cli('read -t picky:x 0')).toMatchObject({
    status: 2,
    err: 'pioctl: "picky:x": it needs a port number\n',
  });
  expect(ram.opens).toBe(0);
  expect((await cli('read -t nope: 0')).err).toMatch(/use dev:NAME, .* or picky:PORT/);
});

test.each([
  ['async', { read: async () => 1 }, /promise/],
  ['silent', { read: () => undefined }, /not undefined/],
  ['wide', { read: () => 2 ** 32 }, /does not fit/],
  ['sizeless', { info: {} }, /needs a size/],
])('a backend that is %s fails clearly', (name, parts, message) => {
  class Backend extends SimpleBackend {
    info = { size: 4 };
    read = () => 0;
  }
  registerTarget(name, { open: () => Object.assign(new Backend(), parts) });
  expect(() => openBank(`${name}:`).read32(0)).toThrow(
    expect.objectContaining({ code: 'IO_ERROR', message: expect.stringMatching(message) }),
  );
});

test.each([
  ['dev', { open() {} }, /already/],
  ['x:', { open() {} }, /colon/],
  ['c', { open() {} }, /two or more/],
  ['lab', {}, /open function/],
  ['lab', { open() {}, layout: 'flat' }, /layout must be/],
  ['lab', { open() {}, widht: 8 }, /did you mean width/],
])('registerTarget(%j, %j) is refused', (name, kind, message) => {
  expect(() => registerTarget(name, kind)).toThrow(message);
});
