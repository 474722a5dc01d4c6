import { describePio } from '../../bank/pio/options.js';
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
import { describeQuantity } from '../../map/quantity.js';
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

function meaningJson({
  signed,
  float,
  scale,
  bias,
  unit,
  doubt,
  volatile,
  dangerous,
}: FieldModel | RegisterModel): object {
  return { signed, float, scale, bias, unit, doubt, volatile, dangerous };
}

function fieldJson(field: FieldModel): object {
  const { name, lsb, width, description, values, otherwise } = field;
  const numbers = values?.map(
    ({ name: key, value }) => [key, width > 32 ? value : Number(value)] as const,
  );
  return {
    name,
    lsb,
    width,
    ...nameBehaviour(field),
    ...meaningJson(field),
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
    unknownAtReset: register.unknownAtReset,
    ...meaningJson(register),
    endian,
    alternate,
    description,
    fields: fields.map(fieldJson),
  };
}

function blockJson(block: BlockModel): object {
  return {
    name: block.name,
    address: block.address,
    size: block.size,
    type: block.type,
    pio: block.pio,
    widths: block.widths,
    interrupts: block.interrupts,
    interruptParent: block.interruptParent,
    owner: block.owner,
    space: block.space,
    unplaced: block.unplaced,
    description: block.description,
    registers: block.registers.map(registerJson),
  };
}

function summary(description = ''): string {
  return description.length > SUMMARY_LENGTH
    ? `${description.slice(0, SUMMARY_LENGTH - 3)}...`
    : description;
}

function accessText(item: FieldModel | RegisterModel): string {
  return describeBehaviour(item) + (item.doubt ? ` (or ${item.doubt.access}?)` : '');
}

function listBlock({ name, address, size, pio, description, registers }: BlockModel): string[] {
  const about = pio ? describePio(pio) : summary(description);
  const rows = registers.map((register) => [
    `  ${hex(register.offset, 12)}`,
    register.name,
    String(register.width),
    accessText(register),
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
      accessText(field),
      extractBits(field, register.unknownAtReset ?? 0n) ? '?' : hex(extractBits(field, reset)),
      [field.description, describeQuantity(field)].filter(Boolean).join('; '),
    ],
    ...(field.values ?? []).map((item) => ['', '', '', '', `  ${item.value} = ${item.name}`]),
  ]);
  const address = hex(block.address + BigInt(offset), 32);
  return [
    `${block.name}.${name}  ${address}  ${width} bits  ${accessText(register)}  reset ${hex(reset, width)}${register.endian === 'big' ? '  big-endian' : ''}`,
    ...[description ?? '', describeQuantity(register)].filter(Boolean),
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
      session.showWarnings(map);
      const [block] = blocks;
      const isOne = filters.length > 0 && blocks.length === 1 && block?.registers.length === 1;
      if (call.flag('json')) session.printJson({ blocks: blocks.map(blockJson) });
      else if (isOne)
        session.print(block.registers.flatMap((register) => drawRegister(block, register)));
      else session.print(blocks.flatMap(listBlock));
    },
  };
};
