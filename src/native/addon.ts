import { join } from 'node:path';
import { messageOf, PioctlError } from '../errors.js';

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

  /** `offset` need not be page-aligned. The mapping outlives its file. */
  map(file: number, offset: bigint, size: number, writable: boolean): Result;
  unmap(mapping: number): void;
  /** The allowed access sizes in bytes, ORed together. */
  widths(mapping: number): number;
  /** The first 512 MiB at most. `unmap` detaches it. */
  view(mapping: number): ArrayBuffer;
  load(mapping: number, offset: number, bytes: number): number | bigint;
  store(mapping: number, offset: number, bytes: number, value: number | bigint): void;
  /** Runs a `struct pioctl_batch` in place. */
  runBatch(mapping: number, batch: Uint8Array): void;

  readonly windows?: WindowsCalls;
}

export interface WindowsCalls {
  errorText(error: number): string;
  /** The names in a directory of the object manager, such as \??\pioctl. */
  listObjects(directory: string): string[] | Result;
}

export const MORE_DATA = 2 ** 32;

let loaded: Addon | undefined;

export function addon(): Addon {
  try {
    loaded ??= (require('node-gyp-build') as (root: string) => Addon)(join(__dirname, '..', '..'));
    return loaded;
  } catch (cause) {
    const reason = messageOf(cause).trim().split('\n')[0] ?? '';
    throw new PioctlError(
      'NO_ADDON',
      `the native addon did not load (${reason}); build it with "npm rebuild pioctl"`,
      { cause },
    );
  }
}
