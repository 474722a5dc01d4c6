const { spawnSync } = require('node:child_process');
const { defineMap, exportMap, loadMap } = require('pioctl');
const { evaluateInC } = require('../support/compile-c');
const { scratchFolder } = require('../support/scratch');
const { runTypeScript, typeErrors } = require('../support/typescript');
const { fixture, meaning, UART } = require('./helpers');

const file = scratchFolder();

const NASTY = '*/ #error x /* "\'`${1}` \\u2028 \u2028\n<script>| [a](b) # ??/ \\';
const field = { bits: 63, description: NASTY, values: { [NASTY]: 1, ['__proto__']: 0, null: 0 } };
const hostile = defineMap({
  blocks: {
    a_b: {
      address: 2n ** 60n,
      description: NASTY,
      registers: { c: { offset: 0, description: 'null' } },
    },
    a: {
      registers: {
        b_c: { offset: 8, width: 64, endian: 'big', fields: { 'é-1': field, low: { bits: 0 } } },
      },
    },
    '0x': { pio: { width: 3, mode: 'inout', edge: 'both', irq: 'edge' }, interrupts: [0, 40, 4] },
  },
});

describe.each([
  ['YAML', loadMap(UART)],
  ['SVD', loadMap(fixture('chip.svd'))],
  ['CSV', loadMap(fixture('uart.csv'))],
  ['hostile text', hostile],
])('a map from %s', (_, map) => {
  test.each(['yaml', 'json'])('round-trips through %s', (format) => {
    expect(meaning(loadMap(file('again', exportMap(map, format))))).toEqual(meaning(map));
  });

  test('round-trips through SystemRDL, which orders things by their place', () => {
    const inOrder = (items) => items.toSorted((a, b) => (a.name < b.name ? -1 : 1));
    const sorted = (source) =>
      inOrder(meaning(source)).map((block) => ({
        ...block,
        registers: inOrder(block.registers).map((item) => ({
          ...item,
          fields: inOrder(item.fields),
        })),
      }));
    expect(sorted(loadMap(file('again', exportMap(map, 'rdl'))))).toEqual(sorted(map));
  });

  test('compiles as TypeScript, to the same map', () => {
    const source = exportMap(map, 'ts');
    expect(typeErrors(file('map.ts', source))).toEqual([]);
    expect(meaning(runTypeScript(source).map)).toEqual(meaning(map));
  });

  test('compiles as C', () => {
    const flags = ['-std=c99', '-Wall', '-Wextra', '-Werror', '-fsyntax-only'];
    const { status, stderr } = spawnSync('cc', [...flags, file('map.h', exportMap(map, 'c'))], {
      encoding: 'utf8',
    });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
});

test('the C header shifts values past bit 31, and states the byte order', () => {
  const header = exportMap(loadMap(fixture('gate/wide.yaml')), 'c');
  const [, field] = /#define (\w+)_MODE_SHIFT 40/.exec(header);
  const shifted = `${field}_MODE_B << ${field}_MODE_SHIFT == 0x20000000000`;
  const source = file('wide.c', `${header}\n_Static_assert(${shifted}, "");`);
  expect(spawnSync('cc', ['-Werror', '-fsyntax-only', source]).status).toBe(0);
  expect(header).toMatch(/BE_Q_BIG_ENDIAN 1/);
});

test('the C header has the right numbers', () => {
  const facts = {
    UART_BASE: 0x100,
    UART_TX_OFFSET: 8,
    UART_CTRL_MODE_MASK: 14,
    UART_CTRL_MODE_SHIFT: 1,
    UART_CTRL_MODE_FAST: 1,
    A_B_C_OFFSET: 0,
    A_B_C_OFFSET_2: 8,
    '~A_B_C_LOW_MASK >> 63': 1,
  };
  const headers = [
    file('uart.h', exportMap(loadMap(UART), 'c')),
    file('hostile.h', exportMap(hostile, 'c')),
  ];
  expect(evaluateInC(file, headers, facts)).toEqual(facts);
});

test('Markdown keeps text as text', () => {
  const text = exportMap(hostile, 'md');
  expect(text).not.toMatch(/<script|[^\\]\]\(/);
  const row = text.split('\n').find((line) => line.startsWith('| 63'));
  expect(row.replaceAll('\\\\', '').split(/(?<!\\)\|/)).toHaveLength(7);
  expect(exportMap(loadMap(UART), 'md')).toContain(
    '| 3:1 | mode | rw | 0x0 | 0: slow<br>1: fast |',
  );
});
