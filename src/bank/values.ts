import { misuse } from '../errors.js';
import { bitMask, hex } from '../numbers.js';
import { describeType } from '../options.js';
import { type Value, type Width, WIDTHS } from './types.js';

/** Gives a value that is known to fit the type that its width has. */
export function ofWidth(value: bigint, width: number): Value {
  return width > 32 ? value : Number(value);
}

export function allOnes(width: Width): Value {
  return ofWidth(bitMask(width), width);
}

/** Refuses a value that does not fit. At 32 bits, a negative int32 stands for its bit pattern. */
export function checkValue(value: unknown, width: Width, what = 'value'): Value {
  if (typeof value === 'number') {
    if (width === 32 && (value | 0) === value) return value >>> 0;
    if (width <= 32 && value >>> 0 === value && (width === 32 || value >>> width === 0))
      return value;
    if (!Number.isSafeInteger(value)) {
      const cure = width === 64 ? '; use a bigint above 2^53' : '';
      throw misuse('VALUE_TOO_BIG', `${what} ${value} is not an exact integer${cure}`);
    }
  } else if (typeof value !== 'bigint') {
    throw new TypeError(`${what} must be a number or a bigint, not ${describeType(value)}`);
  }

  const big = BigInt(value);
  if (BigInt.asUintN(width, big) !== big) {
    throw misuse('VALUE_TOO_BIG', `${what} ${hex(big)} does not fit in ${width} unsigned bits`);
  }
  return ofWidth(big, width);
}

/** `old`, with the bits in `mask` taken from `value`. */
export function merge(old: Value, mask: Value, value: Value): Value {
  if (typeof old === 'number')
    return ((old & ~Number(mask)) | (Number(value) & Number(mask))) >>> 0;
  return (old & ~BigInt(mask)) | (BigInt(value) & BigInt(mask));
}

export function matches(actual: Value, mask: Value, wanted: Value): boolean {
  return (BigInt(actual) & BigInt(mask)) === BigInt(wanted);
}

/** From access sizes in bytes, ORed together. */
export function widthsOf(sizes: number): Width[] {
  return WIDTHS.filter((width) => sizes & (width / 8));
}

export function swapBytes(value: Value, width: Width): Value {
  let [rest, swapped] = [BigInt(value), 0n];
  for (let bits = 0; bits < width; bits += 8, rest >>= 8n)
    swapped = (swapped << 8n) | (rest & 0xffn);
  return ofWidth(swapped, width);
}
