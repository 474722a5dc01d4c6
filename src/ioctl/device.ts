import { type Framing, NativeFile, type OpenOptions } from '../native/file.js';
import { IoctlPage } from '../native/ioctl-page.js';
import type { Ioctl, IoctlArguments, IoctlCodes, IoctlResult, Reply } from './define.js';
import { Exchange } from './exchange.js';
import type { AnyLayout } from './layout.js';
import type { Direction } from './request-number.js';
import { LOCAL_SYSTEM, notOn, type System } from './system.js';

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

  readonly #page: IoctlPage | undefined;

  /** @internal */
  constructor(file: F, system = LOCAL_SYSTEM) {
    this.file = file;
    this.system = system;
    this.#page = file instanceof NativeFile && system === 'linux' ? IoctlPage.shared : undefined;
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
    ...value: IoctlArguments<D, L>
  ): IoctlResult<D, L, R>;
  call(command: Ioctl, value?: unknown): unknown {
    const page = this.#page;
    const { name, layout, linux, direction } = command;
    if (!page || page.isBusy || !layout || linux === undefined || command.reply || command.byValue)
      return this.#exchange(command, value);
    const { size } = layout;
    if (size === 0 || size > IoctlPage.MAX_ARGUMENT) return this.#exchange(command, value);

    page.isBusy = true;
    try {
      page.clear(size);
      if (direction !== 'read') layout.write(page.view, page.end - size, value as never, name);
      const result = (this.file as Channel as NativeFile).ioctlInPage(name, linux, page, size);
      return direction === 'write' ? result : layout.read(page.view, page.end - size);
    } finally {
      page.isBusy = false;
    }
  }

  #exchange(command: Ioctl, value: unknown): unknown {
    const exchange = new Exchange(command, value, this);
    for (let isOver = false; !isOver;) {
      try {
        isOver = exchange.accept(this.send(command, exchange.argument, exchange.framing));
      } catch (error) {
        isOver = exchange.recover(error);
      }
    }
    return exchange.value;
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
