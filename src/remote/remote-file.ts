import { closedError, PioctlError } from '../errors.js';
import type { Channel } from '../ioctl/device.js';
import { linuxError } from '../native/os-error.js';
import type { Request } from './connection.js';
import { MAX_PAYLOAD, TYPE } from './protocol.js';
import type { RemoteHost } from './remote-host.js';

const EAGAIN = 11;
/** A notice can be lost, and a link can die, so a reader asks again this often. */
const REMINDER_MS = 1000;

/** One of the agent's handles. */
export class RemoteFile implements Channel {
  /** How long a write or the close may take on the board. */
  waitMs = 0;
  readonly #waiters = new Set<() => void>();
  #isOpen = true;

  /** `opening` is what the agent said as it opened it. */
  constructor(
    readonly host: RemoteHost,
    readonly handle: number,
    readonly path: string,
    readonly opening?: Uint8Array,
  ) {
    host.files.set(handle, this);
  }

  #send(
    operation: string,
    request: Pick<Request, 'type'> & Partial<Request>,
    into?: Uint8Array,
  ): number {
    if (!this.#isOpen) throw closedError(this.path);
    const { value, payload } = this.host.link.request(operation, {
      ...request,
      handle: this.handle,
    });
    into?.set(payload.subarray(0, into.length));
    if (value < 0) throw linuxError(-value, operation, this.path);
    return value;
  }

  ioctl(name: string, request: number, argument: Uint8Array | bigint): number {
    if (typeof argument === 'bigint')
      throw new TypeError('the agent takes only ioctls that pass bytes');
    return this.#send(name, { type: TYPE.ioctl, value: request | 0, payload: argument }, argument);
  }

  ioctlAsync(name: string, request: number, argument: Uint8Array | bigint): Promise<number> {
    return new Promise((resolve) => resolve(this.ioctl(name, request, argument)));
  }

  read(bytes: Uint8Array): number | undefined {
    try {
      return this.#send(
        'read',
        { type: TYPE.read, value: Math.min(bytes.length, MAX_PAYLOAD) },
        bytes,
      );
    } catch (error) {
      if (error instanceof PioctlError && error.errno === EAGAIN) return undefined;
      throw error;
    }
  }

  write(bytes: Uint8Array): number {
    return this.#send('write', {
      type: TYPE.write,
      payload: bytes.subarray(0, MAX_PAYLOAD),
      waitMs: this.waitMs,
    });
  }

  /** It may also resolve when there is nothing to read. */
  async readable(signal?: AbortSignal): Promise<void> {
    if (signal?.aborted) return;
    this.#send('wait', { type: TYPE.watch });
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#waiters.delete(wake);
        signal?.removeEventListener('abort', wake);
        resolve();
      };
      const timer = setTimeout(wake, REMINDER_MS);
      this.#waiters.add(wake);
      signal?.addEventListener('abort', wake);
    });
  }

  wake(): void {
    for (const wake of this.#waiters) wake();
  }

  adopt(handle: number): RemoteFile {
    return new RemoteFile(this.host, handle, this.path);
  }

  /** Its agent has gone, and the next one will give its handle to another file. */
  lose(): void {
    this.#isOpen = false;
    this.wake();
  }

  close(): void {
    if (!this.#isOpen) return;
    try {
      this.#send('close', { type: TYPE.close, waitMs: this.waitMs });
    } catch (error) {
      // A link that has failed has closed it too.
      if (!(error instanceof PioctlError)) throw error;
    }
    this.#isOpen = false;
    this.wake();
    this.host.forget(this);
  }
}
