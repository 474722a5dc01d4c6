import { statSync, truncateSync } from 'node:fs';
import { badInput } from '../errors.js';
import { unlessMissing } from '../ioctl/host.js';
import { withOsErrors } from '../native/os-error.js';
import { checkOutput, OutputFile } from '../output-file.js';
import { asFailure, chunksOf, inLanes, type StreamOptions } from './copy.js';
import { checkRange, type Disk, isSamePlace, openDisk, sizeOf } from './disk.js';
import { system } from './system.js';
import type { Range } from './types.js';

export interface ReadOptions extends StreamOptions {
  readonly offset?: number | undefined;
  /** The default is to the end. */
  readonly length?: number | undefined;
  /** Leaves zeros for the blocks that the system knows to be unused. */
  readonly skipUnallocated?: boolean;
}

export interface ReadResult {
  readonly length: number;
  /** Undefined if skipping was not asked for, or the system could not tell. */
  readonly skipped: number | undefined;
}

/** Refuses all that can be refused before reading. Gives the range that would be read. */
export function checkRead(source: string, out: string, { offset = 0, length }: ReadOptions): Range {
  const size = sizeOf(source);
  const range = { offset, length: length ?? Math.max(0, size - offset) };
  checkRange(range, size, source);

  const isDevice = unlessMissing(() => system.devicePath(out)) !== undefined;
  if (isDevice || statSync(out, { throwIfNoEntry: false })?.isFile() === false) {
    throw badInput(`${out} is not a regular file; to write to a disk, use "disk write"`, {
      path: out,
    });
  }
  if (isSamePlace(source, out))
    throw badInput(`${source} cannot be read onto itself`, { path: out });
  checkOutput(out);
  return range;
}

/** The parts of `ranges` inside `wanted`, counted from its start. */
function* within(ranges: Iterable<Range>, wanted: Range): Generator<Range> {
  for (const { offset, length } of ranges) {
    const [start, end] = [
      Math.max(0, offset - wanted.offset),
      Math.min(wanted.length, offset + length - wanted.offset),
    ];
    if (start >= wanted.length) return;
    if (end > start) yield { offset: start, length: end - start };
  }
}

async function stream(
  disk: Disk,
  file: Disk,
  range: Range,
  { skipUnallocated, signal, onProgress }: ReadOptions,
): Promise<ReadResult> {
  const allocated = skipUnallocated ? disk.allocatedRanges() : undefined;
  let copied = 0;
  let reached = 0;
  await inLanes(
    chunksOf(within(allocated ?? [range], range)),
    signal,
    async ({ offset, length }, block) => {
      await disk.move('read', block, { offset: range.offset + offset, length });
      await file.move('write', block, { offset, length });
      copied += length;
      reached = Math.max(reached, offset + length);
      onProgress?.({ phase: 'read', done: reached, total: range.length });
    },
  );
  return { length: range.length, skipped: allocated && range.length - copied };
}

/** `out` appears, or is replaced, only once all of it has been read. */
export async function readImage(
  source: string,
  out: string,
  options: ReadOptions = {},
): Promise<ReadResult> {
  const range = checkRead(source, out, options);
  const output = new OutputFile(out);
  let [disk, file]: (Disk | undefined)[] = [];
  try {
    withOsErrors('create', out, () => truncateSync(output.draft, range.length));
    disk = openDisk(source);
    file = openDisk(output.draft, { write: true });
    const result = await stream(disk, file, range, options);
    file.close();
    output.finish();
    return result;
  } catch (error) {
    file?.close();
    throw output.abandon(asFailure(error, options.signal), false);
  } finally {
    disk?.close();
  }
}
