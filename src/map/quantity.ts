/** Between a field's bits and what they measure. */
import { badInput, misuse } from '../errors.js';
import { bitMask } from '../numbers.js';
import type { FieldModel, Quantity } from './model.js';

const PREFIXES = new Map(
  Object.entries({ '': 0, p: -12, n: -9, u: -6, µ: -6, μ: -6, m: -3, k: 3, M: 6, G: 9 }),
);
const NUMBER = /^([-+]?(?:\d+(?:_\d+)*(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?) ?(.*)$/is;

export function isQuantity({ scale, bias, unit, float }: Quantity): boolean {
  return float === true || (scale ?? bias ?? unit) !== undefined;
}

/** As in `0.001 V a step, from -1`; empty for a plain number. */
export function describeQuantity({ scale, bias, unit, float }: Quantity): string {
  const inUnit = (number: number): string =>
    `${Number(number.toPrecision(10))}${unit ? ` ${unit}` : ''}`;
  const step = scale === undefined ? unit && `in ${unit}` : `${inUnit(scale)} a step`;
  return [float && 'a float', step, bias && `from ${inUnit(bias)}`].filter(Boolean).join(', ');
}

function fromHalf(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const special = fraction ? NaN : Infinity;
  const size = exponent ? 2 ** (exponent - 15) * (1 + fraction) : 2 ** -14 * fraction;
  return (bits >> 15 ? -1 : 1) * (exponent === 31 ? special : size);
}

function toHalf(number: number): number {
  if (Number.isNaN(number)) return 0x7e00;
  // 2^16 is too large already, and gives the bits of infinity.
  const size = Math.min(Math.abs(number), 2 ** 16);
  const exponent = Math.max(-14, Math.floor(Math.log2(size)));
  // A fraction that rounds up to 2 carries into the exponent, as it should.
  const bits = (exponent + 14) * 1024 + Math.round(size * 2 ** (10 - exponent));
  return (number < 0 ? 0x8000 : 0) | bits;
}

function toFloat(number: number, width: number): bigint {
  if (width === 16) return BigInt(toHalf(number));
  if (width === 32) return BigInt(new Uint32Array(Float32Array.of(number).buffer)[0] ?? 0);
  return new BigUint64Array(Float64Array.of(number).buffer)[0] ?? 0n;
}

/** The number that the bits are, before `scale` and `bias`. */
export function numberOf({ float, signed, width }: FieldModel, bits: bigint): number | bigint {
  if (!float) return signed ? BigInt.asIntN(width, bits) : bits;
  if (width === 16) return fromHalf(Number(bits));
  if (width === 32) return new Float32Array(Uint32Array.of(Number(bits)).buffer)[0] ?? 0;
  return new Float64Array(BigUint64Array.of(bits).buffer)[0] ?? 0;
}

/** Without the noise of binary arithmetic: 3300 times 0.001 is 3.3. */
const tidy = (number: number): number => Number(number.toPrecision(14));

export function quantityOf(field: FieldModel, bits: bigint): number {
  const { scale = 1, bias = 0 } = field;
  const number = Number(numberOf(field, bits));
  return scale === 1 && bias === 0 ? number : tidy(tidy(number * scale) + bias);
}

/** The number that a quantity is. Unless the field is a float, it may lie between two of its values. */
export function numberOfQuantity(field: FieldModel, quantity: number): number {
  const { scale = 1, bias = 0, float, width } = field;
  const number = scale === 1 && bias === 0 ? quantity : tidy(tidy(quantity - bias) / scale);
  return float ? Number(numberOf(field, toFloat(number, width))) : number;
}

export function quantityText(field: FieldModel, bits: bigint): string {
  const quantity = quantityOf(field, bits);
  const digits = field.float ? { 16: 4, 32: 7 }[field.width] : 10;
  const number = digits === undefined ? quantity : Number(quantity.toPrecision(digits));
  return field.unit ? `${number} ${field.unit}` : String(number);
}

/** The bits that are nearest to a quantity. One outside the field's range is refused. */
export function bitsOfQuantity(field: FieldModel, path: string, quantity: number): bigint {
  const { width, signed, float, unit } = field;
  const number = numberOfQuantity(field, quantity);
  const given = `${path}: ${quantity}${unit ? ` ${unit}` : ''} does not fit`;
  if (float && Number.isFinite(number)) return toFloat(number, width);
  if (float) throw misuse('VALUE_TOO_BIG', `${given} in a ${width}-bit float`);

  const [least, most] = signed
    ? [-1n << BigInt(width - 1), bitMask(width - 1)]
    : [0n, bitMask(width)];
  const nearest = Math.round(number);
  if (nearest >= least && nearest <= most) return BigInt.asUintN(width, BigInt(nearest));
  const ends = [least, most].map((end) => quantityText(field, BigInt.asUintN(width, end)));
  if ((field.scale ?? 1) < 0) ends.reverse();
  throw misuse('VALUE_TOO_BIG', `${given}; it takes ${ends.join(' to ')}`);
}

/** The power of ten from one unit to another, if they differ only in their prefixes. */
function powerBetween(from: string, to: string): number | undefined {
  if (from === to) return 0;
  for (const [fromPrefix, fromPower] of PREFIXES) {
    const base = from.startsWith(fromPrefix) ? from.slice(fromPrefix.length) : '';
    const toPower = base && to.endsWith(base) ? PREFIXES.get(to.slice(0, -base.length)) : undefined;
    if (toPower !== undefined) return fromPower - toPower;
  }
  return undefined;
}

/**
 * Text such as `3.3V`, `3300mV` or `1.5`, in the field's unit. Undefined if it is no quantity: a
 * bare integer is the field's own number, unless the field is a float or `integersToo` is set.
 */
export function parseQuantity(
  field: FieldModel,
  path: string,
  text: string,
  integersToo = field.float,
): number | undefined {
  if (!isQuantity(field) || /^-?0[xb]/i.test(text)) return undefined;
  const [, digits, unit = ''] = NUMBER.exec(text) ?? [];
  if (digits === undefined || (!unit && !integersToo && !/[.e]/i.test(digits))) return undefined;
  const number = Number(digits.replaceAll('_', ''));
  const power = unit ? powerBetween(unit, field.unit ?? '') : 0;
  if (power !== undefined) return power ? tidy(number * 10 ** power) : number;
  const wanted = field.unit ? `is in ${field.unit}` : 'has no unit';
  throw badInput(`${path} ${wanted}, so it does not take "${text}"`);
}
