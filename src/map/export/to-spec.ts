/** From the model back to our own format, leaving out what the defaults give. */
import { pioSpan } from '../../bank/pio/options.js';
import { hex } from '../../numbers.js';
import { type Behaviour, behaviourOf, nameBehaviour } from '../access.js';
import {
  bitRange,
  type BlockModel,
  extentOf,
  type FieldModel,
  type Marks,
  type NamedValue,
  type RegisterMap,
  type RegisterModel,
} from '../model.js';

/** A number that each format prints in its own way. */
export class Hex {
  constructor(readonly value: number | bigint) {}

  toJSON(): string {
    return hex(this.value);
  }
}

function byName<T extends { name: string }>(
  items: readonly T[] | undefined,
  convert: (item: T) => unknown,
): object | undefined {
  return items?.length
    ? Object.fromEntries(items.map((item) => [item.name, convert(item)]))
    : undefined;
}

function behaviourSpec(own: Behaviour, inherited: Behaviour): object {
  return own.read === inherited.read && own.write === inherited.write ? {} : nameBehaviour(own);
}

function marksOf({ volatile, dangerous }: Marks): object {
  return { volatile, dangerous };
}

function meaningOf(item: FieldModel | RegisterModel): object {
  const { signed, float, scale, bias, unit, doubt } = item;
  return { signed, float, scale, bias, unit, doubt, ...marksOf(item) };
}

function valueSpec({ value, description, usage }: NamedValue): unknown {
  return (description ?? usage) === undefined
    ? new Hex(value)
    : { value: new Hex(value), description, usage };
}

function fieldSpec(field: FieldModel, register: RegisterModel): object {
  const { width, lsb, description, otherwise } = field;
  return {
    bits: width === 1 ? lsb : bitRange(field),
    ...behaviourSpec(field, register),
    ...meaningOf(field),
    description,
    values: byName(field.values, valueSpec),
    otherwise,
  };
}

function registerSpec(register: RegisterModel): object {
  const { width, reset, endian, alternate, description } = register;
  return {
    offset: new Hex(register.offset),
    width: width === 32 ? undefined : width,
    ...behaviourSpec(register, behaviourOf('rw')),
    reset: reset ? new Hex(reset) : undefined,
    unknownAtReset: register.unknownAtReset ? new Hex(register.unknownAtReset) : undefined,
    endian,
    alternate,
    ...meaningOf(register),
    description,
    fields: byName(register.fields, (field) => fieldSpec(field, register)),
  };
}

function blockSpec(block: BlockModel): object {
  const { size, alternate, description, pio, widths, interrupts, owner, registers } = block;
  return {
    address: new Hex(block.address),
    size:
      size === Math.max(extentOf(registers, block.addressing), pio ? pioSpan(pio) : 0)
        ? undefined
        : new Hex(size),
    alternate,
    description,
    pio,
    addressing: block.addressing,
    addressBits: block.addressBits,
    spi: block.spi,
    widths,
    interrupts,
    interruptParent: block.interruptParent,
    owner,
    type: block.type,
    space: block.space,
    unplaced: block.unplaced,
    ...marksOf(block),
    registers: byName(registers, registerSpec),
  };
}

export function toSpec(map: RegisterMap): object {
  return { version: 1, blocks: byName(map.blocks, blockSpec) ?? {} };
}
