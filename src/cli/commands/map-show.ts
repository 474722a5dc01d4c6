import { badInput, hasCode } from '../../errors.js';
import { describeBehaviour, nameBehaviour } from '../../map/access.js';
import { extractBits } from '../../map/field-values.js';
import { lookUp } from '../../map/lookup.js';
import {
  bitRange,
  type BlockModel,
  type FieldModel,
  type RegisterMap,
  type RegisterModel,
} from '../../map/model.js';
import { hex } from '../../numbers.js';
import { bitDiagram } from '../bit-diagram.js';
import { columns } from '../../columns.js';
import type { Prepare } from '../command.js';

const SUMMARY_LENGTH = 60;

/** With wildcards, a pattern must match a whole name; without, any part of one. */
function matcher(pattern: string): RegExp {
  const source = pattern
    .replace(/[^\w*?]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  return new RegExp(/[*?]/.test(pattern) ? `^${source}$` : source, 'i');
}

/** A filter is an exact name if it can be, and a pattern otherwise. */
function toTest(
  map: RegisterMap,
  filter: string,
): (block: BlockModel, register?: RegisterModel) => boolean {
  try {
    const found = lookUp(map, filter);
    return (block, register) =>
      block === found.block && (!found.register || register === found.register);
  } catch (error) {
    if (!hasCode(error, 'BAD_INPUT')) throw error;
    const pattern = matcher(filter);
    const test = (block: BlockModel, register?: RegisterModel): boolean => {
      if (!register) return pattern.test(block.name);
      const path = `${block.name}.${register.name}`;
      return (
        pattern.test(path) || register.fields.some(({ name }) => pattern.test(`${path}.${name}`))
      );
    };
    if (
      map.blocks.some((block) => test(block) || block.registers.some((item) => test(block, item)))
    )
      return test;
    throw badInput(`nothing matches "${filter}": ${error.message}`);
  }
}

function select(map: RegisterMap, filters: readonly string[]): readonly BlockModel[] {
  if (filters.length === 0) return map.blocks;
  const tests = filters.map((filter) => toTest(map, filter));
  return map.blocks.flatMap((block) => {
    if (tests.some((test) => test(block))) return [block];
    const registers = block.registers.filter((register) =>
      tests.some((test) => test(block, register)),
    );
    return registers.length ? [{ ...block, registers }] : [];
  });
}

function fieldJson(field: FieldModel): object {
  const { name, lsb, width, signed, description, values, otherwise } = field;
  const numbers = values?.map(
    ({ name: key, value }) => [key, width > 32 ? value : Number(value)] as const,
  );
  return {
    name,
    lsb,
    width,
    ...nameBehaviour(field),
    signed,
    description,
    values: numbers && Object.fromEntries(numbers),
    otherwise,
  };
}

function registerJson(register: RegisterModel): object {
  const { name, offset, width, reset, endian, alternate, description, fields } = register;
  return {
    name,
    offset,
    width,
    ...nameBehaviour(register),
    reset,
    endian,
    alternate,
    description,
    fields: fields.map(fieldJson),
  };
}

function blockJson({
  name,
  address,
  size,
  pio,
  widths,
  interrupts,
  owner,
  description,
  registers,
}: BlockModel): object {
  return {
    name,
    address,
    size,
    pio,
    widths,
    interrupts,
    owner,
    description,
    registers: registers.map(registerJson),
  };
}

function summary(description = ''): string {
  return description.length > SUMMARY_LENGTH
    ? `${description.slice(0, SUMMARY_LENGTH - 3)}...`
    : description;
}

function listBlock({ name, address, size, pio, description, registers }: BlockModel): string[] {
  const about = pio ? `PIO, ${pio.width} bits, ${pio.mode}` : summary(description);
  const rows = registers.map((register) => [
    `  ${hex(register.offset, 12)}`,
    register.name,
    String(register.width),
    describeBehaviour(register),
    summary(register.description ?? register.fields.map((field) => field.name).join(' ')),
  ]);
  return [`${name}  ${hex(address, 32)}  ${hex(size)} bytes  ${about}`.trimEnd(), ...columns(rows)];
}

function drawRegister(block: BlockModel, register: RegisterModel): string[] {
  const { name, offset, width, reset, description, fields } = register;
  const rows = fields.flatMap((field) => [
    [
      bitRange(field),
      field.name,
      describeBehaviour(field),
      hex(extractBits(field, reset)),
      field.description ?? '',
    ],
    ...(field.values ?? []).map((item) => ['', '', '', '', `  ${item.value} = ${item.name}`]),
  ]);
  const address = hex(block.address + BigInt(offset), 32);
  return [
    `${block.name}.${name}  ${address}  ${width} bits  ${describeBehaviour(register)}  reset ${hex(reset, width)}`,
    ...(description === undefined ? [] : [description]),
    ...(rows.length
      ? [
          '',
          ...bitDiagram(register),
          '',
          ...columns([['BITS', 'FIELD', 'ACCESS', 'RESET', ''], ...rows]),
        ]
      : []),
  ];
}

export const show: Prepare = (call, session) => {
  const [path = '', ...filters] = call.args;
  const map = session.loadMap(path, call);
  const blocks = select(map, filters);
  return {
    run() {
      for (const warning of map.warnings) session.warn(`warning: ${warning}`);
      const [block] = blocks;
      const isOne = filters.length > 0 && blocks.length === 1 && block?.registers.length === 1;
      if (call.flag('json')) session.printJson({ blocks: blocks.map(blockJson) });
      else if (isOne)
        session.print(block.registers.flatMap((register) => drawRegister(block, register)));
      else session.print(blocks.flatMap(listBlock));
    },
  };
};
