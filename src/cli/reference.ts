/** A REF: an offset, or an offset with bits, as in 0x10:7:4 or 0x10:3. */
import { MAX_OPS } from '../bank/abi.js';
import type { Bank } from '../bank/bank.js';
import type { Operation, Value, Width } from '../bank/types.js';
import { badInput } from '../errors.js';
import { parseSize } from '../numbers.js';

export interface Reference {
  readonly text: string;
  readonly offset: number;
  readonly width: Width;
  readonly lsb: number;
  readonly bits: number;
}

export function parseReference(text: string, width: Width): Reference {
  const [offsetText = '', high, low = high, extra] = text.split(':');
  const offset = parseSize(offsetText, 'offset');
  if (high === undefined || low === undefined) return { text, offset, width, lsb: 0, bits: width };

  const [msb, lsb] = [parseSize(high, 'bit'), parseSize(low, 'bit')];
  if (extra !== undefined || msb < lsb) {
    throw badInput(`"${text}" must be OFFSET:BIT or OFFSET:HIGH:LOW`);
  }
  if (msb >= width) throw badInput(`"${text}": a ${width}-bit register has no bit ${msb}`);
  return { text, offset, width, lsb, bits: msb - lsb + 1 };
}

export function runAll(bank: Bank, operations: readonly Operation[]): (Value | undefined)[] {
  const results = [];
  for (let at = 0; at < operations.length; at += MAX_OPS) {
    results.push(...bank.batch(operations.slice(at, at + MAX_OPS)));
  }
  return results;
}
