import { misuse } from '../../errors.js';
import { hex } from '../../numbers.js';
import { type Value, type Width, WIDTHS } from '../types.js';
import { checkValue, ofWidth } from '../values.js';

/** Logic behind a range of addresses. Offsets count from the start of that range. */
export interface SimulatedDevice {
  readonly size: number;
  read(offset: number, width: Width): Value;
  write(offset: number, width: Width, value: Value): void;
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
