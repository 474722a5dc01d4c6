/** Steps to and from the bytes of a `struct pioctl_batch`. */
import { type ErrorCode, PioctlError } from '../errors.js';
import * as abi from './abi.js';
import { pollTimeout } from './run-steps.js';
import type { Burst, BurstOutcome, Outcome, Step, Value, Width } from './types.js';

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
  return new Uint32Array(buffer, byteOffset, length >>> 2);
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

  return {
    results,
    error: failureOf(status, steps[failed], path, thrown, () =>
      readOpValue(words, opAt(failed), steps[failed]?.width ?? 32),
    ),
  };
}

/** A batch's status as an error, if it is one. `step` is the one that failed. */
function failureOf(
  status: number,
  step: Step | undefined,
  path: string,
  thrown: PioctlError | undefined,
  lastValue = (): Value => 0,
): PioctlError | undefined {
  const name = abi.STATUSES[status] ?? 'IO_ERROR';
  if (name === 'OK' || !step) return thrown;

  const details = { errno: thrown?.errno, errnoName: thrown?.errnoName, operation: step.op, path };
  if (name === 'TIMED_OUT') {
    const error = pollTimeout(path, step, lastValue());
    return error.explain(error.message, 'TIMEOUT', details);
  }
  if (name === 'IO_ERROR' && thrown) return thrown;
  const reason = REASONS[name] ?? name.toLowerCase().replaceAll('_', ' ');
  const code = CODES[name] ?? (name as ErrorCode);
  return new PioctlError(code, `${step.op} ${path}: ${reason}`, details);
}

/** The words of a burst, 32 bits at most at a time. */
function partsOf({ width, bytes }: Burst): Uint8Array | Uint16Array | Uint32Array {
  const { buffer, byteOffset, length } = bytes;
  return width === 8
    ? bytes
    : width === 16
      ? new Uint16Array(buffer, byteOffset, length >>> 1)
      : wordsOf(bytes);
}

/** As much of a burst as one batch takes, with no object for each step. */
export function encodeBurst(burst: Burst, room: ArrayBuffer): Uint8Array {
  const { op, offset, stride, width } = burst;
  const [parts, count] = [partsOf(burst), Math.min(abi.MAX_OPS, burst.bytes.length / (width / 8))];
  const words = new Uint32Array(room, 0, opAt(count)).fill(0);
  const first = OP_CODE[op] | ((width >> 3) << 8);
  words[abi.batch.offsets.count >> 2] = count;
  for (let i = 0, at = HEADER_WORDS; i < count; i++, at += OP_WORDS) {
    words[at] = first;
    setU64(words, at + OFFSET, offset + i * stride);
    if (op === 'read') continue;
    words[at + VALUE] = parts[width === 64 ? 2 * i : i] ?? 0;
    if (width === 64) words[at + VALUE + 1] = parts[2 * i + 1] ?? 0;
  }
  return new Uint8Array(room, 0, words.byteLength);
}

/** What the header of a batch says of a burst. */
export function burstOutcome(
  header: Uint8Array,
  { op, offset, stride, width }: Burst,
  path: string,
  thrown?: PioctlError,
): BurstOutcome {
  const words = wordsOf(header);
  const done = words[abi.batch.offsets.completed >> 2] ?? 0;
  const step = { op, offset: offset + done * stride, width, mask: 0, value: 0, waitUs: 0 };
  return { done, error: failureOf(words[abi.batch.offsets.status >> 2] ?? 0, step, path, thrown) };
}

/** Takes what a batch from `encodeBurst` has read. */
export function collectBurst(bytes: Uint8Array, burst: Burst, done: number): void {
  const [words, parts, isWide] = [wordsOf(bytes), partsOf(burst), burst.width === 64];
  for (let i = 0, at = HEADER_WORDS + VALUE; i < done; i++, at += OP_WORDS) {
    parts[isWide ? 2 * i : i] = words[at] ?? 0;
    if (isWide) parts[2 * i + 1] = words[at + 1] ?? 0;
  }
}
