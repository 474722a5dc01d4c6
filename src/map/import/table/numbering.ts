/** What a table's bare numbers, addresses and widths mean, as far as its columns show. */
import { WIDTHS } from '../../../bank/types.js';
import { hex } from '../../../numbers.js';
import { isBlank, parseCellBits, parseCellNumber, type Radix } from './cells.js';
import type { Layout } from './columns.js';
import type { Row } from './reshape.js';

const NUMBERED = ['address', 'offset', 'reset', 'mask'] as const;
export type Radixes = Record<(typeof NUMBERED)[number], Radix>;

/** Below this, an address is taken to be an offset. */
const LEAST_ABSOLUTE = 0x100000n;

const isBare = (cell: string): boolean =>
  /^[\da-f][\da-f_]*$/i.test(cell) && !/^0b[01_]+$/i.test(cell);

const cellsOf = (rows: readonly Row[], role: keyof Radixes): string[] =>
  rows
    .flatMap((row) => [row[role], ...(role === 'reset' ? [row.registerReset] : [])])
    .filter((cell) => !isBlank(cell));

/** A column is hex if its heading says so, or if it has letters and never a prefix. */
export function findRadixes(
  rows: readonly Row[],
  { header, columns }: Layout,
  stated: Radix,
): Radixes {
  const radixOf = (role: keyof Radixes): Radix => {
    const [heading, cells] = [header.cells[columns.get(role) ?? -1] ?? '', cellsOf(rows, role)];
    if (/hex|\(h\)|\b0x/i.test(heading)) return 'hex';
    if (/\bbin/i.test(heading)) return 'binary';
    if (/\bdec/i.test(heading)) return 'decimal';
    return (
      stated ??
      (cells.every(isBare) && cells.some((cell) => /[a-f]/i.test(cell) && !/^\d+e\d+$/i.test(cell))
        ? 'hex'
        : undefined)
    );
  };
  return Object.fromEntries(NUMBERED.map((role) => [role, radixOf(role)])) as Radixes;
}

/** A cell of a column that has no prefix anywhere, and that would make as much sense as hex. */
export function doubtfulNumber(rows: readonly Row[], role: keyof Radixes): string | undefined {
  const cells = cellsOf(rows, role);
  if (!cells.every((cell) => /^\d+$/.test(cell))) return undefined;
  const long = cells.filter((cell) => Number(cell) > 9);
  const isRound = (cell: string): boolean =>
    [0n, 1n].some((more) => /^10*$/.test((BigInt(cell) + more).toString(2)));
  const isDecimal =
    role === 'reset'
      ? isRound
      : (cell: string) => Number(cell) % 4 === 0 && parseInt(cell, 16) % 4 !== 0;
  return long.some(isDecimal) ? undefined : long.sort((a, b) => b.length - a.length)[0];
}

function byBlock(rows: readonly Row[]): Row[][] {
  const groups = new Map<string, Row[]>();
  let name = '';
  for (const row of rows) {
    name = row.block.toLowerCase() || name;
    const group = groups.get(name) ?? [];
    group.push(row);
    groups.set(name, group);
  }
  return [...groups.values()];
}

/** Where each register has its whole address, works out that of its block. */
export function findBases(rows: readonly Row[], radixes: Radixes): void {
  const numberIn = (row: Row, role: 'address' | 'offset'): bigint | undefined => {
    const number = isBlank(row[role]) ? '' : parseCellNumber(row[role], radixes[role]);
    return typeof number === 'string' ? undefined : number;
  };
  for (const group of byBlock(rows)) {
    const placed = group.flatMap((row) => {
      const offset = numberIn(row, 'offset');
      return offset === undefined ? [] : { row, offset, address: numberIn(row, 'address') };
    });
    const bases = new Set(placed.map(({ address, offset }) => (address ?? -1n) - offset));
    const least = placed.reduce(
      (low, { offset }) => (offset < low ? offset : low),
      placed[0]?.offset ?? 0n,
    );
    const [base = -1n] = bases;
    if (bases.size === 1 && base >= 0 && new Set(placed.map(({ address }) => address)).size > 1) {
      for (const { row } of placed) row.address = hex(base);
    } else if (least >= LEAST_ABSOLUTE) {
      const stated = group
        .map((row) => numberIn(row, 'address'))
        .find((address) => address !== undefined);
      if (stated !== undefined && stated > least) continue;
      for (const { row, offset } of placed) row.offset = hex(offset - (stated ?? least));
      (group[0] as Row).address = hex(stated ?? least);
    }
  }
}

/** Whether a column headed "Width" is the fields': `either` if it would also do for the registers. */
export function widthMeaning(rows: readonly Row[]): 'register' | 'field' | 'either' {
  let [suitsRegister, suitsField, hasRange, count] = [true, true, false, 0];
  let [width, used, name] = ['', 0n, ''];
  for (const row of rows) {
    if (row.register && row.register !== name) [width, used, name] = ['', 0n, row.register];
    const range = parseCellBits(row.bits || row.lsb);
    if (isBlank(row.field) || typeof range === 'string') continue;
    const bits = parseInt(row.width);
    const mask = ((1n << BigInt(bits <= 64 ? bits : 1)) - 1n) << BigInt(range.lsb);
    suitsField &&=
      range.width > 1 ? range.width === bits : !(used & mask) && range.lsb + (bits || 1) <= 64;
    if (row.width)
      suitsRegister &&=
        WIDTHS.some((item) => item === bits) &&
        (width ||= row.width) === row.width &&
        range.lsb + range.width <= bits;
    used |= mask;
    hasRange ||= range.width > 1 || row.msb !== '';
    if (row.width) count++;
  }
  if (!count || !suitsField) return 'register';
  if (!suitsRegister) return 'field';
  return hasRange ? 'register' : 'either';
}
