/** Block and FIFO transfers: arrays of words, one access each. */
import { misuse } from '../errors.js';
import { MAX_OPS } from './abi.js';
import { checkPlace, checkWritable, strideOf } from './check.js';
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

function transfer(
  backend: Backend,
  { offset, width, fifo }: Route,
  count: number,
  runChunk: (start: number, offsets: number[]) => void,
): void {
  const stride = fifo ? 0 : strideOf(backend.info, width);
  checkPlace(backend.info, offset, width);
  if (count > 0) checkPlace(backend.info, offset + (count - 1) * stride, width);

  for (let start = 0; start < count; start += MAX_OPS) {
    const length = Math.min(MAX_OPS, count - start);
    runChunk(
      start,
      Array.from({ length }, (_, i) => offset + (start + i) * stride),
    );
  }
}

function run(backend: Backend, start: number, steps: Step[]): (Value | undefined)[] {
  const { results, error } = backend.run(steps);
  if (!error) return results;
  const index = start + results.length;
  throw error.explain(`word ${index}: ${error.message}`, error.code, { index });
}

export function readWords(backend: Backend, route: Route, count: number): WordArray<Width> {
  const { offset, width } = route;
  if (!Number.isSafeInteger(count) || count < 0) {
    throw misuse('INVALID', `count must be a whole number, not ${count}`);
  }
  checkPlace(backend.info, offset, width);

  const words = new ARRAYS[width](count);
  transfer(backend, route, count, (start, offsets) => {
    const steps = offsets.map((at): Step => ({
      op: 'read',
      offset: at,
      width,
      mask: 0,
      value: 0,
      waitUs: 0,
    }));
    words.set(run(backend, start, steps) as never[], start);
  });
  return words;
}

function toValues(words: Words, width: Width): Value[] {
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
  return [...new ARRAYS[width](Uint8Array.from(words as ArrayLike<number>).buffer)];
}

export function writeWords(backend: Backend, route: Route, words: Words): void {
  const { offset, width } = route;
  checkPlace(backend.info, offset, width);
  const values = toValues(words, width);
  checkWritable(backend.info);

  transfer(backend, route, values.length, (start, offsets) => {
    const steps = offsets.map((at, i): Step => {
      return { op: 'write', offset: at, width, mask: 0, value: values[start + i] ?? 0, waitUs: 0 };
    });
    run(backend, start, steps);
  });
}
