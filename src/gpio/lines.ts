import { badInput, misuse, PioctlError } from '../errors.js';
import { type EventSource, EventStream, gapCounter } from '../event-stream.js';
import { Device } from '../ioctl/device.js';
import type { Host } from '../ioctl/host.js';
import { decode } from '../ioctl/layout.js';
import { bitMask } from '../numbers.js';
import { checkOptions } from '../options.js';
import { type ViaOptions, withHost } from '../remote/via.js';
import * as abi from './abi.js';
import { chipsOn, findLine, type Line, type LineRef } from './chips.js';
import { checkLevel, flagsFor, type Level, type LineOptions, toBits, toConfig } from './config.js';
import { busyMessage, explainAccess, explainRefusal } from './refusals.js';

export interface LineEvent {
  /** The line's name, or else CHIP:OFFSET; and its place in the request. */
  readonly line: string;
  readonly index: number;
  readonly edge: 'rising' | 'falling';
  /** On the clock of `process.hrtime.bigint()`, on the machine that has the chip. */
  readonly timestampNs: bigint;
  /** Counts from 1 for each chip of the request. Lines that change together may come out of turn. */
  readonly sequence: number;
  /** How many events of this line the kernel dropped just before this one. */
  readonly dropped: number;
}

/** The lines of one chip, by their places in the whole request. */
interface Request {
  readonly device: Device;
  readonly indices: readonly number[];
}

const QUEUE_LENGTH = 1024;
const EVENTS_PER_READ = 64;
/** Before Linux 6.7 a chip that goes wakes nobody, though a read then fails. */
const RECHECK_MS = 1000;
const OPTION_KEYS = [
  'direction',
  'values',
  'activeLow',
  'bias',
  'drive',
  'debounceUs',
  'edge',
  'consumer',
  'via',
  'linkTimeoutMs',
];

function requestFromChip(
  host: Host,
  lines: readonly Line[],
  levels: readonly boolean[],
  options: LineOptions,
): Device {
  const changesPins = (flagsFor(options) & ~abi.FLAG.activeLow) !== 0;
  const chip = host.open(lines[0]?.chip.path ?? '', {
    access: changesPins ? 'read-write' : 'read',
  });
  try {
    const { fd } = chip.call(abi.GET_LINES, {
      offsets: lines.map(({ offset }) => offset),
      numLines: lines.length,
      consumer: options.consumer ?? 'pioctl',
      config: toConfig(options, levels),
      eventBufferSize: options.edge ? QUEUE_LENGTH : 0,
    });
    return new Device(chip.file.adopt(fd), chip.system);
  } catch (error) {
    throw explainRefusal(error, chip, lines, options);
  } finally {
    chip.close();
  }
}

/** Checks a request, and touches no line. */
export function checkRequest(lines: readonly Line[], options: LineOptions): boolean[] {
  flagsFor(options);
  if (lines.length === 0 || lines.length > abi.MAX_LINES) {
    throw misuse('TOO_LONG', `a request takes 1 to ${abi.MAX_LINES} lines`);
  }
  const twice = lines.find((line, i) => lines.findIndex((other) => isSameLine(line, other)) !== i);
  if (twice) throw badInput(`the line ${twice.label} is named twice`);
  if (options.values && options.values.length !== lines.length) {
    throw misuse('INVALID', `expected ${lines.length} values, one for each line`);
  }
  return lines.map((_, i) => checkLevel(options.values?.[i] ?? 0));
}

export function isSameLine(a: Line, b: Line): boolean {
  return a.chip.path === b.chip.path && a.offset === b.offset;
}

/**
 * Lines that this process has to itself. Those of one chip are read and set together. Once they are
 * closed, or the process exits, the chip's driver decides what becomes of their levels.
 */
export class Lines implements Disposable {
  readonly #requests: Request[] = [];
  /** For each line. A request's own numbers reach the queue out of order, from one thread a line. */
  readonly #gaps: ((sequence: number) => number)[];
  #stream: EventStream<LineEvent> | undefined;

  /** @internal */
  constructor(
    /** @internal */ readonly host: Host,
    readonly lines: readonly Line[],
    readonly options: LineOptions,
  ) {
    const levels = checkRequest(lines, options);
    this.#gaps = lines.map(() => gapCounter());
    // Finding this out now keeps one chip's lines from changing before another's are refused.
    const busy = lines.find(({ used }) => used);
    if (busy)
      throw new PioctlError('BUSY', busyMessage(busy), {
        operation: 'request',
        path: busy.chip.path,
        errno: 16,
        errnoName: 'EBUSY',
      });
    try {
      for (const path of new Set(lines.map(({ chip }) => chip.path))) {
        const isHere = (_: unknown, i: number): boolean => lines[i]?.chip.path === path;
        const device = requestFromChip(host, lines.filter(isHere), levels.filter(isHere), options);
        this.#requests.push({ device, indices: [...lines.keys()].filter(isHere) });
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  #onEachChip(use: (request: Request) => void): void {
    for (const request of this.#requests) {
      try {
        use(request);
      } catch (error) {
        throw explainAccess(error, this.lines[request.indices[0] ?? 0]);
      }
    }
  }

  /** In the order that they were requested. */
  get(): number[] {
    const levels: number[] = [];
    this.#onEachChip(({ device, indices }) => {
      const { bits } = device.call(abi.GET_VALUES, { mask: bitMask(indices.length) });
      indices.forEach((index, i) => (levels[index] = Number((bits >> BigInt(i)) & 1n)));
    });
    return levels;
  }

  /** One level for all lines, or one for each, where undefined leaves a line as it is. */
  set(values: Level | readonly (Level | undefined)[]): void {
    const list = typeof values === 'object' ? values : this.lines.map(() => values);
    if (list.length !== this.lines.length)
      throw misuse('INVALID', `expected ${this.lines.length} values, one for each line`);
    if (!(flagsFor(this.options) & abi.FLAG.output))
      throw misuse('INVALID', 'these lines were not requested as outputs');
    const levels = Array.from(list, (level) =>
      level === undefined ? undefined : checkLevel(level),
    );

    this.#onEachChip(({ device, indices }) => {
      const mask = toBits(indices.map((index) => levels[index] !== undefined));
      if (mask)
        device.call(abi.SET_VALUES, {
          mask,
          bits: toBits(indices.map((index) => levels[index] === true)),
        });
    });
  }

  #take({ device, indices }: Request): LineEvent[] {
    const bytes = new Uint8Array(EVENTS_PER_READ * abi.lineEvent.size);
    const count = (device.file.read(bytes) ?? 0) / abi.lineEvent.size;
    return Array.from({ length: count }, (_, i) => {
      const { offset, id, timestampNs, seqno, lineSeqno } = decode(
        abi.lineEvent,
        bytes,
        i * abi.lineEvent.size,
      );
      const index = indices.find((at) => this.lines[at]?.offset === offset) ?? 0;
      const edge = id === abi.EVENT_RISING ? 'rising' : 'falling';
      return {
        line: this.lines[index]?.label ?? '',
        index,
        edge,
        timestampNs,
        sequence: seqno,
        dropped: this.#gaps[index]?.(lineSeqno) ?? 0,
      };
    });
  }

  /** The edges since the lines were requested. The kernel has one queue, so there is one reader at a time. */
  events({ signal }: { readonly signal?: AbortSignal } = {}): EventStream<LineEvent> {
    if (!this.options.edge)
      throw misuse('INVALID', 'request the lines with an "edge" to get events');
    if (this.#stream && !this.#stream.ended.aborted)
      throw misuse('INVALID', 'these lines already have a reader');
    const source: EventSource<LineEvent> = {
      take: () =>
        this.#requests
          .flatMap((request) => this.#take(request))
          .sort((a, b) => Number(a.timestampNs - b.timestampNs)),
      wait: async (ended) => {
        const woken = new AbortController();
        const wake = (): void => woken.abort();
        ended.addEventListener('abort', wake, { signal: woken.signal });
        const timer = setTimeout(wake, RECHECK_MS);
        try {
          await Promise.race(
            this.#requests.map(({ device }) => device.file.readable(woken.signal)),
          );
        } finally {
          clearTimeout(timer);
          wake();
        }
      },
      close: () => undefined,
    };
    return (this.#stream = new EventStream(source, signal));
  }

  close(): void {
    this.#stream?.close();
    for (const { device } of this.#requests) device.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

export function requestLines(
  refs: LineRef | readonly LineRef[],
  options: LineOptions & ViaOptions = {},
): Lines {
  checkOptions(options, OPTION_KEYS);
  flagsFor(options);
  return withHost(options, (host) => {
    const chips = chipsOn(host);
    return new Lines(
      host,
      [refs].flat().map((ref) => findLine(chips, ref)),
      options,
    );
  });
}
