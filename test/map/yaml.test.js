const fs = require('node:fs');
const Ajv = require('ajv');
const yaml = require('yaml');
const { checkMap, exportMap, loadMap } = require('pioctl');
const { KEYS } = require('../../dist/map/import/spec/keys');
const schema = require('../../schema/map.json');
const { scratchFolder } = require('../support/scratch');
const { at, badInput, fixture, meaning, UART } = require('./helpers');

const file = scratchFolder();
const load = (text) => loadMap(file('map', text));
const withRegisters = (text) =>
  `blocks:\n  b:\n    registers:\n      ${text.replaceAll('\n', '\n      ')}\n`;
const source = fs.readFileSync(UART, 'utf8');

test.each([
  ['JSON with tabs', JSON.stringify(yaml.parse(source), null, '\t')],
  ['a byte-order mark and CRLF', `\ufeff${source.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${source}`, 'utf16le')],
  ['Windows-1252', Buffer.from(source, 'latin1')],
])('%s gives the same map', (_, text) =>
  expect(meaning(load(text))).toEqual(meaning(loadMap(UART))),
);

test('numbers stay exact, and words stay words', () => {
  const map = load(
    withRegisters(
      'r: { offset: 0x1_0, width: 64, reset: 18446744073709551615, fields: { f: { bits: 7:4, values: { off: 0, on: 0b1 } } } }',
    ),
  );
  expect(at(map, 'b.r')).toMatchObject({ offset: 16, reset: 2n ** 64n - 1n });
  expect(at(map, 'b.r.f')).toMatchObject({
    lsb: 4,
    width: 4,
    values: [{ name: 'off' }, { name: 'on' }],
  });
});

test('blocks and fields can be arrays, and anchors share registers', () => {
  const map = load(`blocks:
    a: { address: 0x100, count: 2, stride: 0x40, registers: &all { r: { offset: 0, fields: { f: { bits: "1:0", count: 3 } } } } }
    c: { address: 0x200, registers: { <<: *all, s: { offset: 4 } } }`);
  expect([at(map, 'a[1]').address, at(map, 'a1.r.f2').lsb, at(map, 'c.r.f1').lsb]).toEqual([
    0x140n,
    4,
    2,
  ]);
});

test.each([
  ['r: { ofset: 0 }', /map:4: .*did you mean offset/],
  ['r: {}', /map:4: .*"offset" is missing/],
  ['r:\n  offset: zz', /map:5: .*"zz" is not a number/],
  ['r: { offset: 010 }', /leading 0/],
  ['r: { offset: -4 }', /does not fit/],
  ['r: { offset: 0, width: 24 }', /8, 16, 32, 64/],
  ['r: { offset: 0, access: rx }', /"rx" is not one of/],
  ['r: { offset: 0, width: 8, reset: 256 }', /does not fit in 8/],
  ['r: { offset: 0, fields: { f: { bits: 32 } } }', /bit 32 is outside/],
  ['r: { offset: 0, fields: { f: { bits: 0, values: { v: 2 } } } }', /values.v: 2 does not fit/],
  ['r: { offset: 0 }\nr: { offset: 4 }', /map:5: "r" is given twice/],
  ['r: { offset: 0 }\nR: { offset: 4 }', /map:5: .*named twice/],
  ['a.b: { offset: 0 }', /a name has only/],
  ['r: { offset: 0, count: 1000000000 }', /1 to 65536/],
  ['r: [', /map:\d+: not valid YAML/],
])('%j is refused', (text, message) =>
  expect(() => load(withRegisters(text))).toThrow(badInput(message)),
);

test.each([
  ['version: 2\nnovelty: 1\nblocks: {}', /map:1: .*version 1 only/],
  ['', /not a map/],
  ['hello', /not a map/],
  [Buffer.from([1, 0, 0, 2, 255]), /not a text file/],
  [
    'blocks: { b: { count: 65536, registers: { r: { offset: 0, count: 65536 } } } }',
    /past the limit/,
  ],
  [`blocks: ${'['.repeat(50_000)}`, /not valid YAML/],
])('a file that is no map of ours is refused: %#', (text, message) => {
  expect(() => load(text)).toThrow(badInput(message));
});

test('check reports overlaps and misalignment, but not what is declared', () => {
  const map = load(
    withRegisters(`a: { offset: 0, fields: { x: { bits: "3:0" }, y: { bits: 3 } } }
b: { offset: 2, width: 16 }
c: { offset: 6 }
d: { offset: 0, alternate: true }
rx: { offset: 16, access: ro }
tx: { offset: 16, access: wo }`) + '  other: { address: 8, size: 4 }',
  );
  expect(checkMap(map).map((line) => line.replace(/.*map:/, ''))).toEqual([
    '10: other overlaps b at 0x8',
    '5: b.b overlaps b.a at offset 0x2',
    '4: b.a.y overlaps b.a.x at bit 3',
    '6: b.c is misaligned: 32 bits at 0x6',
  ]);
});

describe('the JSON Schema', () => {
  const isValid = new Ajv().compile(schema);

  test('knows the same keys as the loader', () => {
    for (const [kind, keys] of Object.entries(KEYS)) {
      const { properties } = schema.definitions[kind] ?? schema;
      expect(Object.keys(properties).sort()).toEqual([...keys].sort());
    }
  });

  test('takes good maps and refuses a bad one', () => {
    expect(isValid(yaml.parse(source))).toBe(true);
    expect(isValid(JSON.parse(exportMap(loadMap(fixture('chip.svd')), 'json')))).toBe(true);
    expect(isValid(yaml.parse(withRegisters('r: { offset: 0, access: rx }')))).toBe(false);
  });
});
