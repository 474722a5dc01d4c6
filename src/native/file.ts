import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import { closedError } from '../errors.js';
import { addon, type Result } from './addon.js';
import type { Block } from './block.js';
import type { IoctlPage } from './ioctl-page.js';
import { osError } from './os-error.js';

export interface OpenOptions {
  /** The default is `read-write`. `none` is enough for some queries on Windows; Linux takes it as `read`. */
  readonly access?: 'none' | 'read' | 'write' | 'read-write';
  /** On Windows, what others may do meanwhile. The default is `read-write`. */
  readonly share?: 'none' | 'read' | 'write' | 'read-write';
  /** Keeps the CPU's cache out of a mapping of /dev/mem. */
  readonly uncached?: boolean;
  /** Goes past the OS's cache. Transfers must then be whole, aligned sectors. */
  readonly direct?: boolean;
  readonly nonBlocking?: boolean;
  /** On Linux, fails if a block device is in use. */
  readonly exclusive?: boolean;
}

/** What the OS needs to know about an ioctl's bytes. */
export interface Framing {
  /** Where they hold a pointer, in order. Each is written as an offset into the bytes. */
  readonly pointers?: readonly number[] | undefined;
  /** On Windows, how many are input, and how many are room for the reply. Each defaults to all. */
  readonly inputSize?: number | undefined;
  readonly outputSize?: number | undefined;
}

const TRANSFERS = ['read', 'write', 'flush'] as const;
export type Transfer = (typeof TRANSFERS)[number];

const RIGHTS = ['none', 'read', 'write', 'read-write'];

function openFlags({
  access = 'read-write',
  share = 'read-write',
  ...options
}: OpenOptions): number {
  const [wanted, shared] = [RIGHTS.indexOf(access), RIGHTS.indexOf(share)];
  if (wanted < 0 || shared < 0)
    throw new TypeError(`access and share must be one of ${RIGHTS.join(', ')}`);
  return (
    wanted |
    (options.uncached ? 4 : 0) |
    (options.nonBlocking ? 8 : 0) |
    (options.exclusive ? 16 : 0) |
    ((3 - shared) << 5) |
    (options.direct ? 128 : 0)
  );
}

/** An open file of the addon. It never creates or truncates one. */
export class NativeFile {
  readonly #addon = addon();
  readonly #waiters = new Set<() => void>();
  #handle: number;

  /** A number is a descriptor that a driver has handed over. It is closed, and a copy is kept. */
  constructor(
    readonly path: string,
    options: OpenOptions | number = {},
  ) {
    if (typeof options === 'number') {
      const result = this.#addon.duplicate(options);
      closeSync(options);
      this.#handle = this.#check('dup', result);
    } else {
      this.#handle = this.#check('open', this.#addon.open(path, openFlags(options)));
    }
  }

  adopt(descriptor: number): NativeFile {
    return new NativeFile(this.path, descriptor);
  }

  get #open(): number {
    if (this.#handle < 0) throw closedError(this.path);
    return this.#handle;
  }

  #check(operation: string, result: Result): number {
    if (result < 0) throw osError(-result, operation, this.path);
    return result;
  }

  /** `argument` receives the reply, also when the call fails. */
  ioctl(name: string, request: number, argument: Uint8Array | bigint, framing?: Framing): number {
    const [calls, file] = [this.#addon, this.#open];
    const result = framing
      ? calls.ioctl(
          file,
          request,
          argument,
          framing.pointers,
          framing.inputSize,
          framing.outputSize,
        )
      : calls.ioctl(file, request, argument);
    return this.#check(name, result);
  }

  ioctlInPage(name: string, request: number, page: IoctlPage, size: number): number {
    return this.#check(name, page.call(this.#open, request, size));
  }

  /** On Windows, an abort or a close cancels the call. Linux has no way to. */
  async ioctlAsync(
    name: string,
    request: number,
    argument: Uint8Array | bigint,
    framing: Framing = {},
    signal?: AbortSignal,
  ): Promise<number> {
    signal?.throwIfAborted();
    const cancellation = this.#addon.newCancellation();
    const cancel = (): void => {
      signal?.removeEventListener('abort', cancel);
      if (this.#waiters.delete(cancel)) this.#addon.cancel(cancellation);
    };
    this.#waiters.add(cancel);
    signal?.addEventListener('abort', cancel);
    try {
      const { pointers, inputSize, outputSize } = framing;
      const { result, bytes } = await this.#addon.ioctlAsync(
        this.#open,
        request,
        argument,
        pointers,
        inputSize,
        outputSize,
        cancellation,
      );
      if (typeof argument !== 'bigint') argument.set(bytes);
      if (result < 0) signal?.throwIfAborted();
      return this.#check(name, result);
    } finally {
      cancel();
    }
  }

  /** Returns the number of bytes read, or undefined if there are none yet. It never waits. */
  read(bytes: Uint8Array): number | undefined {
    const result = this.#addon.read(this.#open, bytes);
    return result === -constants.errno.EAGAIN ? undefined : this.#check('read', result);
  }

  write(bytes: Uint8Array): number {
    return this.#check('write', this.#addon.write(this.#open, bytes));
  }

  /** Resolves when a read would not block, when the file is closed, or when `signal` aborts. */
  async readable(signal?: AbortSignal): Promise<void> {
    if (signal?.aborted) return;
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        this.#waiters.delete(wake);
        signal?.removeEventListener('abort', wake);
        this.#addon.unwatch(watch);
        resolve();
      };
      const watch = this.#check('poll', this.#addon.watch(this.#open, wake));
      this.#waiters.add(wake);
      signal?.addEventListener('abort', wake);
    });
  }

  /** One transfer between the file and part of a block. Gives how many bytes it moved. */
  move(transfer: Transfer, block: Block, start: number, size: number, offset: number): number {
    return this.#check(
      transfer,
      this.#addon.move(this.#open, TRANSFERS.indexOf(transfer), block.handle, start, size, offset),
    );
  }

  async moveAsync(
    transfer: Transfer,
    block: Block,
    start: number,
    size: number,
    offset: number,
  ): Promise<number> {
    return this.#check(
      transfer,
      await this.#addon.moveAsync(
        this.#open,
        TRANSFERS.indexOf(transfer),
        block.handle,
        start,
        size,
        offset,
      ),
    );
  }

  /** Where the next data, or else the next hole, starts. It throws NOT_FOUND if no data follows. */
  seek(offset: number, toData: boolean): number {
    return this.#check('seek', this.#addon.seek(this.#open, offset, toData));
  }

  /** Returns the addon's handle of a new mapping. */
  map(offset: bigint, size: number, writable: boolean): number {
    return this.#check('mmap', this.#addon.map(this.#open, offset, size, writable));
  }

  close(): void {
    if (this.#handle < 0) return;
    this.#addon.close(this.#handle);
    this.#handle = -1;
    for (const wake of this.#waiters) wake();
  }
}
