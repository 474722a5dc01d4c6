/** Register values as a person reads them. */
import type { Value } from '../bank/types.js';
import { decodeField, extractBits, nameOfBits } from '../map/field-values.js';
import { bitRange, type FieldModel, type RegisterModel } from '../map/model.js';
import { hex } from '../numbers.js';
import { columns } from './columns.js';

export function fieldHex(field: FieldModel, register: Value): string {
  return hex(extractBits(field, register), field.width);
}

/** The field's hex, with its name or its decimal value where that says more. */
export function fieldText(field: FieldModel, register: Value): string {
  const value = decodeField(field, register);
  const meaning =
    nameOfBits(field, extractBits(field, register)) ??
    (value < 0 || (value > 9 && field.width < 32) ? value : undefined);
  return fieldHex(field, register) + (meaning === undefined ? '' : ` (${meaning})`);
}

export function readableFields({ fields }: RegisterModel): FieldModel[] {
  return fields.filter(({ read }) => read !== 'none');
}

export function fieldLines(model: RegisterModel, value: Value): string[] {
  return columns(
    readableFields(model).map((field) => [
      `  [${bitRange(field)}]`,
      field.name,
      fieldText(field, value),
    ]),
  );
}

export function fieldsJson(model: RegisterModel, value: Value): Record<string, string> | undefined {
  const fields = readableFields(model);
  return fields.length
    ? Object.fromEntries(fields.map((field) => [field.name, fieldHex(field, value)]))
    : undefined;
}

/** For bits that have already been taken out of their register. */
export function bitsText(field: FieldModel, bits: bigint): string {
  return fieldText({ ...field, lsb: 0 }, bits);
}
