/** Streams between two disks, in memory that does not grow with them. */
import { messageOf, PioctlError } from '../errors.js';
import { Block } from '../native/block.js';
import type { Progress } from '../progress.js';
import { CHUNK_BYTES } from './disk.js';
import type { Range } from './types.js';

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
export async function inLanes<Chunk extends Range>(
  chunks: Iterable<Chunk>,
  signal: AbortSignal | undefined,
  work: (chunk: Chunk, first: Block, second: Block) => Promise<void>,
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

/** An abort, or any other error, as one of ours. */
export function asFailure(error: unknown, signal: AbortSignal | undefined): PioctlError {
  // The Ctrl-C that stops us also cuts short what is piped in.
  if (error instanceof PioctlError && !(signal?.aborted && error.code === 'BAD_INPUT'))
    return error;
  return signal?.aborted
    ? new PioctlError('INTERRUPTED', 'interrupted', { cause: error })
    : new PioctlError('IO_ERROR', messageOf(error), { cause: error });
}
