/** A run of accesses of one width, as it has passed its bank's checks and the gate. */
import type { Bank } from '../bank/bank.js';
import { checkPlace, checkReadable, checkWritable, defaultWidth } from '../bank/check.js';
import type { BankInfo, Endian, Width } from '../bank/types.js';
import { badInput } from '../errors.js';
import { hex } from '../numbers.js';

export interface Request {
  readonly kind: 'read' | 'write';
  readonly width?: Width | undefined;
  /** Every access goes to the one offset. */
  readonly fifo?: boolean | undefined;
  /** What is written will be read back. */
  readonly verify?: boolean | undefined;
  /** How much, in bytes or else in offsets, which differ only where those count registers. */
  readonly bytes?: number | undefined;
  readonly length?: number | undefined;
  /** With neither, it runs to the bank's end, but for no more offsets than this. */
  readonly atMost?: number | undefined;
}

export interface Shape {
  readonly offset: number;
  readonly width: Width;
  readonly count: number;
  /** From one access to the next: 0 for a FIFO. */
  readonly stride: number;
  /** How many offsets a word takes. */
  readonly unit: number;
}

export interface Span extends Shape {
  readonly bank: () => Bank;
  readonly beforeWrite: () => void;
  /** The order in which the bank puts bytes together. */
  readonly endian: Endian;
  /** The offsets of the registers that have the other byte order. */
  readonly swapped: ReadonlySet<number>;
  /** For the words that do not read back whole: the bits that do, as on the bus. */
  readonly readBack: ReadonlyMap<number, bigint>;
}

/** What a map adds to a bank's own description. */
export interface Known {
  readonly width?: Width | undefined;
  readonly countsRegisters?: boolean;
}

function countWords({ bytes, length = 0 }: Request, width: Width, unit: number): number {
  const count = bytes === undefined ? length / unit : bytes / (width / 8);
  if (Number.isInteger(count) && count > 0) return count;
  if (bytes === undefined)
    throw badInput(`the length must be a positive multiple of ${unit}, not ${length}`);
  if (bytes === 0) throw badInput('there are no bytes to load');
  throw badInput(
    `${bytes} bytes are not a whole number of ${width}-bit words; ` +
      `pad them to a multiple of ${width / 8}, or choose a narrower width`,
  );
}

/** Checks the width, both ends, the length and the rights. It needs no open bank. */
export function shapeOf(info: BankInfo, offset: number, request: Request, known: Known): Shape {
  const { kind, fifo, verify, atMost } = request;
  if (fifo && verify) throw badInput('a FIFO cannot be read back, so leave out --verify');
  const width = request.width ?? known.width ?? defaultWidth(info);
  checkPlace(info, offset, width);
  if (kind === 'write') checkWritable(info);
  if (kind === 'read' || verify) checkReadable(info);

  const unit = known.countsRegisters || info.addressing === 'register' ? 1 : width / 8;
  const room = info.size - offset;
  const count =
    (request.bytes ?? request.length) === undefined && atMost !== undefined
      ? Math.max(1, Math.floor(Math.min(room, atMost) / unit))
      : countWords(request, width, unit);
  if (!fifo && count * unit > room) {
    const things = `${info.addressing ?? 'byte'}s`;
    throw badInput(
      `${hex(count * unit)} ${things} at ${hex(offset)} are out of range: ${info.name} has ${hex(info.size)} ${things}`,
    );
  }
  return { offset, width, count, stride: fifo ? 0 : unit, unit };
}

/** Without a map, there is no gate to pass. */
export function spanOfBank(bank: Bank, offset: number, request: Request): Span {
  return {
    ...shapeOf(bank.info, offset, request, {}),
    bank: () => bank,
    beforeWrite: () => undefined,
    endian: 'little',
    swapped: new Set(),
    readBack: new Map(),
  };
}

export const bytesOf = ({ count, width }: Shape): number => (count * width) / 8;
