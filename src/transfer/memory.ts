/** The library's `load`, `fill` and `dump --binary`. */
import { Bank } from '../bank/bank.js';
import type { Value, Width } from '../bank/types.js';
import { misuse } from '../errors.js';
import { OpenBoard } from '../map/board.js';
import type { RegisterMap } from '../map/model.js';
import { Scope } from '../map/scope.js';
import { parseLength } from '../numbers.js';
import { checkOptions, describeType } from '../options.js';
import { findPlace } from './place.js';
import { planSpan } from './plan.js';
import { type Monitor, readSpan, writeSpan } from './run.js';
import { bytesOf, type Request, type Span, spanOfBank } from './span.js';
import { bytesSource, checkWords, reorderBytes, valueSource } from './words.js';

/** A board from `openMap`, whose map guards the transfer; or a bank. */
export type Memory = Bank | { readonly map: RegisterMap };

export interface TransferOptions extends Monitor {
  readonly width?: Width;
  /** Every access goes to the one register. */
  readonly fifo?: boolean;
}

interface Verifying {
  /** Read all of it back, and throw `MISMATCH` with the `index` of the first word that differs. */
  readonly verify?: boolean;
}

interface Swapping {
  /** Reverse the bytes of each word. */
  readonly swap?: boolean;
}

const OPTIONS = ['width', 'fifo', 'verify', 'swap', 'signal', 'onProgress'];

function toLength(value: number | string, what: string): number {
  if (typeof value === 'string') return parseLength(value, what);
  if (typeof value !== 'number')
    throw new TypeError(`${what} must be a number or a string, not ${describeType(value)}`);
  if (Number.isSafeInteger(value) && value >= 0) return value;
  throw misuse('INVALID', `${what} must be a whole number, not ${value}`);
}

function plan(
  memory: Memory,
  where: number | string,
  options: TransferOptions & Verifying,
  amount: Pick<Request, 'kind' | 'bytes' | 'length'>,
): Span {
  checkOptions(options, OPTIONS);
  const request = { width: options.width, fifo: options.fifo, verify: options.verify, ...amount };
  if (memory instanceof Bank) return spanOfBank(memory, toLength(where, 'offset'), request);
  if (!(memory instanceof OpenBoard))
    throw new TypeError('a transfer takes a bank from openBank, or a board from openMap');
  const scope = new Scope(memory);
  const text = typeof where === 'string' ? where : String(toLength(where, 'offset'));
  return planSpan(scope, findPlace(scope, text), request);
}

/** Writes the bytes of `data`, with one access for each word. */
export async function loadMemory(
  memory: Memory,
  where: number | string,
  data: ArrayBufferView,
  options: TransferOptions & Verifying & Swapping = {},
): Promise<void> {
  if (!ArrayBuffer.isView(data))
    throw new TypeError(`the data must be a Buffer or a typed array, not ${describeType(data)}`);
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  const span = plan(memory, where, options, { kind: 'write', bytes: bytes.length });
  const read = (start: number, length: number): Buffer =>
    Buffer.from(bytes.subarray(start, start + length));
  const source = bytesSource(span, read, options.swap === true);
  checkWords(span, source);
  await writeSpan(span, source, options);
}

/** Writes one value to every word of a range. */
export async function fillMemory(
  memory: Memory,
  where: number | string,
  length: number | string,
  value: Value,
  options: TransferOptions & Verifying = {},
): Promise<void> {
  const span = plan(memory, where, options, { kind: 'write', length: toLength(length, 'length') });
  await writeSpan(span, valueSource(span, value), options);
}

/** Reads a range, with one access for each word, and gives its bytes. */
export async function dumpMemory(
  memory: Memory,
  where: number | string,
  length: number | string,
  options: TransferOptions & Swapping = {},
): Promise<Buffer> {
  const span = plan(memory, where, options, { kind: 'read', length: toLength(length, 'length') });
  const bytes = Buffer.alloc(bytesOf(span));
  await readSpan(
    span,
    (words, first) => {
      reorderBytes(span, words, options.swap === true).copy(bytes, (first * span.width) / 8);
      return true;
    },
    options,
  );
  return bytes;
}
