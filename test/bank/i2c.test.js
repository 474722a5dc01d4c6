const { checkMap, defineMap, openMap } = require('pioctl');
const adapter = require('../../dist/bank/i2c/adapter');
const { parseTarget } = require('../../dist/bank/targets');
const { evaluateInC, layoutFacts } = require('../support/compile-c');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();

test('our definitions match the kernel headers', () => {
  const facts = {
    ...layoutFacts('struct i2c_msg', adapter.message),
    ...layoutFacts('struct i2c_rdwr_ioctl_data', adapter.transaction),
    ...Object.fromEntries(
      ['I2C_SLAVE', 'I2C_FUNCS', 'I2C_RDWR'].map((name) => [name, adapter[name].linux]),
    ),
    I2C_M_RD: adapter.I2C_M_RD,
    I2C_FUNC_I2C: adapter.FUNCTION.i2c,
    I2C_FUNC_SMBUS_QUICK: adapter.FUNCTION.smbusQuick,
    I2C_FUNC_SMBUS_READ_BYTE: adapter.FUNCTION.smbusReadByte,
  };
  expect(evaluateInC(file, ['linux/i2c.h', 'linux/i2c-dev.h'], facts)).toEqual(facts);
});

test.each([
  ['i2c:1', /bus and an address/],
  ['i2c:1:0x90', /halve/],
  ['i2c:1:0', /0x08 to 0x77/],
  ['i2c:x:0x48', /not a number/],
  ['i2c:1:0x48,fast', /not an I2C option/],
])('%s is refused', (text, message) => expect(() => parseTarget(text)).toThrow(message));

test('a chip whose offsets count registers can be simulated', () => {
  const registers = { a: { offset: 0, reset: 0x1234 }, b: { offset: 1, count: 2 } };
  const map = defineMap({ blocks: { chip: { addressing: 'register', width: 16, registers } } });
  const { chip } = openMap(map, 'sim:').blocks;
  chip.registers.b[1].write(0xffff);
  expect([...chip.bank.readBlock(0, 3, 16)]).toEqual([0x1234, 0, 0xffff]);
  expect(checkMap(map)).toEqual([]);
});
