import type { SimulatedDevice, Simulator } from '../bank/sim/simulator.js';
import type { Value, Width } from '../bank/types.js';
import { merge, ofWidth, swapBytes } from '../bank/values.js';
import { type Behaviour, WRITE_KINDS, type WriteKind } from './access.js';
import type { RegisterModel } from './model.js';
import { bitsWhere, isReadable, writableBits } from './rules.js';

const WRITES: Readonly<Record<WriteKind, (old: number, data: number) => number>> = {
  store: (_, data) => data,
  ignore: (old) => old,
  w1c: (old, data) => old & ~data,
  w1s: (old, data) => old | data,
  w1t: (old, data) => old ^ data,
  w0c: (old, data) => old & data,
  w0s: (old, data) => old | ~data,
  w0t: (old, data) => old ^ ~data,
  wc: () => 0,
  ws: () => 0xff,
};

export function inMemoryOrder({ endian, width }: RegisterModel, value: Value): Value {
  return endian === 'big' ? swapBytes(value, width) : value;
}

/** Works a byte at a time, so any access width meets any layout. The simulator's RAM holds the state. */
export class BlockDevice implements SimulatedDevice {
  readonly size: number;
  readonly #owners = new Map<number, RegisterModel[]>();

  constructor(
    private readonly ram: Simulator,
    private readonly base: number,
    size: number,
    registers: readonly RegisterModel[],
  ) {
    this.size = size;
    for (const register of registers) {
      for (let at = register.offset; at < register.offset + register.width / 8; at++) {
        this.#owners.set(at, [...(this.#owners.get(at) ?? []), register]);
      }
    }
  }

  #mask(register: RegisterModel, at: number, test: (bits: Behaviour) => boolean): number {
    const bits = BigInt(inMemoryOrder(register, bitsWhere(register, test)));
    return Number((bits >> BigInt(8 * (at - register.offset))) & 0xffn);
  }

  #readByte(at: number): number {
    const old = this.ram.peek(this.base + at, 8) as number;
    const owners = this.#owners.get(at);
    if (!owners) return old;
    const register = owners.find(isReadable);
    if (!register) return 0;

    const mask = (kind: string): number => this.#mask(register, at, ({ read }) => read === kind);
    this.ram.poke(this.base + at, (old & ~mask('clear')) | mask('set'), 8);
    return old & ~mask('none');
  }

  #writeByte(at: number, data: number): void {
    const owners = this.#owners.get(at);
    // A write-only register beside a read-only one, as in a UART, has state of its own.
    const register = owners?.find(isReadable) ?? owners?.[0];
    const old = this.ram.peek(this.base + at, 8) as number;
    let next = register ? old : data;
    if (register && writableBits(register) !== 0n) {
      for (const kind of WRITE_KINDS) {
        const mask = this.#mask(
          register,
          at,
          ({ read, write }) => read !== 'separate' && write === kind,
        );
        next = merge(next, mask, WRITES[kind](old, data)) as number;
      }
    }
    this.ram.poke(this.base + at, next, 8);
  }

  read(offset: number, width: Width): Value {
    let value = 0n;
    for (let i = 0; i < width / 8; i++)
      value |= BigInt(this.#readByte(offset + i)) << BigInt(8 * i);
    return ofWidth(value, width);
  }

  write(offset: number, width: Width, value: Value): void {
    for (let i = 0; i < width / 8; i++) {
      this.#writeByte(offset + i, Number((BigInt(value) >> BigInt(8 * i)) & 0xffn));
    }
  }
}
