/** Locks, allocation maps and the other calls that only Windows has. On Linux, each says so. */
import { type ErrorCode, hasCode, misuse, PioctlError } from '../../errors.js';
import type { IoctlCodes } from '../../ioctl/define.js';
import { type LocalDevice, openDevice } from '../../ioctl/device.js';
import { LOCAL_SYSTEM, notOn } from '../../ioctl/system.js';
import type { OpenOptions } from '../../native/file.js';
import { sleepSync } from '../../sleep.js';
import { closing, ifAnswered } from '../attempts.js';
import * as ioctls from './catalogue.js';

/** A virus scanner or the indexer often has a volume for a moment after it is mounted. */
const LOCK_WAIT_MS = 15_000;
const LOCK_PAUSE_MS = 200;

/** One page of a bitmap: bit N, counted from each byte's lowest, is for the unit `first + N`. */
export interface BitmapPage {
  readonly first: number;
  readonly count: number;
  readonly bits: Uint8Array;
}

/** `E:` and a volume's name both have a form that CreateFile takes. Other paths are files. */
export function devicePath(path: string): string | undefined {
  if (/^[a-z]:\\?$/i.test(path)) return `\\\\.\\${path.slice(0, 2)}`;
  return /^\\\\[.?]\\([^\\]+|GLOBALROOT\\Device\\([^\\]+|Harddisk\d+\\[^\\]+))\\?$/i.test(path)
    ? path.replace(/\\$/, '')
    : undefined;
}

function open(command: IoctlCodes, path: string, options: OpenOptions): LocalDevice {
  if (LOCAL_SYSTEM !== 'windows') throw notOn(LOCAL_SYSTEM, command.name);
  return openDevice(devicePath(path) ?? path, options);
}

/** Runs a generator with a device that closes when the generator ends, or is left. */
function* paging<T>(
  device: LocalDevice,
  pages: (device: LocalDevice) => Generator<T>,
): Generator<T> {
  try {
    yield* pages(device);
  } finally {
    device.close();
  }
}

/** Tries again while `take` fails with one of these codes, which mean that another program has it. */
export function whenFree<T>(path: string, codes: readonly ErrorCode[], take: () => T): T {
  const endMs = performance.now() + LOCK_WAIT_MS;
  for (;;) {
    try {
      return take();
    } catch (error) {
      if (!hasCode(error, ...codes)) throw error;
      if (performance.now() > endMs)
        throw error.explain(
          `${path} cannot be locked; close the programs that have files open on it`,
          'BUSY',
        );
    }
    sleepSync(LOCK_PAUSE_MS);
  }
}

/** While it lasts, no one else can use the volume. */
export class VolumeLock implements Disposable {
  /** @internal It takes over `device`. */
  constructor(readonly device: LocalDevice) {
    try {
      whenFree(device.path, ['PERMISSION_DENIED', 'BUSY'], () =>
        device.call(ioctls.FSCTL_LOCK_VOLUME),
      );
    } catch (error) {
      device.close();
      throw error;
    }
  }

  dismount(): void {
    this.device.call(ioctls.FSCTL_DISMOUNT_VOLUME);
  }

  unlock(): void {
    ifAnswered(() => this.device.call(ioctls.FSCTL_UNLOCK_VOLUME));
    this.device.close();
  }

  [Symbol.dispose](): void {
    this.unlock();
  }
}

export function lockVolume(path: string): VolumeLock {
  const tryOpen = (access: 'read' | 'read-write'): LocalDevice =>
    open(ioctls.FSCTL_LOCK_VOLUME, path, { access });
  // An optical drive may open only for reading.
  return new VolumeLock(ifAnswered(() => tryOpen('read-write')) ?? tryOpen('read'));
}

function stuck({ path }: LocalDevice): PioctlError {
  return new PioctlError('IO_ERROR', `${path} gave a page that does not follow the one before`, {
    path,
  });
}

/** Which of a volume's clusters are in use. */
export function* volumeBitmap(path: string): Generator<BitmapPage> {
  yield* paging(open(ioctls.FSCTL_GET_VOLUME_BITMAP, path, { access: 'read' }), function* (device) {
    for (let next = 0, end = 1; next < end;) {
      const { startingLcn, bitmapSize, bits } = device.call(ioctls.FSCTL_GET_VOLUME_BITMAP, next);
      const page = {
        first: Number(startingLcn),
        count: Math.min(Number(bitmapSize), 8 * bits.length),
        bits,
      };
      if (page.first !== next || page.count < 1) throw stuck(device);
      [next, end] = [next + page.count, next + Number(bitmapSize)];
      yield page;
    }
  });
}

/** Which slabs of a thin disk are mapped. Windows asks for the right to write, though nothing is written. */
export function* allocationMap(
  path: string,
): Generator<BitmapPage & { readonly slabSize: number }> {
  yield* paging(open(ioctls.QUERY_ALLOCATION, path, { access: 'read-write' }), function* (device) {
    const size = Number(device.call(ioctls.IOCTL_DISK_GET_LENGTH_INFO));
    for (let at = 0; at < size;) {
      const state = device.call(ioctls.QUERY_ALLOCATION, {
        startingOffset: at,
        lengthInBytes: size - at,
      });
      const [slabSize, bits] = [Number(state.slabSizeInBytes), state.slabAllocationBitMap];
      const count = Math.min(state.slabAllocationBitMapBitCount, 8 * bits.length);
      // A last slab that is not whole is never reported.
      if (count === 0 && size - at < slabSize) return;
      if (count * slabSize < 1 || state.slabOffsetDeltaInBytes) throw stuck(device);
      yield { first: at / slabSize, count, bits, slabSize };
      at += count * slabSize;
    }
  });
}

/** Where a file's clusters lie on its volume. `lcn` is undefined for a hole. */
export function* retrievalPointers(
  path: string,
): Generator<{ vcn: number; lcn: number | undefined; clusters: number }> {
  yield* paging(
    open(ioctls.FSCTL_GET_RETRIEVAL_POINTERS, path, { access: 'none' }),
    function* (device) {
      for (let vcn = 0; ;) {
        let extents;
        try {
          ({ extents } = device.call(ioctls.FSCTL_GET_RETRIEVAL_POINTERS, vcn));
        } catch (error) {
          if (error instanceof PioctlError && error.errnoName === 'ERROR_HANDLE_EOF') return;
          throw error;
        }
        if (extents.length === 0) return;
        for (const { nextVcn, lcn } of extents) {
          if (nextVcn <= vcn) throw stuck(device);
          yield { vcn, lcn: lcn < 0 ? undefined : Number(lcn), clusters: Number(nextVcn) - vcn };
          vcn = Number(nextVcn);
        }
      }
    },
  );
}

/** The sector of a volume at which cluster 0 starts. */
export function retrievalPointerBase(path: string): number {
  const command = ioctls.FSCTL_GET_RETRIEVAL_POINTER_BASE;
  return Number(closing(open(command, path, { access: 'read' }), (device) => device.call(command)));
}

/** Tells a disk to put spare blocks in the place of these. What they held may be lost. */
export function reassignBlocks(path: string, blocks: readonly (number | bigint)[]): void {
  const isBlock = (block: number | bigint): boolean =>
    (typeof block === 'bigint' || Number.isSafeInteger(block)) && block >= 0;
  if (blocks.length === 0 || !blocks.every(isBlock))
    throw misuse('INVALID', 'give one or more block numbers, each 0 or more');
  closing(open(ioctls.IOCTL_DISK_REASSIGN_BLOCKS, path, { access: 'read-write' }), (device) => {
    if (blocks.every((block) => block < 2 ** 32))
      device.call(ioctls.IOCTL_DISK_REASSIGN_BLOCKS, blocks.map(Number));
    else device.call(ioctls.IOCTL_DISK_REASSIGN_BLOCKS_EX, blocks);
  });
}
