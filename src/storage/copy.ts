/** Streams between two disks, in memory that does not grow with them. */
import { messageOf, PioctlError } from '../errors.js';
import { Block } from '../native/block.js';
import { CHUNK_BYTES, type Disk } from './disk.js';
import type { Range } from './types.js';

export interface Progress {
  readonly phase: 'read' | 'write' | 'verify';
  /** In bytes. */
  readonly done: number;
  readonly total: number;
}

export interface StreamOptions {
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

/** Cuts ranges at multiples of the chunk size, so that all but their ends are whole sectors. */
export function* chunksOf(ranges: Iterable<Range>): Generator<Range> {
  for (const range of ranges) {
    for (let offset = range.offset, end = offset + range.length; offset < end;) {
      const length = Math.min(end - offset, CHUNK_BYTES - (offset % CHUNK_BYTES));
      yield { offset, length };
      offset += length;
    }
  }
}

/** Two lanes take turns with the chunks, so that one reads while the other writes. */
async function inLanes(
  chunks: Iterable<Range>,
  signal: AbortSignal | undefined,
  work: (chunk: Range, first: Block, second: Block) => Promise<void>,
): Promise<void> {
  const iterator = chunks[Symbol.iterator]();
  let hasFailed = false;
  const lane = async (): Promise<void> => {
    const blocks = [new Block(CHUNK_BYTES), new Block(CHUNK_BYTES)] as const;
    try {
      for (let next = iterator.next(); !next.done && !hasFailed; next = iterator.next()) {
        signal?.throwIfAborted();
        await work(next.value, ...blocks);
      }
    } catch (error) {
      hasFailed = true;
      throw error;
    } finally {
      for (const block of blocks) block.free();
    }
  };
  const failure = (await Promise.allSettled([lane(), lane()])).find(
    ({ status }) => status === 'rejected',
  );
  iterator.return?.();
  if (failure?.status === 'rejected') throw failure.reason;
}

const shifted = ({ offset, length }: Range, by: number): Range => ({ offset: offset + by, length });

/** Each chunk is a range of `to`, and comes from `shift` bytes further on in `from`. */
export async function copyChunks(
  from: Disk,
  to: Disk,
  chunks: Iterable<Range>,
  shift: number,
  signal: AbortSignal | undefined,
  onCopied: (chunk: Range) => void,
): Promise<void> {
  let hasFailed = false;
  await inLanes(chunks, signal, async (chunk, block) => {
    try {
      await from.move('read', block, shifted(chunk, shift));
      // Going on past a chunk that failed would leave a gap behind what is reported as done.
      if (!hasFailed) await to.move('write', block, chunk);
      if (!hasFailed) onCopied(chunk);
    } catch (error) {
      hasFailed = true;
      throw error;
    }
  });
}

export async function compareChunks(
  from: Disk,
  to: Disk,
  chunks: Iterable<Range>,
  shift: number,
  signal: AbortSignal | undefined,
  onCompared: (chunk: Range) => void,
): Promise<void> {
  await inLanes(chunks, signal, async (chunk, wanted, actual) => {
    const reads = await Promise.allSettled([
      from.move('read', wanted, shifted(chunk, shift)),
      to.move('read', actual, chunk),
    ]);
    for (const read of reads) if (read.status === 'rejected') throw read.reason;
    if (wanted.bytes.compare(actual.bytes, 0, chunk.length, 0, chunk.length) !== 0) {
      const at = chunk.offset + wanted.bytes.findIndex((byte, i) => byte !== actual.bytes[i]);
      throw new PioctlError('MISMATCH', `${to.path} reads back differently at byte ${at}`, {
        operation: 'verify',
        path: to.path,
      });
    }
    onCompared(chunk);
  });
}

/** The failure or the abort, with how far the work had got. */
export function stopped(
  error: unknown,
  signal: AbortSignal | undefined,
  howFar: string,
): PioctlError {
  if (error instanceof PioctlError) return error.explain(`${error.message}; ${howFar}`);
  const [code, cause] = signal?.aborted
    ? (['INTERRUPTED', 'interrupted'] as const)
    : (['IO_ERROR', messageOf(error)] as const);
  return new PioctlError(code, `${cause}; ${howFar}`, { cause: error });
}
