import { badInput } from './errors.js';

const NUMBER = /^(0x_?[\da-f]+(_[\da-f]+)*|0b_?[01]+(_[01]+)*|\d+(_\d+)*)$/i;

/** Hex, binary or decimal, with underscores between digits. A leading 0 does not mean octal. */
export function tryParseNumber(text: string): bigint | undefined {
  return NUMBER.test(text) ? BigInt(text.replaceAll('_', '')) : undefined;
}

export function parseNumber(text: string, what: string): bigint {
  const value = tryParseNumber(text);
  if (value === undefined) {
    throw badInput(`${what} "${text}" is not a number; write it like 0x1F, 31 or 0b1_1111`);
  }
  return value;
}

/** For offsets, sizes and counts, which are plain numbers. */
export function parseSize(text: string, what: string): number {
  const value = parseNumber(text, what);
  if (value > Number.MAX_SAFE_INTEGER) throw badInput(`${what} ${text} is too large`);
  return Number(value);
}

const MILLISECONDS = new Map([
  ['us', 0.001],
  ['µs', 0.001],
  ['μs', 0.001],
  ['ms', 1],
  ['s', 1000],
  ['min', 60_000],
]);
/** The longest that a timer can be set for. */
const MAX_DURATION_MS = 2 ** 31 - 1;

/** In milliseconds. */
export function parseDuration(text: string, what: string): number {
  const [, number, unit = ''] =
    /^(\d+(?:\.\d+)?|\.\d+) ?(\D*)$/.exec(text.replaceAll('_', '').toLowerCase()) ?? [];
  const ms =
    Number(number) === 0 && unit === '' ? 0 : Number(number) * (MILLISECONDS.get(unit) ?? NaN);
  if (ms <= MAX_DURATION_MS) return ms;
  throw badInput(
    `${what} "${text}" is not a duration of up to 24 days; write it like 10us, 50ms, 1.5s or 2min`,
  );
}

/** `0x` and upper-case digits, padded to hold `bits`. */
export function hex(value: number | bigint, bits = 0): string {
  if (value < 0) return `-${hex(-value, bits)}`;
  const digits = value.toString(16).toUpperCase();
  return `0x${digits.padStart(Math.ceil(bits / 4), '0')}`;
}

export function bitMask(bits: number, lsb = 0): bigint {
  return ((1n << BigInt(bits)) - 1n) << BigInt(lsb);
}

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}
