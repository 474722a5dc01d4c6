/** Between a user's bytes or values and the words on the bus, which are held as little-endian bytes. */
import { checkFits } from '../bank/check.js';
import { wordsIn } from '../bank/transfer.js';
import type { Value, Width } from '../bank/types.js';
import { checkValue } from '../bank/values.js';
import type { Span } from './span.js';

/** Gives the bus's words for part of a span. */
export type Source = (first: number, count: number) => Buffer;

/** Reverses the bytes of each word, in place. */
export function swapWords(bytes: Buffer, width: Width): Buffer {
  if (width === 8) return bytes;
  return width === 16 ? bytes.swap16() : width === 32 ? bytes.swap32() : bytes.swap64();
}

/** Between the bus's words and bytes in the order of their addresses, in place and either way. */
export function reorderBytes({ endian, width }: Span, bytes: Buffer, swap: boolean): Buffer {
  return (endian === 'big') === swap ? bytes : swapWords(bytes, width);
}

/** Between the bus's words and the values that `read` and `write` have, in place and either way. */
export function reorderValues(span: Span, bytes: Buffer, first: number): Buffer {
  const { offset, stride, width, swapped } = span;
  const size = width / 8;
  if (swapped.size === 0) return bytes;
  for (let at = 0; at < bytes.length; at += size) {
    if (swapped.has(offset + (first + at / size) * stride)) bytes.subarray(at, at + size).reverse();
  }
  return bytes;
}

/** `read` gives a copy of some of the bytes. */
export function bytesSource(
  span: Span,
  read: (start: number, length: number) => Buffer,
  swap: boolean,
): Source {
  const size = span.width / 8;
  return (first, count) => reorderBytes(span, read(first * size, count * size), swap);
}

export function valueSource(span: Span, value: Value): Source {
  const checked = BigInt(checkValue(value, span.width));
  const word = Buffer.from(BigUint64Array.of(checked).buffer, 0, span.width / 8);
  return (first, count) => reorderValues(span, Buffer.alloc(count * word.length, word), first);
}

/** For a chip whose registers have fewer bits than their words. Such a chip is small. */
export function checkWords(span: Span, source: Source): void {
  const { info } = span.bank();
  if (info.valueBits === undefined) return;
  for (const word of wordsIn(new Uint8Array(source(0, span.count)), span.width))
    checkFits(info, word);
}
