/** Block and FIFO transfers: arrays of words, one access each. */
import { misuse, PioctlError } from '../errors.js';
import { MAX_OPS } from './abi.js';
import { checkFits, checkPlace, checkReadable, checkWritable, strideOf } from './check.js';
import type { Backend, Step, Value, Width } from './types.js';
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

function inBatches(
  backend: Backend,
  count: number,
  stepAt: (index: number) => Step,
  use?: (results: (Value | undefined)[], start: number) => void,
): void {
  for (let start = 0; start < count; start += MAX_OPS) {
    const steps = new Array<Step>(Math.min(MAX_OPS, count - start));
    for (let i = 0; i < steps.length; i++) steps[i] = stepAt(start + i);
    const { results, error } = backend.run(steps);
    const index = start + results.length;
    use?.(results, start);
    if (error) throw error.explain(`word ${index}: ${error.message}`, error.code, { index });
  }
}

/** The backend's mapped words, if every access of the transfer is one of them. */
function mappedWords({ words }: Backend, route: Route, span: number): Uint32Array | undefined {
  return route.width === 32 && words && route.offset + span < 4 * words.length ? words : undefined;
}

export function readWords(backend: Backend, route: Route, count: number): WordArray<Width> {
  const { offset, width } = route;
  if (!Number.isSafeInteger(count) || count < 0) {
    throw misuse('INVALID', `count must be a whole number, not ${count}`);
  }
  const stride = checkRoute(backend, route, count);
  checkReadable(backend.info);

  const words = new ARRAYS[width](count);
  const mapped = mappedWords(backend, route, (count - 1) * stride);
  if (mapped) {
    for (let i = 0; i < count; i++) words[i] = Atomics.load(mapped, (offset + i * stride) / 4);
    return words;
  }
  try {
    inBatches(
      backend,
      count,
      (i) => ({ op: 'read', offset: offset + i * stride, width, mask: 0, value: 0, waitUs: 0 }),
      (results, start) => words.set(results as never[], start),
    );
  } catch (error) {
    if (!(error instanceof PioctlError) || error.index === undefined) throw error;
    // What came out of a FIFO cannot be read again.
    throw error.explain(error.message, error.code, { results: Array.from<Value>(words.subarray(0, error.index)) });
  }
  return words;
}

/** Bytes as little-endian words. It is a copy. */
export function packWords(bytes: Uint8Array, width: Width): WordArray<Width> {
  return new ARRAYS[width](new Uint8Array(bytes).buffer);
}

function toValues(words: Words, width: Width): Words {
  if (typeof words !== 'object' || typeof words.length !== 'number') {
    throw new TypeError('the words must be an array or a typed array');
  }
  if (!ArrayBuffer.isView(words) || words.byteLength !== words.length) {
    return Array.from(words, (value, index) => checkValue(value, width, `word ${index}`));
  }
  if (words.length % (width / 8) !== 0) {
    throw misuse(
      'MISALIGNED',
      `${words.length} bytes are not a whole number of ${width}-bit words`,
    );
  }
  return packWords(words as unknown as Uint8Array, width);
}

export function writeWords(backend: Backend, route: Route, words: Words): void {
  const { offset, width } = route;
  checkPlace(backend.info, offset, width);
  const values = toValues(words, width);
  checkWritable(backend.info);
  const count = values.length;
  if (backend.info.valueBits) for (const value of Array.from(values)) checkFits(backend.info, value);
  const stride = checkRoute(backend, route, count);

  const { writeWord } = backend;
  if (writeWord && mappedWords(backend, route, (count - 1) * stride)) {
    for (let i = 0; i < count; i++) writeWord((offset + i * stride) / 4, (values[i] as number) | 0);
    return;
  }
  inBatches(backend, count, (i) => {
    const value = values[i] ?? 0;
    return { op: 'write', offset: offset + i * stride, width, mask: 0, value, waitUs: 0 };
  });
}
