/** A simulator that takes its behaviour from a map. */
import { type SimulatedDevice, Simulator } from '../bank/sim/simulator.js';
import type { Value, Width } from '../bank/types.js';
import { merge, ofWidth, swapBytes } from '../bank/values.js';
import { badInput } from '../errors.js';
import { bitMask } from '../numbers.js';
import { type Behaviour, WRITE_KINDS, type WriteKind } from './access.js';
import { decodeField, encodeField, type FieldInput } from './field-values.js';
import { lookUp } from './lookup.js';
import type { BlockModel, FieldModel, RegisterMap, RegisterModel } from './model.js';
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

function inMemoryOrder({ endian, width }: RegisterModel, value: Value): Value {
  return endian === 'big' ? swapBytes(value, width) : value;
}

/** Works a byte at a time, so any access width meets any layout. The simulator's RAM holds the state. */
class BlockDevice implements SimulatedDevice {
  readonly size: number;
  readonly #owners = new Map<number, RegisterModel[]>();

  constructor(
    private readonly ram: Simulator,
    private readonly base: number,
    block: BlockModel,
  ) {
    this.size = block.size;
    for (const register of block.registers) {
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
    let next = data;
    if (register && writableBits(register) === 0n) return;
    for (const kind of register ? WRITE_KINDS : []) {
      const mask = this.#mask(
        register as RegisterModel,
        at,
        ({ read, write }) => (read === 'separate' ? 'ignore' : write) === kind,
      );
      next = merge(next, mask, WRITES[kind](old, data)) as number;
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

/** Registers start at their reset values, and follow their access rules. */
export class MapSimulator extends Simulator {
  constructor(private readonly map: RegisterMap) {
    const end = map.blocks.reduce(
      (top, { address, size }) => Math.max(top, Number(address) + size),
      1,
    );
    if (!Number.isSafeInteger(end)) throw badInput('the simulator holds addresses below 2^53 only');
    super({ size: end });

    // Last first, so that where two overlap, the one that the map gives first has its way.
    for (const block of [...map.blocks].reverse()) {
      const base = Number(block.address);
      if (block.registers.length) this.attach(base, new BlockDevice(this, base, block));
      for (const register of [...block.registers].reverse()) {
        this.poke(base + register.offset, inMemoryOrder(register, register.reset), register.width);
      }
    }
  }

  #find(path: string): { at: number; register: RegisterModel; field: FieldModel; old: Value } {
    const { block, register, field } = lookUp(this.map, path);
    if (!register) throw badInput(`${path} is a block; name a register or a field`);
    const at = Number(block.address) + register.offset;
    const old = inMemoryOrder(register, this.peek(at, register.width));
    return { at, register, field: field ?? { ...register, lsb: 0 }, old };
  }

  /** What a register or field holds, seen from the hardware's side. */
  get(path: string): Value {
    const { field, old } = this.#find(path);
    return decodeField(field, old);
  }

  /** Changes a register or field from the hardware's side, whatever its access rules. */
  set(path: string, value: FieldInput): void {
    const { at, register, field, old } = this.#find(path);
    const bits = encodeField(field, path, value) << BigInt(field.lsb);
    const next = merge(BigInt(old), bitMask(field.width, field.lsb), bits);
    this.poke(at, inMemoryOrder(register, next), register.width);
  }
}
