import { PioctlError } from '../errors.js';
import { MORE_DATA } from '../native/addon.js';
import type { Framing } from '../native/file.js';
import type { Ioctl, Reply } from './define.js';
import { decode, encode, usize, viewOf } from './layout.js';
import type { System } from './system.js';

const DEFAULT_MAX_REPLY = 16 * 2 ** 20;
const NOTHING = new Uint8Array(0);
/** A driver answers one of these when the reply does not fit at all. */
const TOO_SMALL = ['ERROR_INSUFFICIENT_BUFFER', 'ERROR_BAD_LENGTH'];

/** One command's trips to the driver. There is more than one only while its reply does not fit. */
export class Exchange {
  argument: Uint8Array | bigint = 0n;
  framing: Framing | undefined;
  value: unknown;
  readonly #input: Uint8Array;
  readonly #reply: Reply | undefined;
  #room: number;

  constructor(
    private readonly command: Ioctl,
    value: unknown,
    private readonly device: { readonly system: System; readonly path: string },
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
