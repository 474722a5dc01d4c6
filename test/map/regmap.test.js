const { checkMap, loadMap } = require('pioctl');
const { scratchFolder } = require('../support/scratch');
const { at } = require('./helpers');

const file = scratchFolder();
const peripheral = (name, base, { offset = 0, inside = '' } = {}) =>
  `<peripheral><name>${name}</name><baseAddress>${base}</baseAddress><registers><register>
    <name>DATA</name><addressOffset>${offset}</addressOffset>${inside}</register></registers></peripheral>`;
const load = (name, ...peripherals) =>
  loadMap(file(name, `<device><peripherals>${peripherals.join('')}</peripherals></device>`));
const unplaced = ({ blocks }) => blocks.filter((block) => block.unplaced).map(({ name }) => name);

const PIO = 'sys_led_s1_altera_avalon_pio';

test.each([
  [
    'a.regmap',
    [
      ['a', 0],
      ['b', '0x00000000'],
    ],
    ['a', 'b'],
  ],
  ['a.regmap', [['a', 0]], ['a']],
  [
    'a.regmap',
    [
      ['a', 0],
      ['b', 0],
      ['c', 16],
    ],
    ['a', 'b'],
  ],
  [
    'a.regmap',
    [
      ['a', 0],
      ['b', 16],
    ],
    [],
  ],
  ['a.svd', [[PIO, 0]], [PIO]],
  [
    'a.svd',
    [
      ['a', 0],
      ['b', 0],
    ],
    ['a', 'b'],
  ],
  [
    'a.svd',
    [
      ['a', '${base}'],
      ['b', 16],
    ],
    ['a'],
  ],
  ['a.svd', [['a', 0]], []],
  [
    'a.svd',
    [
      ['a', 0],
      ['b', 0, { offset: 0x20 }],
    ],
    [],
  ],
])('%s with %j has no address for %j', (name, peripherals, expected) => {
  const map = load(name, ...peripherals.map((parts) => peripheral(...parts)));
  expect(unplaced(map)).toEqual(expected);
  expect(map.warnings.filter((text) => /\.sopcinfo/.test(text))).toHaveLength(expected.length && 1);
});

test('blocks with no address do not overlap', () => {
  expect(checkMap(load('a.regmap', peripheral('a', 0), peripheral('b', 0)))).toEqual([]);
});

test('a placeholder is an unknown reset value, or else a warning on the block', () => {
  const inside =
    '<size>${width}</size><resetValue>${id}</resetValue><resetMask>0xFFFFFFFF</resetMask>';
  const map = load('a.regmap', peripheral('a', 0, { inside }));
  expect(at(map, 'a.DATA')).toMatchObject({ reset: 0n, unknownAtReset: 0xffffffffn });
  expect(at(map, 'a').warnings).toEqual([expect.stringMatching(/<size> is ignored/)]);
});

describe("Altera's timer", () => {
  const timer = (...offsets) => {
    const registers = offsets.map(
      (offset, i) =>
        `<register><name>r${i}</name><addressOffset>${offset}</addressOffset><size>16</size></register>`,
    );
    const text = `<peripheral><name>sys_tick_s1_altera_avalon_timer</name><baseAddress>0</baseAddress>
      <registers>${registers.join('')}</registers></peripheral>`;
    return load('a.regmap', text).blocks[0];
  };

  test.each([[['0x0', '0x1', '0x2']], [[0, 4, 8]]])(
    'has a register every 4 bytes: %j',
    (offsets) => {
      const { registers, size } = timer(...offsets);
      expect([registers.map(({ offset }) => offset), size]).toEqual([[0, 4, 8], 10]);
    },
  );

  test('points to the map that has its side effects', () => {
    expect(timer(0).warnings).toEqual([expect.stringMatching(/stock:altera_avalon_timer/)]);
  });
});
