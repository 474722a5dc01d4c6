import { PioctlError } from '../errors.js';
import { MORE_DATA } from '../native/addon.js';
import { type Framing, NativeFile, type OpenOptions } from '../native/file.js';
import type { Ioctl, IoctlArguments, IoctlCodes, IoctlResult, Reply } from './define.js';
import { type AnyLayout, decode, encode, usize, viewOf } from './layout.js';
import type { Direction } from './request-number.js';
import { LOCAL_SYSTEM, notOn, type System } from './system.js';

const DEFAULT_MAX_REPLY = 16 * 2 ** 20;
const NOTHING = new Uint8Array(0);
/** A driver answers one of these when the reply does not fit at all. */
const TOO_SMALL = ['ERROR_INSUFFICIENT_BUFFER', 'ERROR_BAD_LENGTH'];

/** One command's trips to the driver. There is more than one only while its reply does not fit. */
class Exchange {
  argument: Uint8Array | bigint = 0n;
  framing: Framing | undefined;
  value: unknown;
  readonly #input: Uint8Array;
  readonly #reply: Reply | undefined;
  #room: number;

  constructor(
    private readonly command: Ioctl,
    value: unknown,
    private readonly device: Device,
  ) {
    const { name, layout, reply, direction, byValue } = command;
    this.#input = layout && direction !== 'read' ? encode(layout, value as never, name) : NOTHING;
    this.#reply = reply ?? (direction === 'write' ? undefined : layout);
    this.#room = this.#reply?.size ?? 0;
    if (layout && byValue && device.system === 'linux') {
      this.argument = BigInt.asUintN(
        8 * usize.size,
        BigInt(decode(layout, this.#input) as number | bigint),
      );
    } else {
      this.#frame();
    }
  }

  #frame(): void {
    const [inputSize, outputSize] = [this.#input.length, this.#room];
    if (inputSize + outputSize === 0) return;
    this.argument = new Uint8Array(Math.max(inputSize, outputSize));
    this.argument.set(this.#input);
    this.framing = { inputSize, outputSize };
  }

  #grow(): void {
    const { name, reply } = this.command;
    const limit = reply ? (reply.maxSize ?? DEFAULT_MAX_REPLY) : this.#room;
    if (this.#room >= limit) {
      const { path } = this.device;
      throw new PioctlError(
        'TOO_LONG',
        `${name} ${path}: the reply does not fit in ${limit} bytes`,
        { operation: name, path },
      );
    }
    this.#room = Math.min(limit, Math.max(2 * this.#room, 64));
    this.#frame();
  }

  /** Gives whether the exchange is over. */
  accept(result: number): boolean {
    const { argument } = this;
    const reply = this.#reply;
    if (!reply || typeof argument === 'bigint') {
      this.value = result;
      return true;
    }
    if (result >= MORE_DATA && !reply.partial) {
      this.#grow();
      return false;
    }
    const length = this.device.system === 'windows' ? result % MORE_DATA : argument.length;
    try {
      const view = viewOf(argument.subarray(0, length));
      const isWhole = (reply.wholeSize?.(view) ?? 0) <= this.#room;
      if (isWhole) this.value = reply.read(view, 0);
      else this.#grow();
      return isWhole;
    } catch (cause) {
      if (!(cause instanceof RangeError)) throw cause;
      const [{ name }, { path }] = [this.command, this.device];
      throw new PioctlError(
        'IO_ERROR',
        `${name} ${path}: a reply of ${length} bytes is too short`,
        { operation: name, path, cause },
      );
    }
  }

  /** Throws `error` again, unless more room is the cure. */
  recover(error: unknown): false {
    if (
      !this.command.reply ||
      !(error instanceof PioctlError) ||
      !TOO_SMALL.includes(error.errnoName ?? '')
    )
      throw error;
    this.#grow();
    return false;
  }
}

/** An open file, here or on another machine. */
export type Channel = Pick<
  NativeFile,
  'path' | 'ioctl' | 'ioctlAsync' | 'read' | 'write' | 'readable' | 'close'
> & {
  /** Makes a channel of a descriptor that an ioctl of this one gave. */
  adopt(descriptor: number): Channel;
};

export type LocalDevice = Device<NativeFile>;

/** An open device that takes the commands of `defineIoctl`. */
export class Device<F extends Channel = Channel> implements Disposable {
  /** @internal */
  readonly file: F;

  /** Whose codes it takes. */
  readonly system: System;

  /** @internal */
  constructor(file: F, system = LOCAL_SYSTEM) {
    this.file = file;
    this.system = system;
  }

  get path(): string {
    return this.file.path;
  }

  #request(command: IoctlCodes): number {
    const request = command[this.system];
    if (request === undefined) throw notOn(this.system, command.name, this.path);
    return request;
  }

  call<D extends Direction, L extends AnyLayout | undefined, R extends Reply | undefined>(
    command: Ioctl<D, L, R>,
    ...[value]: IoctlArguments<D, L>
  ): IoctlResult<D, L, R> {
    const exchange = new Exchange(command, value, this);
    for (let isOver = false; !isOver;) {
      try {
        isOver = exchange.accept(this.send(command, exchange.argument, exchange.framing));
      } catch (error) {
        isOver = exchange.recover(error);
      }
    }
    return exchange.value as IoctlResult<D, L, R>;
  }

  /** As `call`, on a pool thread, for a command that blocks. Only Windows can cancel one under way. */
  async callAsync<
    D extends Direction,
    L extends AnyLayout | undefined,
    R extends Reply | undefined,
  >(
    command: Ioctl<D, L, R>,
    ...rest: [...IoctlArguments<D, L>, options?: { readonly signal?: AbortSignal }]
  ): Promise<IoctlResult<D, L, R>> {
    const [value, options] = (command.direction.endsWith('write')
      ? rest
      : [undefined, ...rest]) as unknown[] as [unknown, { signal?: AbortSignal }?];
    const exchange = new Exchange(command, value, this);
    for (let isOver = false; !isOver;) {
      const { argument, framing } = exchange;
      isOver = await this.file
        .ioctlAsync(command.name, this.#request(command), argument, framing, options?.signal)
        .then(
          (result) => exchange.accept(result),
          (error: unknown) => exchange.recover(error),
        );
    }
    return exchange.value as IoctlResult<D, L, R>;
  }

  /** Sends bytes as they are. They are overwritten with the reply; on Linux, also when the call fails. */
  send(command: IoctlCodes, argument: Uint8Array | bigint, framing?: Framing): number {
    return this.file.ioctl(command.name, this.#request(command), argument, framing);
  }

  close(): void {
    this.file.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** The path goes to the OS untouched. */
export function openDevice(path: string, options?: OpenOptions): LocalDevice {
  return new Device(new NativeFile(path, options));
}
