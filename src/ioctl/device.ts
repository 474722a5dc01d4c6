import { PioctlError } from '../errors.js';
import { NativeFile, type OpenOptions } from '../native/file.js';
import type { Ioctl, IoctlArguments, IoctlCodes, IoctlResult } from './define.js';
import { type AnyLayout, decode, encode, usize } from './layout.js';
import type { Direction } from './request-number.js';

function toArgument(
  { name, layout, direction, byValue }: Ioctl,
  value: unknown,
): Uint8Array | bigint {
  if (!layout) return 0n;
  if (direction === 'read') return new Uint8Array(layout.size);
  const bytes = encode(layout, value as never, name);
  if (!byValue) return bytes;
  return BigInt.asUintN(8 * usize.size, BigInt(decode(layout, bytes) as number | bigint));
}

function toResult(
  { layout, direction }: Ioctl,
  argument: Uint8Array | bigint,
  result: number,
): unknown {
  if (!layout || direction === 'write' || typeof argument === 'bigint') return result;
  return decode(layout, argument);
}

/** An open device that takes the commands of `defineIoctl`. */
export class Device implements Disposable {
  /** @internal */
  readonly file: NativeFile;

  /** @internal */
  constructor(file: NativeFile) {
    this.file = file;
  }

  get path(): string {
    return this.file.path;
  }

  #request({ name, linux }: IoctlCodes): number {
    if (linux !== undefined) return linux;
    throw new PioctlError('UNSUPPORTED', `${name} is not on Linux`, {
      operation: name,
      path: this.path,
    });
  }

  call<D extends Direction, L extends AnyLayout | undefined>(
    command: Ioctl<D, L>,
    ...[value]: IoctlArguments<D, L>
  ): IoctlResult<D, L> {
    const argument = toArgument(command, value);
    return toResult(command, argument, this.send(command, argument)) as IoctlResult<D, L>;
  }

  /** As `call`, on a pool thread, for a command that blocks. */
  async callAsync<D extends Direction, L extends AnyLayout | undefined>(
    command: Ioctl<D, L>,
    ...[value]: IoctlArguments<D, L>
  ): Promise<IoctlResult<D, L>> {
    const argument = toArgument(command, value);
    const result = await this.file.ioctlAsync(command.name, this.#request(command), argument);
    return toResult(command, argument, result) as IoctlResult<D, L>;
  }

  /**
   * Sends bytes as they are, for an argument whose length varies. They are overwritten with the
   * reply, also when the call fails. `pointers` lists, in order, where the bytes hold a pointer; write
   * each as an offset into the bytes.
   */
  send(command: IoctlCodes, argument: Uint8Array | bigint, pointers?: readonly number[]): number {
    return this.file.ioctl(command.name, this.#request(command), argument, pointers);
  }

  close(): void {
    this.file.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

export function openDevice(path: string, options?: OpenOptions): Device {
  return new Device(new NativeFile(path, options));
}
