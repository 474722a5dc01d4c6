/**
 * A parameter's value goes both on a simulator's command line and into the test bench. The simulators
 * differ over underscores, a leading 0 and wide decimals, so each value gets the one spelling they share.
 */
import { tryParseNumber } from '../../numbers.js';

const BASED = /^(\d{1,4})?'(s?)([bodh])([\da-f][\da-f_]*)$/i;
const REAL = /^-?\d+(\.\d+(e[-+]?\d{1,2})?|e[-+]?\d{1,2})$/i;
const STRING = /^"[\w ./:+-]*"$/;
const RADIXES = new Map([
  ['b', /^[01]+$/],
  ['o', /^[0-7]+$/],
  ['d', /^\d+$/],
  ['h', /^[\da-f]+$/],
]);

const lengthOf = (value: bigint): number => value.toString(2).length;

/** As in Verilog, a plain number is signed, and has 32 bits unless it needs more. */
function plainLiteral(text: string): string | undefined {
  const size = tryParseNumber(text.replace(/^-/, ''));
  if (size === undefined) return undefined;
  const value = text.startsWith('-') ? -size : size;
  if (size < 2 ** 31) return String(value);
  const bits = Math.max(64, lengthOf(size) + 1);
  return `${bits}'sh${BigInt.asUintN(bits, value).toString(16)}`;
}

function basedLiteral(text: string): string | undefined {
  const [, stated, sign = '', radix = '', spaced = ''] = BASED.exec(text.toLowerCase()) ?? [];
  const digits = spaced.replaceAll('_', '');
  if (!RADIXES.get(radix)?.test(digits)) return undefined;
  const value = BigInt(radix === 'd' ? digits : `0${radix === 'h' ? 'x' : radix}${digits}`);
  const bits = Number(stated ?? Math.max(32, lengthOf(value)));
  return lengthOf(value) <= bits ? `${bits}'${sign}h${value.toString(16)}` : undefined;
}

/** Undefined for what is not one whole value, or does not fit its stated size. */
export function toLiteral(text: string): string | undefined {
  return STRING.test(text) || REAL.test(text) ? text : (plainLiteral(text) ?? basedLiteral(text));
}
