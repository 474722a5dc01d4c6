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

function toNumber(value: bigint, text: string, what: string): number {
  if (value > Number.MAX_SAFE_INTEGER) throw badInput(`${what} ${text} is too large`);
  return Number(value);
}

/** For counts, bit numbers and the like, which take no suffix. */
export function parseSize(text: string, what: string): number {
  return toNumber(parseNumber(text, what), text, what);
}

/** A number with an optional k, M, G or T, which are powers of 1024. MB is not one: it may mean 1000s. */
export function tryParseScaled(text: string): bigint | undefined {
  const [, digits, unit = ''] = /^(.+?)([kmgt])(?:ib)?$/i.exec(text) ?? [];
  const number = tryParseNumber(digits ?? text);
  if (number === undefined || digits === undefined) return number;
  return number << BigInt(10 * ('kmgt'.indexOf(unit.toLowerCase()) + 1));
}

/** For addresses. A register's value never takes a suffix. */
export function parseScaled(text: string, what: string): bigint {
  const value = tryParseScaled(text);
  if (value !== undefined) return value;
  throw badInput(`${what} "${text}" is not a number of bytes; write it like 512, 0x200, 4k or 1M`);
}

/** For offsets, lengths and sizes. */
export function parseLength(text: string, what: string): number {
  return toNumber(parseScaled(text, what), text, what);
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
