import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import { closedError } from '../errors.js';
import { addon, type Result } from './addon.js';
import { osError } from './os-error.js';

export interface OpenOptions {
  /** The default is `read-write`. */
  readonly access?: 'read' | 'write' | 'read-write';
  /** Keeps the CPU's cache out of a mapping of /dev/mem. */
  readonly uncached?: boolean;
  readonly nonBlocking?: boolean;
  /** Fails if the device is in use, where the device supports that. */
  readonly exclusive?: boolean;
}

const ACCESS_FLAGS = { read: 1, write: 2, 'read-write': 3 } as const;

function openFlags({ access = 'read-write', ...options }: OpenOptions): number {
  if (!Object.hasOwn(ACCESS_FLAGS, access)) {
    throw new TypeError('access must be "read", "write" or "read-write"');
  }
  return (
    ACCESS_FLAGS[access] |
    (options.uncached ? 4 : 0) |
    (options.nonBlocking ? 8 : 0) |
    (options.exclusive ? 16 : 0)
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
  ioctl(
    name: string,
    request: number,
    argument: Uint8Array | bigint,
    pointers?: readonly number[],
  ): number {
    return this.#check(name, this.#addon.ioctl(this.#open, request, argument, pointers));
  }

  async ioctlAsync(name: string, request: number, argument: Uint8Array | bigint): Promise<number> {
    const { result, bytes } = await this.#addon.ioctlAsync(this.#open, request, argument);
    if (typeof argument !== 'bigint') argument.set(bytes);
    return this.#check(name, result);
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
