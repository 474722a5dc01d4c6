import { statSync } from 'node:fs';
import { badInput } from '../errors.js';
import { chunksOf, compareChunks, copyChunks, stopped, type StreamOptions } from './copy.js';
import { checkRange, CHUNK_BYTES, type Disk, openDisk, refuseSystemDisk } from './disk.js';
import { system } from './system.js';
import type { Range } from './types.js';

export interface WriteOptions extends StreamOptions {
  readonly offset?: number | undefined;
  /** The default is to read it all back. */
  readonly verify?: boolean;
}

export function isSamePlace(a: string, b: string): boolean {
  const identity = (path: string): string => {
    const status = path.startsWith('\\\\.\\')
      ? undefined
      : statSync(path, { bigint: true, throwIfNoEntry: false });
    return status?.ino ? `${status.dev} ${status.ino}` : path.toLowerCase();
  };
  return identity(a) === identity(b);
}

function sizeOf(path: string): number {
  const disk = openDisk(path);
  disk.close();
  return disk.size;
}

/** Refuses all that can be refused without touching `destination`. Gives the range that would be written. */
export function checkWrite(image: string, destination: string, offset = 0): Range {
  const range = { offset, length: sizeOf(image) };
  if (range.length === 0) throw badInput(`${image} is empty`, { path: image });
  refuseSystemDisk(destination);
  checkRange(range, sizeOf(destination), destination);
  if (isSamePlace(image, destination))
    throw badInput(`${image} cannot be written onto itself`, { path: image });
  return range;
}

/** The range, as the part to write first and the part to write last. */
function inOrder({ offset, length }: Range, disk: Disk): [Range, Range] {
  const held =
    disk.isDevice && system.writesTableLast
      ? Math.min(length, Math.max(0, CHUNK_BYTES - offset))
      : 0;
  return [
    { offset: offset + held, length: length - held },
    { offset, length: held },
  ];
}

async function stream(
  image: Disk,
  disk: Disk,
  range: Range,
  { signal, onProgress, verify = true }: WriteOptions,
): Promise<void> {
  const [total, order] = [range.length, inOrder(range, disk)];
  let [done, verified] = [0, 0];
  try {
    await copyChunks(image, disk, chunksOf(order), -range.offset, signal, ({ length }) => {
      done += length;
      onProgress?.({ phase: 'write', done, total });
    });
    await disk.flush();
  } catch (error) {
    const isSafe = await disk.flush().then(
      () => true,
      () => false,
    );
    const howFar = `${done} of ${total} bytes were written to ${disk.path}, from byte ${order[0].offset} on`;
    throw stopped(error, signal, `${howFar}${isSafe ? '' : ', and may not have reached it'}`);
  }
  if (!verify) return;
  try {
    await compareChunks(image, disk, chunksOf([range]), -range.offset, signal, ({ length }) => {
      verified += length;
      onProgress?.({ phase: 'verify', done: verified, total });
    });
  } catch (error) {
    throw stopped(error, signal, `all ${total} bytes were written, and ${verified} verified`);
  }
}

/** Writes, flushes and verifies. The bytes around the image stay as they are. Gives its length. */
export async function writeImage(
  imagePath: string,
  destination: string,
  options: WriteOptions = {},
): Promise<number> {
  const range = checkWrite(imagePath, destination, options.offset);
  options.signal?.throwIfAborted();
  const image = openDisk(imagePath);
  let disk;
  try {
    disk = openDisk(destination, { write: true });
    await stream(image, disk, range, options);
    return range.length;
  } finally {
    disk?.close();
    image.close();
  }
}
