/** SystemRDL 2.0, for generators of RTL and documents. Loading it gives the same map again. */
import { parse } from 'node:path';
import { bitMask, hex } from '../../numbers.js';
import { listSome } from '../../text.js';
import { readHasEffect } from '../access.js';
import { overlaps } from '../check.js';
import { extractBits } from '../field-values.js';
import { importRdl } from '../import/rdl/import.js';
import { LEFTOVERS, leftoversOf } from '../import/rdl/leftovers.js';
import { ON_READ, ON_WRITE } from '../import/rdl/values.js';
import { Report } from '../import/report.js';
import type { BlockModel, FieldModel, Named, RegisterMap, RegisterModel } from '../model.js';
import { isReadable, writableBits } from '../rules.js';

const KEYWORDS = new Set(
  (
    'abstract accesstype addressingtype addrmap alias all alternate bit boolean bothedge byte compact component ' +
    'componentwidth constraint default encode enum external false field fullalign hw inside int internal level ' +
    'longint mem na negedge nonsticky number onreadtype onwritetype posedge precedencetype property r rclr real ref ' +
    'reg regalign regfile rset ruser rw rw1 shortint shortreal signal signed string struct sw this true type unsigned ' +
    'w w1 wclr with within woclr woset wot wr wset wuser wzc wzs wzt'
  ).split(' '),
);

const indent = (lines: readonly string[]): string[] => lines.map((line) => `    ${line}`);
const wordFor = (table: Readonly<Record<string, string>>, kind: string): string | undefined =>
  Object.keys(table).find((word) => table[word] === kind);

/** `<%` would start Perl, and a backtick a macro, even inside a string. */
const quoted = (text: string): string =>
  `"${text.replace(/["\\]/g, '\\$&').replaceAll('<%', '< %').replaceAll('`', "'")}"`;

/** Gives each item of one scope an identifier of its own. */
function namer(): (name: string) => string {
  const taken = new Set<string>();
  return (name) => {
    let word = name.replace(/\W/g, '_').replace(/^(?=\d|$)/, '_');
    while (taken.has(word.toLowerCase())) word += '_';
    taken.add(word.toLowerCase());
    return KEYWORDS.has(word) ? `\\${word}` : word;
  };
}

function describe({ description }: Pick<Named, 'description'>): string[] {
  const text = description?.replace(/[[\]]/g, (bracket) => (bracket === '[' ? '[lb]' : '[rb]'));
  return text === undefined ? [] : [`desc = ${quoted(text)};`];
}

/** SystemRDL allows no overlaps, but for a register that is read beside one that is written. */
function apart<T>(
  items: readonly T[],
  place: (item: T) => readonly [number | bigint, number],
  allowed?: (a: T, b: T) => boolean,
): T[] {
  const clashing = new Set(overlaps(items, place, allowed).map(([item]) => item));
  return items.filter((item) => !clashing.has(item));
}

function enumLines({ values = [] }: FieldModel): string[] {
  const name = namer();
  const distinct = [
    ...new Map(values.toReversed().map((item) => [item.value, item])).values(),
  ].reverse();
  const entries = distinct.map(
    (item) =>
      `${name(item.name)} = ${hex(item.value)}${describe(item)
        .map((line) => ` { ${line} }`)
        .join('')};`,
  );
  return entries.length ? ['enum values_e {', ...indent(entries), '};', 'encode = values_e;'] : [];
}

function fieldLines(field: FieldModel, register: RegisterModel, name: string): string[] {
  const { read, write, lsb, width } = field;
  const sw = write === 'ignore' ? 'r' : read === 'none' ? 'w' : 'rw';
  const [onRead, onWrite] = [wordFor(ON_READ, read), wordFor(ON_WRITE, write)];
  const isFlag = read === 'clear' || /^w[01]?c$/.test(write);
  const body = [
    ...describe(field),
    `sw = ${sw};`,
    `hw = ${sw === 'r' && !readHasEffect(field) ? 'w' : 'r'};`,
    isFlag && read !== 'none' && 'hwset;',
    onRead && `onread = ${onRead};`,
    onWrite && `onwrite = ${onWrite};`,
    field.volatile && 'dontcompare;',
    field.dangerous && !field.volatile && 'donttest;',
    ...enumLines(field),
  ].filter((line) => typeof line === 'string');
  const reset = extractBits(field, register.unknownAtReset ?? 0n)
    ? ''
    : ` = ${hex(extractBits(field, register.reset))}`;
  return ['field {', ...indent(body), `} ${name}[${lsb + width - 1}:${lsb}]${reset};`];
}

function registerLines(register: RegisterModel, name: string, scale: number): string[] {
  const { width, offset, read, write } = register;
  const own = apart(register.fields, (field) => [field.lsb, field.width]);
  const fields = own.length ? own : [{ name: 'value', lsb: 0, width, read, write }];
  const fieldName = namer();
  const body = [
    ...describe(register),
    `regwidth = ${width};`,
    ...fields.flatMap((field) => fieldLines(field, register, fieldName(field.name))),
  ];
  // What a read does besides is the business of logic outside the register block.
  const place = fields.some((field) => field.read === 'modify') ? 'external ' : '';
  return ['reg {', ...indent(body), `} ${place}${name} @ ${hex(offset * scale)};`];
}

/** What SystemRDL has no room for goes in `leftOut`. */
function blockLines(
  block: BlockModel,
  name: string,
  inner: readonly string[],
  leftOut: string[],
): string[] {
  const { address, size, addressing } = block;
  if (block.registers.length === 0) {
    const bytes = size % 4 ? 1 : 4;
    return [
      'mem {',
      ...indent([...describe(block), `mementries = ${size / bytes};`, `memwidth = ${8 * bytes};`]),
      `} external ${name} @ ${hex(address)};`,
    ];
  }
  const scale =
    addressing === 'register'
      ? Math.max(...new Set(block.registers.map(({ width }) => width))) / 8
      : 1;
  const isPair = (reader: RegisterModel, writer: RegisterModel): boolean =>
    writableBits(reader) === 0n && !isReadable(writer);
  const registers = apart(
    block.registers,
    ({ offset, width }) => [offset * scale, width / 8],
    (a, b) => isPair(a, b) || isPair(b, a),
  );
  const kept = new Set(registers);
  leftOut.push(
    ...block.registers.flatMap((item) => (kept.has(item) ? [] : `${block.name}.${item.name}`)),
  );
  const registerName = namer();
  const body = [
    ...describe(block),
    ...registers.flatMap((register) => registerLines(register, registerName(register.name), scale)),
    ...inner,
  ];
  return ['addrmap {', ...indent(body), `} ${name} @ ${hex(address & bitMask(64))};`];
}

/** A block that lies in a gap between another's registers goes inside that one. */
function allBlockLines(blocks: readonly BlockModel[], leftOut: string[]): string[] {
  const name = namer();
  const outer = apart(blocks, ({ address, size }) => [address, size]);
  const rest = new Set(blocks.filter((block) => !outer.includes(block)));
  const lines = outer.flatMap((host) => {
    const guests = [...rest].flatMap((block) => {
      const start = Number(block.address - host.address);
      const fits =
        host.registers.length > 0 &&
        start >= 0 &&
        start + block.size <= host.size &&
        !host.registers.some(
          (item) =>
            item.name === block.name ||
            (item.offset < start + block.size && start < item.offset + item.width / 8),
        );
      return fits && rest.delete(block) ? { ...block, address: BigInt(start) } : [];
    });
    return blockLines(host, name(host.name), allBlockLines(guests, leftOut), leftOut);
  });
  leftOut.push(...Array.from(rest, (block) => block.name));
  return lines;
}

export function toRdl(map: RegisterMap, warn?: (message: string) => void): string {
  const leftOut: string[] = [];
  const blocks = allBlockLines(map.blocks, leftOut);
  if (leftOut.length)
    warn?.(`SystemRDL allows no overlaps, so other tools will not see ${listSome(leftOut, 8)}`);
  const top = namer()(`${parse(map.source).name}_map`);
  const text = (before: readonly string[], after: readonly string[]): string =>
    [
      '// Generated by "pioctl map export".',
      ...before,
      `addrmap ${top} {`,
      ...indent([...blocks, ...after]),
      '};',
      '',
    ].join('\n');

  const leftovers = leftoversOf(importRdl(text([], []), new Report(map.source), {}), map);
  if (leftovers === undefined) return text([], []);
  const json = JSON.stringify(leftovers).replace(
    /[^ -~]|[<`]/g,
    (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return text(
    [`property ${LEFTOVERS} { type = string; component = addrmap; };`, ''],
    [
      '',
      '// What SystemRDL cannot say, for pioctl to load. Other tools ignore it.',
      `${LEFTOVERS} = ${quoted(json)};`,
    ],
  );
}
