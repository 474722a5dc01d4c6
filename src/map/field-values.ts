/** Between a field's bits and the numbers and names that people use. */
import type { Value } from '../bank/types.js';
import { ofWidth } from '../bank/values.js';
import { badInput, misuse } from '../errors.js';
import { bitMask, hex } from '../numbers.js';
import { describeType } from '../options.js';
import { suggest } from '../text.js';
import type { FieldModel, NamedValue } from './model.js';
import { bitsOfQuantity, parseQuantity } from './quantity.js';

export type FieldInput = Value | boolean | string;

export function findValue({ values = [] }: FieldModel, name: string): NamedValue | undefined {
  const lower = name.toLowerCase();
  return (
    values.find((item) => item.name === name) ??
    values.find((item) => item.name.toLowerCase() === lower)
  );
}

function toInteger(field: FieldModel, path: string, input: unknown): bigint {
  if (typeof input === 'number' && field.float) {
    throw new TypeError(
      `${path} is a float: give '${input}' or use writeQuantity; a bigint is its bits`,
    );
  }
  if (typeof input === 'number' && !Number.isSafeInteger(input)) {
    throw misuse('VALUE_TOO_BIG', `${path}: ${input} is not an exact integer`);
  }
  if (typeof input === 'number' && field.width === 32 && !field.signed && (input | 0) === input) {
    return BigInt(input >>> 0);
  }
  if (typeof input === 'number' || typeof input === 'bigint' || typeof input === 'boolean') {
    return BigInt(input);
  }
  throw new TypeError(`${path} takes a number or a value's name, not ${describeType(input)}`);
}

/** The field's bits for an input, not yet shifted. One that does not fit is refused. */
export function encodeField(field: FieldModel, path: string, input: unknown): bigint {
  if (typeof input === 'string') {
    const named = findValue(field, input);
    if (named) return named.value;
    const quantity = parseQuantity(field, path, input);
    if (quantity !== undefined) return bitsOfQuantity(field, path, quantity);
    const names = (field.values ?? []).map(({ name }) => name);
    throw badInput(`"${input}" is not a number or a value of ${path}${suggest(input, names)}`);
  }

  const { width, signed } = field;
  const value = toInteger(field, path, input);
  if ((signed ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value)) === value) {
    return BigInt.asUintN(width, value);
  }
  const range = signed
    ? `${-(bitMask(width - 1) + 1n)} to ${bitMask(width - 1)}`
    : `0 to ${hex(bitMask(width))}`;
  throw misuse(
    'VALUE_TOO_BIG',
    `${path}: ${signed || value < 0 ? value : hex(value)} does not fit; it takes ${range}`,
  );
}

export function extractBits({ lsb, width }: FieldModel, register: Value): bigint {
  return (BigInt(register) >> BigInt(lsb)) & bitMask(width);
}

/** A field's value out of its register's: negative if it is signed and its top bit is set. */
export function decodeField(field: FieldModel, register: Value): Value {
  const bits = extractBits(field, register);
  return ofWidth(field.signed ? BigInt.asIntN(field.width, bits) : bits, field.width);
}

/** The name that these bits have when they are read. */
export function nameOfBits(field: FieldModel, bits: bigint): string | undefined {
  const named = field.values?.find(({ value, usage }) => value === bits && usage !== 'write');
  return named?.name ?? field.otherwise;
}
