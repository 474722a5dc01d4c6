/**
 * 7-Zip makes one complaint for all that follows a bzip2 stream, be it padding or a damaged part. So
 * the padding is kept from it, and it judges all the rest.
 */
import { CHUNK_BYTES } from '../disk.js';

/** A stream ends with this mark, at any bit; then a CRC of 32 bits, and zeros to fill the byte. */
const END_MARK = (0x177245385090).toString(2).padStart(48, '0');
const END_BITS = END_MARK.length + 32;
/** The most bytes that the mark and the CRC can lie in. */
const END_BYTES = END_BITS / 8 + 1;

/** How many zero bytes after `tail` complete a stream's end; undefined if no number does. */
function zerosToEnd(tail: Uint8Array): number | undefined {
  const bits = Array.from([...tail, 0], (byte) => byte.toString(2).padStart(8, '0')).join('');
  const at = bits.indexOf(END_MARK);
  return at < 0 ? undefined : Math.ceil((at + END_BITS) / 8) - tail.length;
}

function* zeros(count: number): Generator<Uint8Array> {
  for (let left = count; left > 0; left -= CHUNK_BYTES)
    yield new Uint8Array(Math.min(left, CHUNK_BYTES));
}

/** The same bytes, less any zeros that run from the end of a stream to the end of the input. */
export async function* withoutPadding(
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  let tail = Buffer.alloc(0);
  let heldZeros = 0;
  for await (const chunk of chunks) {
    const data = chunk.subarray(0, chunk.findLastIndex(Boolean) + 1);
    if (data.length > 0) {
      const gap = new Uint8Array(Math.min(heldZeros, END_BYTES));
      tail = Buffer.concat([tail, gap, data.subarray(-END_BYTES)]).subarray(-END_BYTES);
      yield* zeros(heldZeros);
      yield data;
      heldZeros = 0;
    }
    heldZeros += chunk.length - data.length;
  }
  yield* zeros(Math.min(heldZeros, zerosToEnd(tail) ?? Infinity));
}
