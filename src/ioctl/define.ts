import type { AnyLayout, Input, Output } from './layout.js';
import {
  type Direction,
  DIRECTIONS,
  encodeLinux,
  encodeWindows,
  unsignedField,
  type WindowsRequest,
} from './request-number.js';

/** A reply that has another form than the input, or whose length varies. */
export interface Reply<T = unknown> {
  /** The room to offer at first. If the driver asks for more, it is doubled, up to `maxSize`. */
  readonly size: number;
  readonly maxSize?: number;
  /** Takes a reply that was cut short, instead of asking again with more room. */
  readonly partial?: boolean;
  /** For a driver that cuts its reply short and still succeeds: the whole length, as the reply gives it. */
  wholeSize?(view: DataView): number;
  /** `view` ends where the reply does. */
  read(view: DataView, at: number): T;
}

export interface IoctlSpec<
  D extends Direction,
  L extends AnyLayout | undefined,
  R extends Reply | undefined = undefined,
> {
  /** For error messages. */
  readonly name?: string;
  /** `write` sends the layout to the driver, and `read` gets it back. */
  readonly direction: D;
  /** The driver's magic byte, or its character. With `number`, it gives both systems' codes. */
  readonly type?: number | string;
  readonly number?: number;
  readonly layout?: L;
  /** What comes back, if that is not the layout. Any layout will do. */
  readonly reply?: R;
  /** On Linux, the argument is the integer itself, not a pointer to it. */
  readonly byValue?: boolean;
  /** A fixed request number, for a command that does not follow `_IOC`. */
  readonly linux?: number;
  /** A fixed control code, or the parts of one that differ from the defaults. */
  readonly windows?: number | Partial<WindowsRequest>;
}

/** A command's identity. A code is undefined on a system that lacks the command. */
export interface IoctlCodes {
  readonly name: string;
  readonly direction: Direction;
  readonly linux: number | undefined;
  readonly windows: number | undefined;
}

export interface Ioctl<
  D extends Direction = Direction,
  L extends AnyLayout | undefined = AnyLayout | undefined,
  R extends Reply | undefined = Reply | undefined,
> extends IoctlCodes {
  readonly direction: D;
  readonly layout: L;
  readonly reply: R;
  readonly byValue: boolean;
}

export type IoctlArguments<D, L> = D extends 'write' | 'read-write' ? [value: Input<L>] : [];
/** What the driver filled in, or else the call's own return value. */
export type IoctlResult<D, L, R> = R extends Reply
  ? Output<R>
  : D extends 'read' | 'read-write'
    ? Output<L>
    : number;

type AnySpec = IoctlSpec<Direction, AnyLayout | undefined, Reply | undefined>;

function magicByte({ type }: AnySpec): number | undefined {
  if (typeof type !== 'string') return type;
  if (type.length !== 1) throw new TypeError(`type must be one character, not "${type}"`);
  return type.charCodeAt(0);
}

function linuxCode(spec: AnySpec): number | undefined {
  const type = magicByte(spec);
  const { direction, number, linux } = spec;
  if (linux !== undefined) return unsignedField('linux', linux, 32);
  if (type === undefined || number === undefined) return undefined;
  return encodeLinux({
    direction,
    type,
    number,
    size: Math.max(spec.layout?.size ?? 0, spec.reply?.size ?? 0),
  });
}

/** The defaults lie in the ranges that Windows leaves to vendors. */
function windowsCode(spec: AnySpec): number | undefined {
  if (typeof spec.windows === 'number') return unsignedField('windows', spec.windows, 32);
  const type = magicByte(spec);
  const {
    deviceType = type === undefined ? undefined : 0x8000 + type,
    function: code = spec.number === undefined ? undefined : 0x800 + spec.number,
    method = 'buffered',
    access = 'any',
  } = spec.windows ?? {};
  if (deviceType === undefined || code === undefined) return undefined;
  return encodeWindows({ deviceType, function: code, method, access });
}

/** Declares a command once, for Linux and for Windows. */
export function defineIoctl<
  D extends Direction,
  L extends AnyLayout | undefined = undefined,
  R extends Reply | undefined = undefined,
>(spec: IoctlSpec<D, L, R>): Ioctl<D, L, R> {
  const { name = 'ioctl', direction, layout, reply, byValue = false } = spec;
  if (!DIRECTIONS.includes(direction)) {
    throw new TypeError(`${name}: direction must be one of ${DIRECTIONS.join(', ')}`);
  }
  if (reply && !direction.startsWith('read'))
    throw new TypeError(`${name}: a reply needs a direction that reads`);
  if (
    (direction === 'none' || (direction === 'read' && reply !== undefined)) !==
    (layout === undefined)
  ) {
    throw new TypeError(
      `${name}: give a layout unless nothing but a reply, or nothing at all, is passed`,
    );
  }
  if (byValue && (direction !== 'write' || (layout?.size ?? 0) > 8)) {
    throw new TypeError(`${name}: byValue needs the direction "write" and an integer layout`);
  }

  const [linux, windows] = [linuxCode(spec), windowsCode(spec)];
  if (linux === undefined && windows === undefined) {
    throw new TypeError(`${name}: give type and number, or a fixed linux or windows code`);
  }
  return Object.freeze({
    name,
    direction,
    layout: layout as L,
    reply: reply as R,
    byValue,
    linux,
    windows,
  });
}
