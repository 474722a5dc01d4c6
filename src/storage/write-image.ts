import { setImmediate } from 'node:timers/promises';
import { badInput, misuse } from '../errors.js';
import { asFailure, type StreamOptions } from './copy.js';
import { checkRange, isSamePlace, openDisk, refuseSystemDisk, sizeOf } from './disk.js';
import { type Bmap, bmapBeside, loadBmap } from './image/bmap.js';
import { Burner } from './image/burn.js';
import { hasPartitionTable, type Packing } from './image/kinds.js';
import { interruptible } from './image/pipes.js';
import { type ImageInput, openSource, type Source } from './image/source.js';
import { system } from './system.js';

export interface WriteOptions extends StreamOptions {
  readonly offset?: number | undefined;
  /** The default is to read it all back. */
  readonly verify?: boolean;
  /** Write the bytes as they are: nothing is unpacked, and no block map is looked for. */
  readonly raw?: boolean;
  /** A block map's path, or false for none. The default is one beside the image, if there is one. */
  readonly bmap?: string | false | undefined;
  /** Write an image that has a partition table into a partition. */
  readonly force?: boolean;
  /** Called when all is checked and nothing is touched. If it gives false, nothing is written. */
  readonly confirm?: (plan: WritePlan) => boolean | Promise<boolean>;
}

export interface WritePlan {
  readonly offset: number;
  /** Unset where nothing records it. */
  readonly length: number | undefined;
  readonly packing: Packing | undefined;
  readonly bmap: string | undefined;
}

function bmapFor(image: ImageInput, { bmap, raw }: WriteOptions): Bmap | undefined {
  const path =
    bmap ??
    (typeof image === 'string' &&
      !raw &&
      system.devicePath(image) === undefined &&
      !image.endsWith('.bmap') &&
      bmapBeside(image));
  return path ? loadBmap(path) : undefined;
}

function checkFit(
  name: string,
  source: Source,
  bmap: Bmap | undefined,
  destination: string,
  offset: number,
): void {
  if (bmap && (source.size ?? bmap.imageSize) !== bmap.imageSize)
    throw badInput(
      `${name} has ${source.size ?? 0} bytes, but ${bmap.path} is for an image of ${bmap.imageSize}; to do without it, give --no-bmap`,
    );
  const size = sizeOf(destination);
  const length = bmap?.imageSize ?? source.size;
  checkRange({ offset, length: length ?? 1 }, size, destination);
  if (length !== undefined || offset + source.leastSize <= size) return;
  const unless = source.packing === 'gzip' ? ', unless it is cut short' : '';
  throw misuse(
    'OUT_OF_RANGE',
    `${name} unpacks to at least ${source.leastSize} bytes${unless}; those do not fit at ${offset} in ${destination}, which has ${size}`,
  );
}

function refusePartition(name: string, { start }: Source, destination: string): void {
  const device = hasPartitionTable(start) ? system.devicePath(destination) : undefined;
  const disk = device && system.diskInfo(device).partOf;
  if (disk)
    throw badInput(
      `${name} has a partition table, so it is for a whole disk, but ${destination} is only a part of ${disk}; write it to that, or give --force`,
    );
}

/**
 * Unpacks, writes, flushes and verifies. `image` is a path, or a stream of its bytes. The bytes around
 * the image stay as they are. Gives its length, or 0 if it was not confirmed.
 */
export async function writeImage(
  image: ImageInput,
  destination: string,
  options: WriteOptions = {},
): Promise<number> {
  const { offset = 0, verify = true, raw = false, signal } = options;
  const name = typeof image === 'string' ? image : 'the input';
  signal?.throwIfAborted();
  const [stopped, ended] = [signal ?? new AbortController().signal, new AbortController()];
  try {
    const input = interruptible(image, stopped, ended.signal);
    // The map is read while the unpacker's thread starts.
    const mapping = setImmediate().then(() => bmapFor(image, options));
    mapping.catch(() => undefined);
    const source = await openSource(name, input, raw, ended.signal).catch((error: unknown) => {
      if (!stopped.aborted) throw error;
      const failure = asFailure(error, signal);
      throw failure.explain(`${failure.message}; ${destination} has not been touched`);
    });
    const bmap = await mapping;
    refuseSystemDisk(destination);
    checkFit(name, source, bmap, destination, offset);
    if (typeof image === 'string' && isSamePlace(image, destination))
      throw badInput(`${image} cannot be written onto itself`, { path: image });
    if (offset === 0 && !options.force) refusePartition(name, source, destination);
    const plan = {
      offset,
      length: bmap?.imageSize ?? source.size,
      packing: source.packing,
      bmap: bmap?.path,
    };
    if ((await options.confirm?.(plan)) === false) return 0;

    const disk = openDisk(destination, { write: true });
    const burner = new Burner({ ...options, name, source, bmap, offset, verify }, disk);
    return await burner.run().finally(() => disk.close());
  } finally {
    ended.abort();
  }
}
