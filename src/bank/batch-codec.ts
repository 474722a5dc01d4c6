/** Steps to and from the bytes of a `struct pioctl_batch`. */
import { type ErrorCode, PioctlError } from '../errors.js';
import * as abi from './abi.js';
import { pollTimeout } from './run-steps.js';
import type { Outcome, Step, Value, Width } from './types.js';

const { OP_CODE } = abi;
const WAIT = abi.op.offsets.waitUs >> 2;
const OFFSET = abi.op.offsets.offset >> 2;
const MASK = abi.op.offsets.mask >> 2;
const VALUE = abi.op.offsets.value >> 2;
const HEADER_WORDS = abi.batch.size >> 2;
const OP_WORDS = abi.op.size >> 2;

const CODES: Partial<Record<string, ErrorCode>> = {
  NOT_WRITABLE: 'READ_ONLY',
  NOT_READABLE: 'PERMISSION_DENIED',
};

const REASONS: Partial<Record<string, string>> = {
  GONE: 'the device was removed or unbound',
  INTERRUPTED: 'a signal interrupted the wait',
};

/** Most values are numbers, and a bigint or a division would cost more than the access. */
function setU64(words: Uint32Array, index: number, value: Value): void {
  if (typeof value === 'bigint') {
    words[index] = Number(value & 0xffffffffn);
    words[index + 1] = Number(value >> 32n);
  } else {
    words[index] = value;
    words[index + 1] = value >>> 0 === value ? 0 : value / 2 ** 32;
  }
}

/** `at` counts 32-bit words. The first holds the code, the size and the padding. */
export function writeOp(words: Uint32Array, at: number, step: Step): void {
  const { op } = step;
  words[at] = OP_CODE[op] | (op === 'delay' ? 0 : (step.width >> 3) << 8);
  words[at + WAIT] = step.waitUs;
  setU64(words, at + OFFSET, step.offset);
  setU64(words, at + MASK, step.mask);
  setU64(words, at + VALUE, step.value);
}

export function readOpValue(words: Uint32Array, at: number, width: Width): Value {
  const low = words[at + VALUE] ?? 0;
  return width === 64 ? (BigInt(words[at + VALUE + 1] ?? 0) << 32n) | BigInt(low) : low;
}

const opAt = (index: number): number => HEADER_WORDS + index * OP_WORDS;

export function wordsOf({ buffer, byteOffset, length }: Uint8Array): Uint32Array {
  return new Uint32Array(buffer, byteOffset, length >> 2);
}

export const MAX_BATCH_BYTES = 4 * opAt(abi.MAX_OPS);

/** `room` is memory to use again, since allocating costs as much as encoding. */
export function encodeBatch(steps: readonly Step[], room?: ArrayBuffer): Uint8Array {
  const length = opAt(steps.length);
  const words = room
    ? new Uint32Array(room, 0, length).fill(0, 0, HEADER_WORDS)
    : new Uint32Array(length);
  words[abi.batch.offsets.count >> 2] = steps.length;
  for (let i = 0; i < steps.length; i++) writeOp(words, opAt(i), steps[i] as Step);
  return new Uint8Array(words.buffer, 0, 4 * length);
}

/** `thrown` is what the OS said, if the call that ran the batch failed. */
export function decodeBatch(
  bytes: Uint8Array,
  steps: readonly Step[],
  path: string,
  thrown?: PioctlError,
): Outcome {
  const words = wordsOf(bytes);
  const { offsets } = abi.batch;
  const status = words[offsets.status >> 2] ?? 0;
  const completed = words[offsets.completed >> 2] ?? 0;
  const failed = words[offsets.failed >> 2] ?? 0;
  const results = new Array<Value | undefined>(Math.min(completed, steps.length));
  for (let i = 0; i < results.length; i++) {
    const { op, width } = steps[i] as Step;
    results[i] = op === 'write' || op === 'delay' ? undefined : readOpValue(words, opAt(i), width);
  }

  const name = abi.STATUSES[status] ?? 'IO_ERROR';
  const step = steps[failed];
  if (name === 'OK' || !step) return { results, error: thrown };

  const details = { errno: thrown?.errno, errnoName: thrown?.errnoName, operation: step.op, path };
  if (name === 'TIMED_OUT') {
    const error = pollTimeout(path, step, readOpValue(words, opAt(failed), step.width));
    return { results, error: error.explain(error.message, 'TIMEOUT', details) };
  }
  if (name === 'IO_ERROR' && thrown) return { results, error: thrown };
  const reason = REASONS[name] ?? name.toLowerCase().replaceAll('_', ' ');
  const code = CODES[name] ?? (name as ErrorCode);
  return { results, error: new PioctlError(code, `${step.op} ${path}: ${reason}`, details) };
}
