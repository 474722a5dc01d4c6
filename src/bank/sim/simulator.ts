import { misuse } from '../../errors.js';
import { hex } from '../../numbers.js';
import { EventHub } from './event-hub.js';
import { type Value, type Width, WIDTHS } from '../types.js';
import { checkValue, ofWidth } from '../values.js';

/** Logic behind a range of addresses. Offsets count from the start of that range. */
export interface SimulatedDevice {
  readonly size: number;
  read(offset: number, width: Width): Value;
  write(offset: number, width: Width, value: Value): void;
  /** Where its interrupts go, if it has any. */
  readonly events?: EventHub | undefined;
}

export interface SimulatorOptions {
  readonly name?: string;
  /** In bytes; 4096 by default. Memory is only allocated where it is written. */
  readonly size?: number;
  readonly widths?: readonly Width[];
}

/** An address space that is zeroed little-endian RAM, except where a device is attached. */
export class Simulator {
  readonly name: string;
  readonly size: number;
  readonly widths: readonly Width[];
  readonly #hubs = new Map<number, EventHub>();
  readonly #bytes = new Map<number, number>();
  readonly #devices: { address: number; device: SimulatedDevice }[] = [];

  constructor({ name = 'sim', size = 0x1000, widths = WIDTHS }: SimulatorOptions = {}) {
    if (!Number.isSafeInteger(size) || size < 1) {
      throw misuse('INVALID', `size must be 1 or more, not ${size}`);
    }
    this.name = name;
    this.size = size;
    this.widths = WIDTHS.filter((width) => widths.includes(width));
  }

  #checkRange(address: number, bytes: number): void {
    if (!Number.isSafeInteger(address) || address < 0 || address + bytes > this.size) {
      throw misuse('OUT_OF_RANGE', `${hex(address)} is outside the simulator`);
    }
  }

  /** Where devices overlap, the one attached last answers. */
  attach<D extends SimulatedDevice>(address: number, device: D): D {
    this.#checkRange(address, device.size);
    this.#devices.unshift({ address, device });
    return device;
  }

  #deviceAt(at: number): { address: number; device: SimulatedDevice } | undefined {
    return this.#devices.find(({ address, device }) => at >= address && at < address + device.size);
  }

  /** @internal The devices that start inside a range, lowest first. */
  devicesIn(start: number, size: number): { address: number; device: SimulatedDevice }[] {
    const inside = this.#devices.filter(
      ({ address }) => address >= start && address < start + size,
    );
    return inside.sort((a, b) => a.address - b.address);
  }

  /** @internal */
  hubFor(start: number, size: number): EventHub {
    const wired = this.devicesIn(start, size).find(({ device }) => device.events)?.device.events;
    const hub = wired ?? this.#hubs.get(start) ?? new EventHub();
    this.#hubs.set(start, hub);
    return hub;
  }

  /** Raises an event with these status bits, for the readers of the bank at `address`. */
  interrupt(status: number, address = 0): void {
    this.#hubs.get(address)?.post(checkValue(status, 32, 'status') as number);
  }

  /** Reads the RAM from the hardware's side: no device sees it, and no trace shows it. */
  peek(address: number, width: Width = 32): Value {
    this.#checkRange(address, width / 8);
    let value = 0n;
    for (let at = address + width / 8 - 1; at >= address; at--) {
      value = (value << 8n) | BigInt(this.#bytes.get(at) ?? 0);
    }
    return ofWidth(value, width);
  }

  /** Writes the RAM from the hardware's side. */
  poke(address: number, value: Value, width: Width = 32): void {
    this.#checkRange(address, width / 8);
    let rest = BigInt(checkValue(value, width));
    for (let at = address; at < address + width / 8; at++, rest >>= 8n) {
      this.#bytes.set(at, Number(rest & 0xffn));
    }
  }

  /** A read from the bus, with its side effects. */
  read(address: number, width: Width): Value {
    const found = this.#deviceAt(address);
    if (!found) return this.peek(address, width);
    return checkValue(found.device.read(address - found.address, width), width);
  }

  /** A write from the bus, with its side effects. */
  write(address: number, width: Width, value: Value): void {
    const found = this.#deviceAt(address);
    if (found) found.device.write(address - found.address, width, value);
    else this.poke(address, value, width);
  }
}
