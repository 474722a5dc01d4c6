/** Block and FIFO transfers: arrays of words, one access each. */
import { misuse } from '../errors.js';
import { describeType } from '../options.js';
import { MAX_OPS } from './abi.js';
import { checkFits, checkPlace, checkReadable, checkWritable, strideOf } from './check.js';
import type { Backend, Burst, BurstOutcome, Step, Value, Width } from './types.js';
import { checkValue } from './values.js';

const ARRAYS = { 8: Uint8Array, 16: Uint16Array, 32: Uint32Array, 64: BigUint64Array } as const;

export type WordArray<W extends Width> = InstanceType<(typeof ARRAYS)[W]>;
/** One value for each access; but a Uint8Array holds bytes, to be packed into little-endian words. */
export type Words = ArrayLike<Value>;

export interface Route {
  readonly offset: number;
  readonly width: Width;
  /** Whether every access goes to the same offset. */
  readonly fifo: boolean;
}

/** Checks both ends, and gives the distance from one access to the next. */
function checkRoute({ info }: Backend, { offset, width, fifo }: Route, count: number): number {
  const stride = fifo ? 0 : strideOf(info, width);
  checkPlace(info, offset, width);
  if (count > 0) checkPlace(info, offset + (count - 1) * stride, width);
  return stride;
}

/** A view of bytes as little-endian words. They must be aligned. */
export const wordsIn = (
  { buffer, byteOffset, length }: Uint8Array,
  width: Width,
): WordArray<Width> => new ARRAYS[width](buffer as ArrayBuffer, byteOffset, length / (width / 8));

/** The start of a burst, as one batch. */
function runAsSteps(backend: Backend, { op, offset, stride, width, bytes }: Burst): BurstOutcome {
  const words = wordsIn(bytes, width);
  const steps = Array.from({ length: Math.min(MAX_OPS, words.length) }, (_, i): Step => {
    const value = op === 'write' ? (words[i] ?? 0) : 0;
    return { op, offset: offset + i * stride, width, mask: 0, value, waitUs: 0 };
  });
  const { results, error } = backend.run(steps);
  if (op === 'read') words.set(results as never[]);
  return { done: results.length, error };
}

function runBurst(backend: Backend, whole: Burst): void {
  const size = whole.width / 8;
  for (let index = 0; index * size < whole.bytes.length;) {
    const rest = index
      ? {
          ...whole,
          offset: whole.offset + index * whole.stride,
          bytes: whole.bytes.subarray(index * size),
        }
      : whole;
    const { done, error } = backend.burst?.(rest) ?? runAsSteps(backend, rest);
    index += done;
    if (!error) continue;
    // What came out of a FIFO cannot be read again.
    const came = whole.op === 'read' && {
      results: Array.from<Value>(wordsIn(whole.bytes, whole.width).subarray(0, index)),
    };
    throw error.explain(`word ${index}: ${error.message}`, error.code, { index, ...came });
  }
}

const SIGNED = { 8: Int8Array, 16: Int16Array, 32: Int32Array, 64: BigInt64Array } as const;

/** What a read can fill. */
export type Samples = WordArray<Width> | InstanceType<(typeof SIGNED)[Width]>;

/** An array's own bytes, if it holds bytes or is of one of those kinds. */
function bytesOf(words: Words, width: Width, ...kinds: { name: string }[]): Uint8Array | undefined {
  if (!ArrayBuffer.isView(words)) return undefined;
  const isBytes = words.byteLength === words.length;
  if (isBytes && words.length % (width / 8) !== 0) {
    throw misuse(
      'MISALIGNED',
      `${words.length} bytes are not a whole number of ${width}-bit words`,
    );
  }
  return isBytes || kinds.some(({ name }) => name === Reflect.get(words, Symbol.toStringTag))
    ? new Uint8Array(words.buffer, words.byteOffset, words.byteLength)
    : undefined;
}

function fill(backend: Backend, route: Route, words: Words): void {
  const { offset, width } = route;
  checkPlace(backend.info, offset, width);
  const bytes = bytesOf(words, width, ARRAYS[width], SIGNED[width]);
  if (!bytes) {
    throw new TypeError(
      `${width}-bit words are read into a ${ARRAYS[width].name}, not ${describeType(words)}; for accesses of another width, give that width`,
    );
  }
  if (bytes.byteOffset % (width / 8) !== 0)
    throw misuse('MISALIGNED', `the array does not start at a ${width}-bit word of its buffer`);
  const stride = checkRoute(backend, route, bytes.length / (width / 8));
  checkReadable(backend.info);
  runBurst(backend, { op: 'read', offset, stride, width, bytes });
}

/** `wanted` is a count, or the array to fill. */
export function readWords(backend: Backend, route: Route, wanted: number | Words): Words {
  if (typeof wanted === 'object' && ArrayBuffer.isView(wanted)) {
    fill(backend, route, wanted);
    return wanted;
  }
  if (typeof wanted !== 'number' || !Number.isSafeInteger(wanted) || wanted < 0)
    throw misuse(
      'INVALID',
      `count must be a whole number or a typed array, not ${typeof wanted === 'number' ? wanted : describeType(wanted)}`,
    );
  checkRoute(backend, route, wanted);
  // Every word is filled before it is seen, and zeroing them first would cost as much as the reads.
  const words = new ARRAYS[route.width](Buffer.allocUnsafeSlow((wanted * route.width) / 8).buffer);
  fill(backend, route, words);
  return words;
}

/** The words' bytes, aligned for them. */
function toBytes(words: Words, width: Width): Uint8Array {
  if (typeof words !== 'object' || typeof words.length !== 'number') {
    throw new TypeError('the words must be an array or a typed array');
  }
  const bytes = bytesOf(words, width, ARRAYS[width]);
  if (bytes) return bytes.byteOffset % (width / 8) ? bytes.slice() : bytes;
  const checked = new ARRAYS[width](words.length);
  for (let i = 0; i < words.length; i++) checked[i] = checkValue(words[i], width, `word ${i}`);
  return new Uint8Array(checked.buffer);
}

export function writeWords(backend: Backend, route: Route, words: Words): void {
  const { offset, width } = route;
  const { info } = backend;
  checkPlace(info, offset, width);
  const bytes = toBytes(words, width);
  checkWritable(info);
  if (info.valueBits) for (const value of wordsIn(bytes, width)) checkFits(info, value);
  const stride = checkRoute(backend, route, bytes.length / (width / 8));
  runBurst(backend, { op: 'write', offset, stride, width, bytes });
}
