import { REGISTER_SLOT } from '../bank/backends/simulator.js';
import { AXI } from '../bank/pio/options.js';
import { SimulatedPio } from '../bank/sim/pio.js';
import { Simulator } from '../bank/sim/simulator.js';
import type { Window } from '../bank/target.js';
import type { Value } from '../bank/types.js';
import { merge } from '../bank/values.js';
import { badInput } from '../errors.js';
import { alignUp, bitMask } from '../numbers.js';
import { BlockDevice, inMemoryOrder } from './block-device.js';
import { decodeField, encodeField, type FieldInput } from './field-values.js';
import { findBlock, lookUp } from './lookup.js';
import {
  type BlockModel,
  checkIsMap,
  type FieldModel,
  type RegisterMap,
  type RegisterModel,
} from './model.js';

const scaleOf = ({ addressing }: BlockModel): number =>
  addressing === 'register' ? REGISTER_SLOT : 1;

/** A chip has an address space of its own, so it goes above everything else. */
function layOut({ blocks }: RegisterMap): { bases: Map<string, number>; size: number } {
  const onBus = blocks.filter(({ addressing }) => !addressing);
  const bases = new Map(onBus.map(({ name, address }) => [name, Number(address)]));
  let size = onBus.reduce((top, block) => Math.max(top, Number(block.address) + block.size), 0);
  for (const chip of blocks.filter(({ addressing }) => addressing)) {
    bases.set(chip.name, alignUp(size, REGISTER_SLOT));
    size = alignUp(size, REGISTER_SLOT) + chip.size * scaleOf(chip);
  }
  if (!Number.isSafeInteger(size)) throw badInput('the simulator holds addresses below 2^53 only');
  return { bases, size: Math.max(size, 1) };
}

/** A simulator whose registers start at a map's reset values, and follow its access rules. */
export class MapSimulator extends Simulator {
  readonly #bases: Map<string, number>;
  readonly #pios = new Map<string, SimulatedPio>();

  constructor(private readonly map: RegisterMap) {
    checkIsMap(map, 'MapSimulator');
    const { bases, size } = layOut(map);
    super({ size });
    this.#bases = bases;
    // Last first, so that where two overlap, the one that the map gives first has its way.
    for (const block of [...map.blocks].reverse()) this.#add(block);
  }

  #baseOf(block: BlockModel): number {
    return this.#bases.get(block.name) ?? Number(block.address);
  }

  #add(block: BlockModel): void {
    const [base, scale] = [this.#baseOf(block), scaleOf(block)];
    if (block.pio) {
      this.#pios.set(block.name, this.attach(base, new SimulatedPio(block.pio, block.size)));
    } else if (block.registers.length) {
      const registers = block.registers.map((item) => ({ ...item, offset: item.offset * scale }));
      this.attach(base, new BlockDevice(this, base, block.size * scale, registers));
      for (const item of registers.reverse()) {
        this.poke(base + item.offset, inMemoryOrder(item, item.reset), item.width);
      }
    }
  }

  /** @internal */
  windowOf(block: BlockModel): Window {
    const { name, size, addressing } = block;
    return { address: BigInt(this.#baseOf(block)), size, name, addressing };
  }

  /** A PIO block's pins. */
  pio(name: string): SimulatedPio {
    const pio = this.#pios.get(findBlock(this.map, name).name);
    if (!pio) throw badInput(`${name} is not a PIO`);
    return pio;
  }

  #find(path: string): {
    block: BlockModel;
    register: RegisterModel;
    field: FieldModel;
    at: number;
  } {
    const { block, register, field } = lookUp(this.map, path);
    if (!register) throw badInput(`${path} is a block; name a register or a field`);
    const at = this.#baseOf(block) + register.offset * scaleOf(block);
    return { block, register, field: field ?? { ...register, lsb: 0 }, at };
  }

  /** What a register or field holds, seen from the hardware's side. */
  get(path: string): Value {
    const { block, register, field, at } = this.#find(path);
    const held = block.pio ? this.read(at, register.width) : this.peek(at, register.width);
    return decodeField(field, inMemoryOrder(register, held));
  }

  /** Changes a register or field from the hardware's side. For a PIO, `data` is its input pins. */
  set(path: string, value: FieldInput): void {
    const { block, register, field, at } = this.#find(path);
    const bits = encodeField(field, path, value) << BigInt(field.lsb);
    const mask = bitMask(field.width, field.lsb);
    const pio = this.#pios.get(block.name);
    const pins = [pio, pio?.second][register.offset / AXI.channel];
    if (!pio) {
      const old = BigInt(inMemoryOrder(register, this.peek(at, register.width)));
      this.poke(at, inMemoryOrder(register, merge(old, mask, bits)), register.width);
    } else if (pins) {
      pins.inputs = merge(pins.inputs, mask, bits) as number;
    } else {
      throw badInput(
        `${path} follows from the pins; set ${block.name}.${block.registers[0]?.name ?? ''}`,
      );
    }
  }

  /** Raises an event for the readers of a block's bank. */
  override interrupt(status: number, block: string | number = 0): void {
    super.interrupt(
      status,
      typeof block === 'string' ? this.#baseOf(findBlock(this.map, block)) : block,
    );
  }
}
