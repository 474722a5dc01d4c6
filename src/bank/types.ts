import type { PioctlError } from '../errors.js';
import type { EventSource } from '../event-stream.js';
import type { Clock } from './clock.js';
import type { Channel, PioOptions } from './pio/options.js';

export const WIDTHS = [8, 16, 32, 64] as const;
export type Width = (typeof WIDTHS)[number];

/** An unsigned `number` up to 32 bits, and a `bigint` at 64. */
export type Value = number | bigint;

export interface BankInfo {
  readonly name: string;
  /** What reaches the registers. */
  readonly backend: 'driver' | 'mapped' | 'simulator' | 'i2c' | (string & {});
  /** What else there is to know, such as which ports of a design are its bus. */
  readonly details?: string;
  /** In bytes. */
  readonly size: number;
  /** The physical address, where there is one. */
  readonly address?: bigint;
  readonly widths: readonly Width[];
  /** The width of a call that states none; 32 if unset. One not in `widths` gives way to the first. */
  readonly defaultWidth?: Width | undefined;
  /** Set where a register has fewer bits than its access, as a 9-bit one on SPI does. */
  readonly valueBits?: number | undefined;
  /** Set for a chip that has no way to be read. */
  readonly writeOnly?: boolean | undefined;
  readonly readOnly: boolean;
  /** Whether `modify`, and a batch without waits, are atomic between processes. */
  readonly atomic: boolean;
  /** Whether a bank of the driver can be opened with `mmap: true`. */
  readonly mappable?: boolean;
  /** Set for a chip, whose offsets need no alignment: what they count. `size` counts the same. */
  readonly addressing?: Addressing | undefined;
  /** Set if the bank is an Avalon PIO or an AXI GPIO. */
  readonly pio?: PioOptions | undefined;
}

export type Addressing = 'byte' | 'register';
export type Endian = 'little' | 'big';

/** What a user's backend must say of itself. The rest has defaults. */
export type BackendInfo = Pick<BankInfo, 'size'> & Partial<BankInfo>;

/** One interrupt. */
export interface BankEvent {
  /** The pending bits that were asked for. It is 0 where nothing says what is pending, as on UIO. */
  readonly status: number;
  /** On the clock of `process.hrtime.bigint()`, on the machine that has the bank. */
  readonly timestampNs: bigint;
  /** Counts this reader's events from 1. */
  readonly sequence: number;
  /** How many events were lost just before this one, because the reader's queue was full. */
  readonly dropped: number;
  /** Nobody kept up, so the interrupt was masked for a while, and events went uncounted. */
  readonly stalled: boolean;
}

/** The output latch of a PIO, where all its users share one copy. */
export interface Latch {
  /** Costs no bus access. */
  peek(channel: Channel): number;
  /** Writes `(latch & ~clear) ^ flip` atomically, and gives the old latch. An output port is read first. */
  update(clear: number, flip: number, channel: Channel): number;
}

/** The ports of a simulated design that are not its bus, its clock or its reset. */
export interface Ports {
  readonly list: readonly {
    readonly name: string;
    readonly width: number;
    readonly isOutput: boolean;
  }[];
  read(index: number): bigint;
  write(index: number, value: bigint): void;
}

interface At {
  readonly offset: number;
  /** The default is the bank's `defaultWidth`. */
  readonly width?: Width;
}

export interface Condition {
  /** The default is every bit. */
  readonly mask?: Value;
  readonly value: Value;
  readonly timeoutMs: number;
  readonly width?: Width;
}

export type Operation =
  | (At & { readonly op: 'read' })
  | (At & { readonly op: 'write'; readonly value: Value })
  | (At & { readonly op: 'modify'; readonly mask: Value; readonly value: Value })
  | (At & Condition & { readonly op: 'poll' })
  | { readonly op: 'delay'; readonly durationMs: number };

/** One bus access. */
export interface Access {
  readonly bank: string;
  readonly kind: 'read' | 'write';
  readonly offset: number;
  readonly width: Width;
  readonly value: Value;
}

/** A backend of a user's, which has yet to be told what it left out. */
export type UserBackend = Omit<Backend, 'info'> & { readonly info: BackendInfo };

/** An Operation that has been checked. Unused fields are zero, and values have their width's type. */
export interface Step {
  readonly op: Operation['op'];
  readonly offset: number;
  readonly width: Width;
  readonly mask: Value;
  readonly value: Value;
  readonly waitUs: number;
}

export interface Outcome {
  /** One for each step that ran to its end: what it read, if it reads. */
  readonly results: (Value | undefined)[];
  /** Why the next step did not. */
  readonly error?: PioctlError;
}

/** Accesses of one width and direction, `stride` offsets apart. `bytes` has their words, little-endian. */
export interface Burst {
  readonly op: 'read' | 'write';
  readonly offset: number;
  readonly stride: number;
  readonly width: Width;
  readonly bytes: Uint8Array;
}

/** How many accesses of a burst were made, and why the next was not. */
export interface BurstOutcome {
  readonly done: number;
  readonly error?: PioctlError | undefined;
}

export interface Convoy {
  /** Backends with the same key can go together. */
  readonly key: object;
  /** Runs each backend's steps in turn, until one fails. The results follow each other. */
  run(parts: readonly (readonly [Backend, readonly Step[]])[]): Outcome;
}

/** A way to reach registers. Bank checks every argument first. */
export interface Backend {
  readonly info: BankInfo;
  /** Mapped memory, from offset 0, that `Atomics.load` may read directly. */
  readonly words?: Uint32Array;
  /** The same memory, for narrower reads. */
  readonly halves?: Uint16Array;
  readonly bytes?: Uint8Array;
  /** Stores one of `words`, if they may be written. */
  readonly writeWord?: (index: number, value: number) => void;
  read(offset: number, width: Width): Value;
  write(offset: number, width: Width, value: Value): void;
  /** Returns the old value. */
  modify(offset: number, width: Width, mask: Value, value: Value): Value;
  run(steps: readonly Step[]): Outcome;
  /** Quicker than `run`, for a block or a FIFO. It may do only the start, or give undefined to decline. */
  burst?(burst: Burst): BurstOutcome | undefined;
  /** How long one poll of an async wait may block. It is set where a trip costs more than that. */
  readonly pollSliceUs?: number | undefined;
  /** Set where several backends can run their steps in one trip. */
  readonly convoy?: Convoy | undefined;
  readonly latch?: Latch | undefined;
  /** Set for a simulation, in which waits take simulated time. */
  readonly clock?: Clock | undefined;
  readonly ports?: Ports | undefined;
  /** Gives undefined if the bank has no interrupt. */
  subscribe?(mask: number, channel: Channel): EventSource<BankEvent> | undefined;
  close(): void;
}
