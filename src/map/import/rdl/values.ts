/** What an expression can come to. */
import type { NamedValue } from '../../model.js';

/**
 * An unsigned number; a boolean is one of one bit. As in SystemVerilog, an operator works at the
 * width of the widest operand around it, so the digits come only once that is known.
 */
export interface Integer {
  readonly is: 'integer';
  readonly width: number;
  at(width: number): bigint;
}

export type Value =
  | Integer
  /** A `word` is one of the language's own, such as `rw`. A `signal` is known only to the hardware. */
  | { readonly is: 'text' | 'word' | 'signal'; readonly text: string }
  | { readonly is: 'enum'; readonly entries: ReadonlyMap<string, NamedValue> }
  | { readonly is: 'array'; readonly items: readonly Value[] }
  | { readonly is: 'struct'; readonly members: ReadonlyMap<string, Value> };

export const WORDS = {
  sw: ['rw', 'wr', 'r', 'w', 'rw1', 'w1', 'na'],
  onread: ['rclr', 'rset', 'ruser'],
  onwrite: ['woclr', 'woset', 'wot', 'wzc', 'wzs', 'wzt', 'wclr', 'wset', 'wuser'],
  addressing: ['compact', 'regalign', 'fullalign'],
  precedence: ['hw', 'sw'],
} as const;

/** What the words of `onread` and `onwrite` are in our model. It has nothing for `wuser`. */
export const ON_READ = { rclr: 'clear', rset: 'set', ruser: 'modify' } as const;
export const ON_WRITE = {
  woclr: 'w1c',
  woset: 'w1s',
  wot: 'w1t',
  wzc: 'w0c',
  wzs: 'w0s',
  wzt: 'w0t',
  wclr: 'wc',
  wset: 'ws',
} as const;

export const integer = (number: bigint, width = 64): Integer => ({
  is: 'integer',
  width,
  at: () => number,
});

export const truth = (holds: boolean): Integer => integer(holds ? 1n : 0n, 1);

/** The number by itself, at its own width. */
export const numberOf = (value: Integer): bigint => value.at(value.width);

/** The bits that tell `count` things apart. */
export const bitsFor = (count: bigint): number =>
  count > 1n ? (count - 1n).toString(2).length : 0;

const serials = new WeakMap<object, number>();
let count = 0;

/** Values with the same key are the same. One that is not a number or a text equals only itself. */
export function keyOf(value: Value): string {
  if (value.is === 'integer') return `${value.width}'${numberOf(value)}`;
  if ('text' in value) return value.is + JSON.stringify(value.text);
  if (!serials.has(value)) serials.set(value, count++);
  return `#${serials.get(value) ?? 0}`;
}
