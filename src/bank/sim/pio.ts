import { PIO, type PioOptions, pioSpan, portBits, portMask, toPioOptions } from '../pio/options.js';
import type { Latch } from '../types.js';
import { EventHub } from './event-hub.js';
import { WordDevice } from './word-device.js';

/** An Avalon PIO core, with the driver's latch and interrupt handling in front of it. */
export class SimulatedPio extends WordDevice {
  readonly options: PioOptions;
  readonly size: number;
  /** @internal */
  readonly events: EventHub | undefined;
  #inputs = 0;
  #outputs: number;
  #direction = 0;
  #interruptmask = 0;
  #edgecapture = 0;
  /** The level bits that are masked until their readers have caught up. */
  #held = 0;
  #wanted = 0;

  /** @internal */
  readonly latch: Latch = {
    peek: () => this.#outputs,
    update: (clear, flip) => {
      const old = this.#outputs;
      this.writeWord(PIO.data, (old & ~clear) ^ flip);
      return old;
    },
  };

  constructor(options: Partial<PioOptions> = {}, size?: number) {
    super();
    this.options = toPioOptions(options);
    this.size = size ?? pioSpan(this.options);
    this.#outputs = this.options.resetValue;
    this.events = this.options.irq && new EventHub((bits) => this.#listen(bits));
  }

  /** What the outside world drives. */
  get inputs(): number {
    return this.#inputs;
  }

  set inputs(value: number) {
    const before = this.#dataIn;
    this.#inputs = portBits(this.options, value);
    this.#settle(before);
  }

  /** The output latch. */
  get outputs(): number {
    return this.#outputs;
  }

  /** What a read of data gives, and what the edge detector sees. */
  get #dataIn(): number {
    if (this.options.mode === 'output') return this.#outputs;
    return ((this.#inputs & ~this.#direction) | (this.#outputs & this.#direction)) >>> 0;
  }

  #listen(bits: number): void {
    const wanted = (this.events?.mask ?? 0) & portMask(this.options);
    this.#edgecapture &= ~(wanted & ~this.#wanted);
    this.#wanted = wanted;
    this.#held &= ~bits;
    this.#interruptmask = wanted & ~this.#held;
    this.#settle(this.#dataIn);
  }

  #settle(before: number): void {
    const { edge, irq, bitClearing } = this.options;
    const after = this.#dataIn;
    if (edge === 'rising' || edge === 'both') this.#edgecapture |= after & ~before;
    if (edge === 'falling' || edge === 'both') this.#edgecapture |= before & ~after;

    const pending =
      (irq === 'edge' ? this.#edgecapture : after) & this.#interruptmask & this.#wanted;
    if (pending === 0) return;
    if (irq === 'edge') {
      this.#edgecapture &= bitClearing ? ~pending : 0;
    } else {
      this.#held |= pending;
      this.#interruptmask &= ~pending;
    }
    this.events?.post(pending >>> 0);
  }

  protected readWord(offset: number): number {
    if (offset === PIO.data) return this.#dataIn;
    if (offset === PIO.direction) return this.#direction;
    if (offset === PIO.interruptmask) return this.#interruptmask;
    return offset === PIO.edgecapture ? this.#edgecapture : 0;
  }

  protected writeWord(offset: number, word: number): void {
    const { mode, irq, bitClearing, setClear } = this.options;
    const [before, value] = [this.#dataIn, (word & portMask(this.options)) >>> 0];
    if (offset === PIO.data && mode !== 'input') this.#outputs = value;
    else if (offset === PIO.direction && mode === 'bidirectional') this.#direction = value;
    else if (offset === PIO.interruptmask && irq) this.#interruptmask = value;
    else if (offset === PIO.edgecapture) this.#edgecapture &= bitClearing ? ~value : 0;
    else if (offset === PIO.outset && setClear) this.#outputs = (this.#outputs | value) >>> 0;
    else if (offset === PIO.outclear && setClear) this.#outputs = (this.#outputs & ~value) >>> 0;
    this.#settle(before);
  }
}
