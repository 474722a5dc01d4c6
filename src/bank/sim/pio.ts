import {
  channelOf,
  isAxi,
  PIO,
  type PioOptions,
  pioSpan,
  portBits,
  portMask,
  toPioOptions,
} from '../pio/options.js';
import type { Latch } from '../types.js';
import { AxiGpioRegisters, type Channel } from './axi-gpio.js';
import { EventHub } from './event-hub.js';
import { WordDevice } from './word-device.js';

/** An Avalon PIO or an AXI GPIO core, with the driver's latch and interrupt handling in front of it. */
export class SimulatedPio extends WordDevice {
  readonly options: PioOptions;
  readonly size: number;
  /** The pins of an AXI GPIO's second channel. */
  readonly second: Pick<SimulatedPio, 'inputs' | 'outputs' | 'options'> | undefined;
  readonly #second: SimulatedPio | undefined;
  readonly #axi: AxiGpioRegisters | undefined;
  #onChange: (() => void) | undefined;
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
    peek: (channel) => this.#port(channel).#outputs,
    update: (clear, flip, channel) => {
      const old = this.#port(channel).#outputs;
      this.#port(channel).#write(PIO.data, (old & ~clear) ^ flip);
      return old;
    },
  };

  constructor(options: Partial<PioOptions> = {}, size?: number) {
    super();
    this.options = toPioOptions(options);
    this.size = size ?? pioSpan(this.options);
    this.#outputs = this.options.resetValue;
    this.#direction =
      this.options.mode === 'bidirectional' ? (this.options.resetDirection ?? 0) : 0;
    this.events = this.options.irq && new EventHub((bits) => this.#listen(bits));
    if (!isAxi(this.options)) return;

    const second = channelOf(this.options, 2);
    this.second = this.#second = second && new SimulatedPio(second);
    const ports = [this, this.#second ?? []].flat();
    const axi = (this.#axi = new AxiGpioRegisters(
      ports.map((port) => port.#asChannel()),
      this.options.irq !== undefined,
    ));
    for (const [index, port] of ports.entries()) port.#onChange = () => axi.noteChange(index);
  }

  #port(channel: number): SimulatedPio {
    return (channel === 2 ? this.#second : undefined) ?? this;
  }

  #asChannel(): Channel {
    const isServed = (): boolean => this.#wanted !== 0;
    return {
      mask: portMask(this.options),
      get isServed() {
        return isServed();
      },
      read: (offset) =>
        offset === PIO.direction && this.options.mode === 'output' ? ~0 : this.#read(offset),
      write: (offset, value) => this.#write(offset, value),
    };
  }

  /** @internal */
  eventsOf(channel: number): EventHub | undefined {
    return this.#port(channel).events;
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
    if (isAxi(this.options)) {
      const changed = this.options.mode === 'output' ? 0 : (after ^ before) & ~this.#direction;
      if (changed) this.#onChange?.();
      if (changed & this.#wanted) this.events?.post((changed & this.#wanted) >>> 0);
      return;
    }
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
    return this.#axi?.read(offset) ?? this.#read(offset);
  }

  protected writeWord(offset: number, word: number): void {
    if (this.#axi) this.#axi.write(offset, word);
    else this.#write(offset, word);
  }

  #read(offset: number): number {
    if (offset === PIO.data) return this.#dataIn;
    if (offset === PIO.direction) return this.#direction;
    if (offset === PIO.interruptmask) return this.#interruptmask;
    return offset === PIO.edgecapture ? this.#edgecapture : 0;
  }

  #write(offset: number, word: number): void {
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
