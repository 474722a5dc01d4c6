/** Registers and fields in our own format. */
import { type Addressing, type Width, WIDTHS } from '../../../bank/types.js';
import { bitMask } from '../../../numbers.js';
import { type Behaviour, behaviourOf, readHasEffect } from '../../access.js';
import {
  type Endian,
  type FieldModel,
  lengthOf,
  type NamedValue,
  type RegisterModel,
  sortValues,
} from '../../model.js';
import { describe } from '../report.js';
import { expand, flagOf, readBits, readConduct, readMeaning, readMembers } from './common.js';
import { type BITS, ENDIANS, KEYS, type Keys, QUANTITY } from './keys.js';
import type { SpecNode } from './node.js';

/** A register whose fields are being read. They add to its reset value. */
export interface Draft extends Behaviour {
  readonly width: Width;
  reset: bigint;
  unknownAtReset?: bigint | undefined;
}

export interface Defaults {
  readonly width: Width;
  readonly endian?: Endian | undefined;
  readonly addressing?: Addressing | undefined;
}

function readRange(node: SpecNode): { lsb: number; width: number } {
  const text = node
    .items()
    .map((item) => item.text())
    .join(':')
    .replace(/^(\d+)\.0$/, '$1');
  const [, first, second = first] =
    /^\[?\s*(\d{1,4})\s*(?:(?::|\.\.)\s*(\d{1,4})\s*)?\]?$/.exec(text.trim()) ?? [];
  if (first === undefined) node.fail(`"${text}" is not a bit or a range such as "7:4"`);
  const [a, b] = [Number(first), Number(second)];
  return { lsb: Math.min(a, b), width: Math.abs(a - b) + 1 };
}

function readValue(node: SpecNode, width: number, signed?: boolean): NamedValue {
  const keys = node.isMapping ? node.keys(KEYS.value) : { value: node };
  node.report.spend(undefined, 1);
  return {
    name: describe(node.name) ?? node.fail('a value needs a name'),
    value: readBits(keys.value ?? node.fail('"value" is missing'), width, signed),
    description: describe(keys.description?.text()),
    usage: keys.usage?.choice(['read', 'write'] as const),
  };
}

export function readField(node: SpecNode, register: Draft, base?: FieldModel): FieldModel[] {
  const keys = node.keys(KEYS.field);
  const { lsb, width } = keys.bits
    ? readRange(keys.bits)
    : (base ?? node.fail('"bits" is missing'));
  if (
    base &&
    keys.omit?.boolean() &&
    !keys.access &&
    (readHasEffect(base) || !['store', 'ignore'].includes(base.write))
  )
    keys.omit.fail(
      `${base.name} has side effects, and without it they would not be guarded; add "access: rw" if that is meant`,
    );
  if (base && base.lsb !== lsb) {
    const move = (bits: bigint): bigint =>
      (bits & ~bitMask(base.width, base.lsb) & ~bitMask(width, lsb)) |
      (((bits >> BigInt(base.lsb)) & bitMask(Math.min(width, base.width))) << BigInt(lsb));
    register.reset = move(register.reset);
    register.unknownAtReset = move(register.unknownAtReset ?? 0n) || undefined;
  }
  const meaning = readMeaning(node, keys, width, base);
  const values = keys.values?.entries().map((value) => readValue(value, width, meaning.signed));
  const shared = {
    ...readConduct(keys, register, base),
    ...meaning,
    values: sortValues(
      values ?? base?.values?.filter(({ value }) => value <= bitMask(width)) ?? [],
    ),
    otherwise: describe(keys.otherwise?.text()) ?? base?.otherwise,
  };

  return expand(node, keys, { base, length: width, weight: 0 }, (named, shift) => {
    const at = lsb + shift;
    if (at + width > register.width)
      node.fail(`bit ${at + width - 1} is outside a register of ${register.width} bits`);
    if (keys.reset) {
      const others = ~bitMask(width, at);
      register.reset =
        (register.reset & others) | (readBits(keys.reset, width, meaning.signed) << BigInt(at));
      register.unknownAtReset = (register.unknownAtReset ?? 0n) & others || undefined;
    }
    return { ...named, lsb: at, width, ...shared };
  });
}

/** A register's new access goes to the fields that had its old one, or were in doubt; or else to all. */
function passDown(
  base: RegisterModel,
  keys: Keys<typeof BITS>,
  { read, write }: Behaviour,
): readonly FieldModel[] {
  const settled = { doubt: undefined, warnings: undefined };
  if (!keys.access)
    return keys.read
      ? base.fields.map((field) => (field.read === 'none' ? field : { ...field, ...settled, read }))
      : base.fields;
  const follows = (field: FieldModel): boolean =>
    (field.read === base.read && field.write === base.write) ||
    (field.doubt ?? field.warnings) !== undefined;
  const isForAll = !base.fields.some(follows);
  return base.fields.map((field) =>
    isForAll || follows(field) ? { ...field, ...settled, read, write } : field,
  );
}

export function withWidth(register: RegisterModel, width: Width, node: SpecNode): RegisterModel {
  const { name, fields, reset, unknownAtReset = 0n } = register;
  const outside = fields.find((field) => field.lsb + field.width > width);
  if (outside) node.fail(`${name}.${outside.name} does not fit in a register of ${width} bits`);
  return {
    ...register,
    width,
    reset: reset & bitMask(width),
    unknownAtReset: unknownAtReset & bitMask(width) || undefined,
  };
}

export function readRegister(
  node: SpecNode,
  defaults: Defaults,
  base?: RegisterModel,
): RegisterModel[] {
  const keys = node.keys(KEYS.register);
  const offset = keys.offset?.size() ?? base?.offset ?? node.fail('"offset" is missing');
  const width = keys.width?.choice(WIDTHS) ?? base?.width ?? defaults.width;
  const meaning = readMeaning(node, keys, width, base);
  const draft = {
    width,
    reset: keys.reset ? readBits(keys.reset, width, meaning.signed) : (base?.reset ?? 0n),
    unknownAtReset: keys.reset ? undefined : base?.unknownAtReset,
    ...readConduct(keys, behaviourOf('rw'), base),
  };
  const fields = readMembers(keys.fields, base ? passDown(base, keys, draft) : [], (field, old) =>
    readField(field, draft, old),
  );
  if (keys.unknownAtReset) draft.unknownAtReset = keys.unknownAtReset.unsigned(width);
  if (fields.length)
    QUANTITY.map((key) => keys[key])
      .find(Boolean)
      ?.fail('a register with fields is no number; give this to a field');
  const shared = {
    ...draft,
    ...meaning,
    endian: keys.endian?.choice(ENDIANS) ?? (base ?? defaults).endian,
    alternate: flagOf(keys.alternate, base?.alternate),
    fields,
  };

  const size = { base, length: lengthOf({ width }, defaults.addressing), weight: fields.length };
  return expand(node, keys, size, (named, shift) => {
    const register = { ...named, offset: offset + shift, ...shared };
    return base ? withWidth(register, width, node) : register;
  });
}
