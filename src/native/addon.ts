import { join } from 'node:path';
import { messageOf, PioctlError } from '../errors.js';
import { PACKAGE_ROOT } from '../package-root.js';

/** Zero or more is success. Below zero is the OS's error number, negated. */
export type Result = number;

/**
 * The calls of native/. Files, mappings and watches are small integers that mean something only on
 * the thread that made them. A bad argument throws; an OS failure is a negative Result.
 */
export interface Addon {
  readonly pageSize: number;

  open(path: string, flags: number): Result;
  /** Makes a file from a copy of a descriptor. */
  duplicate(descriptor: number): Result;
  close(file: number): void;
  read(file: number, bytes: Uint8Array): Result;
  write(file: number, bytes: Uint8Array): Result;
  /** See Framing. On Windows the result is the reply's length, plus MORE_DATA if it was cut short. */
  ioctl(
    file: number,
    request: number,
    argument: Uint8Array | bigint,
    pointers?: readonly number[],
    inputSize?: number,
    outputSize?: number,
  ): Result;
  /** Linux only. The page starts with the int32s file, request, size and result, and ends with the argument. */
  ioctlPage(): ArrayBuffer;
  readonly ioctlInPage: () => void;
  ioctlAsync(
    file: number,
    request: number,
    argument: Uint8Array | bigint,
    pointers: readonly number[] | undefined,
    inputSize: number | undefined,
    outputSize: number | undefined,
    cancellation: number,
  ): Promise<{ result: Result; bytes: Uint8Array }>;
  newCancellation(): number;
  /** Ends the call that has it, if that is still under way, and frees it. */
  cancel(cancellation: number): void;
  /** Calls `ready` on each turn of the event loop in which a read would not block. */
  watch(file: number, ready: () => void): Result;
  unwatch(watch: number): void;

  /** Page-aligned memory that a transfer can use while JavaScript goes on. */
  newBlock(size: number): { handle: number; buffer: ArrayBuffer };
  freeBlock(block: number): void;
  /** `transfer` is 0 to read, 1 to write and 2 to flush. The result may be short of `size`. */
  move(
    file: number,
    transfer: number,
    block: number,
    start: number,
    size: number,
    offset: number,
  ): Result;
  moveAsync(...args: Parameters<Addon['move']>): Promise<Result>;
  /** Where the next data, or else the next hole, starts in a sparse file. */
  seek(file: number, offset: number, toData: boolean): Result;

  /** `offset` need not be page-aligned. The mapping outlives its file. */
  map(file: number, offset: bigint, size: number, writable: boolean): Result;
  unmap(mapping: number): void;
  /** The allowed access sizes in bytes, ORed together. */
  widths(mapping: number): number;
  /** The first 512 MiB at most. `unmap` detaches it. */
  view(mapping: number): ArrayBuffer;
  /** Three int32s, for `storeWord`: a mapping, the index of a 32-bit word in it, and its value. */
  wordCells(): ArrayBuffer;
  /** A quicker `store`, which does not survive a bus error. */
  readonly storeWord: () => void;
  /** After a bus error, these two give undefined and false. */
  load(mapping: number, offset: number, bytes: number): number | bigint | undefined;
  store(mapping: number, offset: number, bytes: number, value: number | bigint): boolean;
  /** One access for each word of `data`, at rising offsets or at one. Gives how many came before a bus error. */
  burst(
    mapping: number,
    offset: number,
    bytes: number,
    rises: boolean,
    writes: boolean,
    data: Uint8Array,
  ): number;
  /** Runs a `struct pioctl_batch` in place. */
  runBatch(mapping: number, batch: Uint8Array): void;

  readonly windows?: WindowsCalls;
}

export interface WindowsCalls {
  errorText(error: number): string;
  /** The names in a directory of the object manager, such as \??\pioctl. */
  listObjects(directory: string): string[] | Result;
  /** Every name that can follow the device prefix, such as PhysicalDrive0. */
  dosDevices(): string[] | Result;
  /** Each ends in a backslash, which the calls below need. */
  volumeNames(): string[] | Result;
  mountPoints(volume: string): string[] | Result;
  driveType(root: string): number;
  volumeSpace(root: string): { size: number; free: number; clusterSize: number } | Result;
  volumeInformation(root: string):
    | {
        label: string;
        serial: number;
        maxComponentLength: number;
        flags: number;
        fileSystem: string;
      }
    | Result;
  displayName(path: string): string | Result;
  /** The permanent addresses of the adapters that are hardware and have a connector. */
  physicalAdapters(): Buffer[] | Result;
}

export const MORE_DATA = 2 ** 32;

let loaded: Addon | undefined;

/** What to do about an addon that does not load. */
export function addonCure(): string {
  if (process.platform !== 'linux' && process.platform !== 'win32')
    return `there is none for ${process.platform}, so reach a Linux board with --via`;
  const tools =
    process.platform === 'linux'
      ? 'g++, make and Python 3'
      : "Visual Studio's C++ tools and Python 3";
  return `install ${tools}, and run: node "${join(PACKAGE_ROOT, 'native', 'install.js')}"`;
}

export function addon(): Addon {
  try {
    loaded ??= (require('node-gyp-build') as (root: string) => Addon)(PACKAGE_ROOT);
    return loaded;
  } catch (cause) {
    const reason = messageOf(cause).trim().split('\n')[0] ?? '';
    throw new PioctlError(
      'NO_ADDON',
      `this needs the native addon, which did not load (${reason}); ${addonCure()}`,
      { cause },
    );
  }
}

/** Electron lets no ArrayBuffer stand for memory that is not its own. There, this gives undefined. */
export function ifShareable<T>(share: () => T): T | undefined {
  try {
    return share();
  } catch (error) {
    if (/external buffers/i.test(messageOf(error))) return undefined;
    throw error;
  }
}
