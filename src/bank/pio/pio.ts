import { misuse, PioctlError } from '../../errors.js';
import type { EventStream } from '../../event-stream.js';
import { checkOptions } from '../../options.js';
import type { Bank, EventOptions } from '../bank.js';
import { checkWritable } from '../check.js';
import { type BankOptions, openBank } from '../open.js';
import type { BankEvent } from '../types.js';
import {
  type Channel,
  channelOf,
  dataOffset,
  isAxi,
  PIO,
  type PioOptions,
  portBits,
  portMask,
  toPioOptions,
} from './options.js';

const PIO_OPTIONS = [
  'width',
  'mode',
  'resetValue',
  'setClear',
  'edge',
  'bitClearing',
  'irq',
  'core',
  'second',
  'resetDirection',
  'channel',
];

export interface PioChoice extends Partial<PioOptions> {
  /** For an AXI GPIO. The default is 1. */
  readonly channel?: Channel | undefined;
}

/**
 * An Avalon PIO core, or one channel of an AXI GPIO. Outputs are never changed from a read of a
 * bidirectional or inout port, which gives pins and not the latch. The driver keeps one copy of the
 * latch for all its users. On other targets this object keeps its own, from the reset value on, and
 * `set` and `clear` are atomic only if the core has set and clear registers.
 */
export class Pio implements Disposable {
  readonly options: PioOptions;
  readonly #channel: Channel;
  readonly #data: number;
  #copy: number;
  #second: Pio | undefined;

  /** `options` add to, and override, what the bank says of itself. */
  constructor(
    readonly bank: Bank,
    options: PioChoice = {},
  ) {
    checkOptions(options, PIO_OPTIONS);
    const { channel = 1, ...stated } = options;
    const known = stated.second ? toPioOptions(bank.info.pio, stated) : bank.info.pio;
    const isThere =
      channel === 1 ||
      ([2].includes(channel) && (known ? known.second !== undefined : isAxi(stated)));
    if (!isThere) throw misuse('INVALID', `${bank.info.name} has no channel ${channel}`);
    this.options = toPioOptions(known && channelOf(known, channel), stated.second ? {} : stated);
    this.#channel = channel;
    this.#data = dataOffset(channel);
    this.#copy = this.options.resetValue;
  }

  /** The second channel of an AXI GPIO, on the same bank. */
  get second(): Pio {
    this.#need(this.options.second, 'second channel');
    return (this.#second ??= new Pio(this.bank, { ...this.options, channel: 2 }));
  }

  /** Between "1 is an output" and the core's own direction register, either way. */
  #direction(bits: number): number {
    return isAxi(this.options) ? (~bits & portMask(this.options)) >>> 0 : bits;
  }

  #need(isThere: unknown, what: string): void {
    if (isThere) return;
    const path = this.bank.info.name;
    throw new PioctlError('UNSUPPORTED', `${path}: this ${this.options.mode} port has no ${what}`, {
      path,
    });
  }

  #outputBits(value: number): number {
    this.#need(this.options.mode !== 'input', 'outputs');
    const bits = portBits(this.options, value);
    checkWritable(this.bank.info);
    return bits;
  }

  #store(offset: number, bits: number, latch: number): void {
    this.bank.write32(offset, bits);
    this.#copy = latch >>> 0;
  }

  #update(clear: number, flip: number): void {
    const { latch } = this.bank;
    if (latch) latch.update(clear, flip, this.#channel);
    else this.write(((this.readOutputs() & ~clear) ^ flip) >>> 0);
  }

  /** One read: the latch of an output port, and the pins of any other. */
  read(): number {
    return (this.bank.read32(this.#data) & portMask(this.options)) >>> 0;
  }

  /** The output latch. Only an output port is read for it. */
  readOutputs(): number {
    this.#need(this.options.mode !== 'input', 'outputs');
    return this.options.mode === 'output'
      ? this.read()
      : (this.bank.latch?.peek(this.#channel) ?? this.#copy);
  }

  /** One write, of every output. */
  write(value: number): void {
    const bits = this.#outputBits(value);
    this.#store(this.#data, bits, bits);
  }

  set(value: number): void {
    const bits = this.#outputBits(value);
    if (this.options.setClear) this.#store(PIO.outset, bits, this.#copy | bits);
    else this.#update(bits, bits);
  }

  clear(value: number): void {
    const bits = this.#outputBits(value);
    if (this.options.setClear) this.#store(PIO.outclear, bits, this.#copy & ~bits);
    else this.#update(bits, 0);
  }

  toggle(value: number): void {
    this.#update(0, this.#outputBits(value));
  }

  /** Gives the outputs in `mask` the levels that they have in `value`, all in one write. */
  modify(mask: number, value: number): void {
    const bits = this.#outputBits(mask);
    this.#update(bits, (this.#outputBits(value) & bits) >>> 0);
  }

  /** 1 is an output, on either core. */
  readDirection(): number {
    this.#need(this.options.mode === 'bidirectional', 'direction register');
    return this.#direction(this.bank.read32(this.#data + PIO.direction));
  }

  /** Of the pins in `mask`, those in `outputs` become outputs and the others inputs. */
  setDirection(outputs: number, mask?: number): void {
    this.#need(this.options.mode === 'bidirectional', 'direction register');
    const [offset, bits] = [
      this.#data + PIO.direction,
      this.#direction(portBits(this.options, outputs)),
    ];
    if (mask === undefined) this.bank.write32(offset, bits);
    else this.bank.modify32(offset, portBits(this.options, mask), bits);
  }

  /** The edges captured since they were last cleared. Reading clears nothing. */
  readEdges(): number {
    this.#need(this.options.edge, 'edge capture');
    return this.bank.read32(PIO.edgecapture);
  }

  /** The default is all of them, which is the only choice without bit-clearing. */
  clearEdges(value = portMask(this.options)): void {
    this.#need(this.options.edge, 'edge capture');
    const bits = portBits(this.options, value);
    this.#need(
      this.options.bitClearing || bits === portMask(this.options),
      'bit-clearing, so only all edges can be cleared',
    );
    this.bank.write32(PIO.edgecapture, bits);
  }

  /** Each event's status has the pins that interrupted. Their captured edges are cleared. */
  events(options?: Omit<EventOptions, 'channel'>): EventStream<BankEvent> {
    return this.bank.events({
      ...options,
      channel: this.#channel,
      mask: portBits(this.options, options?.mask ?? portMask(this.options)),
    });
  }

  close(): void {
    this.bank.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

export function openPio(target: string, options: BankOptions & PioChoice = {}): Pio {
  checkOptions(options, PIO_OPTIONS);
  const own = Object.entries(options).filter(([key]) => PIO_OPTIONS.includes(key));
  const bank = openBank(target, options);
  try {
    return new Pio(bank, Object.fromEntries(own));
  } catch (error) {
    bank.close();
    throw error;
  }
}
