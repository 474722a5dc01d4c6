const { requestLines } = require('pioctl');
const abi = require('../../dist/gpio/abi');
const { cli } = require('../support/cli');
const { evaluateInC, layoutFacts, snake } = require('../support/compile-c');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();

test('our definitions match linux/gpio.h', () => {
  const structs = ['lineValues', 'lineInfo', 'lineConfig', 'lineRequest', 'lineEvent'];
  const facts = Object.assign(
    layoutFacts('struct gpiochip_info', abi.chipInfo),
    ...structs.map((name) => layoutFacts(`struct gpio_v2_${snake(name)}`, abi[name])),
    ...Object.values(abi).map(({ linux, name }) => linux && { [name]: linux }),
    ...Object.entries(abi.FLAG).map(([name, value]) => ({
      [`GPIO_V2_LINE_FLAG_${snake(name).toUpperCase()}`]: value,
    })),
    ...Object.entries(abi.ATTRIBUTE).map(([name, value]) => ({
      [`GPIO_V2_LINE_ATTR_ID_${snake(name).toUpperCase()}`]: value,
    })),
  );
  expect(evaluateInC(file, ['linux/gpio.h'], facts)).toEqual(facts);
});

test.each([
  [{ direction: 'input', values: [1] }, /for outputs/],
  [{ direction: 'output', edge: 'both' }, /for inputs/],
  [{ bias: 'up' }, /pull-up, pull-down, disabled/],
  [{ debounceUs: -1 }, /whole number/],
])('%j is refused before any chip is opened', (options, message) => {
  expect(() => requestLines('x', options)).toThrow(message);
});

test.each(['gpio set x=2', 'gpio set x', 'gpio set x=1 --hold 5', 'gpio watch x --edge up'])(
  '"%s" gives 2',
  async (line) => {
    expect((await cli(line)).status).toBe(2);
  },
);
