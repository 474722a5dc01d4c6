import { closedError, misuse, PioctlError } from '../errors.js';
import { EventStream } from '../event-stream.js';
import { checkOptions } from '../options.js';
import {
  checkFits,
  checkPlace,
  checkReadable,
  checkWritable,
  defaultWidth,
  toBatch,
  toStep,
} from './check.js';
import { type Clock, WALL_CLOCK } from './clock.js';
import { readWords, type Samples, type WordArray, type Words, writeWords } from './transfer.js';
import type {
  Backend,
  BankEvent,
  BankInfo,
  Condition,
  Latch,
  Operation,
  Outcome,
  Ports,
  Value,
  Width,
} from './types.js';
import { checkValue } from './values.js';
import { waitAsync, waitSync } from './wait.js';

export interface EventOptions {
  /** The status bits to enable and report. The default is all. */
  readonly mask?: number;
  /** For an AXI GPIO: the channel whose pins those bits are. The default is 1. */
  readonly channel?: 1 | 2;
  readonly signal?: AbortSignal;
}

const [NO_WORDS, NO_HALVES, NO_BYTES] = [new Uint32Array(0), new Uint16Array(0), new Uint8Array(0)];

const isWord = (value: unknown): boolean =>
  typeof value === 'number' && (value >>> 0 === value || (value | 0) === value);

function resultsOf({ results, error }: Outcome): (Value | undefined)[] {
  if (!error) return results;
  const index = results.length;
  throw error.explain(`operation ${index}: ${error.message}`, error.code, { index, results });
}

/**
 * A window of registers. Each access is exactly one bus access, of the stated width, in program
 * order. Every argument of a call is checked before its first access.
 */
export class Bank implements Disposable {
  readonly info: BankInfo;
  /** The width of a call that states none. */
  readonly defaultWidth: Width;
  #backend: Backend | undefined;
  #words: Uint32Array;
  #halves: Uint16Array;
  #bytes: Uint8Array;
  readonly #writeWord: Backend['writeWord'];
  readonly #streams = new Set<EventStream<BankEvent>>();

  constructor(backend: Backend) {
    this.info = backend.info;
    this.defaultWidth = defaultWidth(backend.info);
    this.#backend = backend;
    this.#words = backend.words ?? NO_WORDS;
    this.#halves = backend.halves ?? NO_HALVES;
    this.#bytes = backend.bytes ?? NO_BYTES;
    this.#writeWord = backend.writeWord;
  }

  get #open(): Backend {
    if (!this.#backend) throw closedError(this.info.name);
    return this.#backend;
  }

  read(offset: number, width = this.defaultWidth): Value {
    const backend = this.#open;
    checkPlace(this.info, offset, width);
    checkReadable(this.info);
    return backend.read(offset, width);
  }

  write(offset: number, value: Value, width = this.defaultWidth): void {
    const backend = this.#open;
    checkPlace(this.info, offset, width);
    const checked = checkValue(value, width);
    checkFits(this.info, checked);
    checkWritable(this.info);
    backend.write(offset, width, checked);
  }

  /**
   * Gives the bits in `mask` the values that they have in `value`, with one read and one write.
   * Returns the old value. It is atomic between processes only where `info.atomic` says so.
   */
  modify(offset: number, mask: Value, value: Value, width = this.defaultWidth): Value {
    const backend = this.#open;
    const step = toStep(this.info, { op: 'modify', offset, mask, value, width });
    return backend.modify(offset, width, step.mask, step.value);
  }

  read8(offset: number): number {
    if (typeof offset === 'number' && offset >>> 0 === offset && offset < this.#bytes.length)
      return Atomics.load(this.#bytes, offset);
    return this.read(offset, 8) as number;
  }

  read16(offset: number): number {
    if (typeof offset === 'number') {
      const index = offset >>> 1;
      if (index * 2 === offset && index < this.#halves.length)
        return Atomics.load(this.#halves, index);
    }
    return this.read(offset, 16) as number;
  }

  read32(offset: number): number {
    // The JIT may drop or merge `words[index]`. It never does so to Atomics.load.
    if (typeof offset === 'number') {
      const index = offset >>> 2;
      if (index * 4 === offset && index < this.#words.length)
        return Atomics.load(this.#words, index);
    }
    return this.read(offset, 32) as number;
  }

  read64(offset: number): bigint {
    return this.read(offset, 64) as bigint;
  }

  write8(offset: number, value: number): void {
    this.write(offset, value, 8);
  }

  write16(offset: number, value: number): void {
    this.write(offset, value, 16);
  }

  write32(offset: number, value: number): void {
    const writeWord = this.#writeWord;
    if (writeWord && typeof offset === 'number' && isWord(value)) {
      const index = offset >>> 2;
      // As an int32, the value needs no box on the heap.
      if (index * 4 === offset && index < this.#words.length) {
        writeWord(index, value | 0);
        return;
      }
    }
    this.write(offset, value, 32);
  }

  write64(offset: number, value: Value): void {
    this.write(offset, value, 64);
  }

  modify8(offset: number, mask: number, value: number): number {
    return this.modify(offset, mask, value, 8) as number;
  }

  modify16(offset: number, mask: number, value: number): number {
    return this.modify(offset, mask, value, 16) as number;
  }

  modify32(offset: number, mask: number, value: number): number {
    if (this.#writeWord && this.#words.length && isWord(mask) && isWord(value)) {
      const old = this.read32(offset);
      this.write32(offset, (old & ~mask) | (value & mask));
      return old;
    }
    return this.modify(offset, mask, value, 32) as number;
  }

  modify64(offset: number, mask: Value, value: Value): bigint {
    return this.modify(offset, mask, value, 64) as bigint;
  }

  /** Throws what running the operation would throw for its arguments, and touches nothing. */
  check(operation: Operation): void {
    toStep(this.info, operation);
  }

  /** Runs up to 256 operations. Gives what each read, modify and poll read; undefined for the rest. */
  batch(operations: readonly Operation[]): (Value | undefined)[] {
    return resultsOf(this.#open.run(toBatch(this.info, operations)));
  }

  /** @internal Whether `batchAcross` can take the two together. */
  travelsWith(other: Bank): boolean {
    const key = this.#open.convoy?.key;
    return this === other || (key !== undefined && key === other.#open.convoy?.key);
  }

  /** @internal As `batch`, for banks that travel together. */
  static batchAcross(
    parts: readonly (readonly [Bank, readonly Operation[]])[],
  ): (Value | undefined)[] {
    const checked = parts.map(
      ([bank, operations]) => [bank.#open, toBatch(bank.info, operations)] as const,
    );
    const [backend, steps = []] = checked[0] ?? [];
    const outcome = checked.length > 1 ? backend?.convoy?.run(checked) : backend?.run(steps);
    return outcome ? resultsOf(outcome) : [];
  }

  /** Reads `count` registers that follow each other. */
  readBlock<W extends Width = 32>(offset: number, count: number, width?: W): WordArray<W>;
  /** Fills `into`, which spares a loop the cost of a new array each time. */
  readBlock<A extends Samples>(offset: number, into: A, width?: Width): A;
  readBlock(offset: number, wanted: number | Words, width?: Width): Words {
    return readWords(
      this.#open,
      { offset, width: width ?? this.defaultWidth, fifo: false },
      wanted,
    );
  }

  writeBlock(offset: number, words: Words, width = this.defaultWidth): void {
    writeWords(this.#open, { offset, width, fifo: false }, words);
  }

  /** Reads one register `count` times. */
  readFifo<W extends Width = 32>(offset: number, count: number, width?: W): WordArray<W>;
  /** Fills `into`, which spares a loop the cost of a new array each time. */
  readFifo<A extends Samples>(offset: number, into: A, width?: Width): A;
  readFifo(offset: number, wanted: number | Words, width?: Width): Words {
    return readWords(this.#open, { offset, width: width ?? this.defaultWidth, fifo: true }, wanted);
  }

  writeFifo(offset: number, words: Words, width = this.defaultWidth): void {
    writeWords(this.#open, { offset, width, fifo: true }, words);
  }

  /** Blocks until `(register & mask) === value`, and returns the register. Reads at least once. */
  poll(offset: number, condition: Condition): Value {
    return waitSync(this.#open, toStep(this.info, { ...condition, op: 'poll', offset }));
  }

  /** As `poll`, but the event loop runs between reads. */
  async waitFor(offset: number, condition: Condition & { signal?: AbortSignal }): Promise<Value> {
    const step = toStep(this.info, { ...condition, op: 'poll', offset });
    return waitAsync(() => this.#open, step, condition.signal);
  }

  /** @internal */
  get clock(): Clock {
    return this.#open.clock ?? WALL_CLOCK;
  }

  /** @internal */
  get ports(): Ports | undefined {
    return this.#open.ports;
  }

  /** @internal */
  get latch(): Latch | undefined {
    return this.#open.latch;
  }

  /** The bank's interrupts, from now on. Each stream has its own queue. Closing the bank ends it. */
  events(options: EventOptions = {}): EventStream<BankEvent> {
    checkOptions(options, ['mask', 'channel', 'signal']);
    const { mask = 0xffffffff, channel = 1, signal } = options;
    const backend = this.#open;
    const bits = checkValue(mask, 32, 'mask') as number;
    if (bits === 0) throw misuse('INVALID', 'a mask of 0 would give no events');
    if (![1, this.info.pio?.second && 2].includes(channel))
      throw misuse('INVALID', `${this.info.name} has no channel ${channel}`);
    checkWritable(this.info);
    signal?.throwIfAborted();

    const source = backend.subscribe?.(bits, channel);
    if (!source) {
      const { name } = this.info;
      const cure = 'events need a uio: target, or a dev: bank whose node has "interrupts"';
      throw new PioctlError('UNSUPPORTED', `${name} has no interrupt; ${cure}`, {
        operation: 'events',
        path: name,
      });
    }
    const stream = new EventStream(source, signal);
    this.#streams.add(stream);
    stream.ended.addEventListener('abort', () => this.#streams.delete(stream));
    return stream;
  }

  close(): void {
    for (const stream of this.#streams) stream.close();
    const backend = this.#backend;
    this.#backend = undefined;
    [this.#words, this.#halves, this.#bytes] = [NO_WORDS, NO_HALVES, NO_BYTES];
    backend?.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
