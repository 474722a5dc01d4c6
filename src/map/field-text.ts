/** A field's value as a person reads it. */
import type { Value } from '../bank/types.js';
import { hex } from '../numbers.js';
import { decodeField, extractBits, nameOfBits } from './field-values.js';
import type { FieldModel } from './model.js';
import { isQuantity, quantityText } from './quantity.js';

export function fieldHex(field: FieldModel, register: Value): string {
  return hex(extractBits(field, register), field.width);
}

/** The field's hex, with its name, its quantity or its decimal value where that says more. */
export function fieldText(field: FieldModel, register: Value): string {
  const [bits, value] = [extractBits(field, register), decodeField(field, register)];
  const decimal = value < 0 || (value > 9 && field.width < 32) ? value : undefined;
  const meaning =
    nameOfBits(field, bits) ?? (isQuantity(field) ? quantityText(field, bits) : decimal);
  return fieldHex(field, register) + (meaning === undefined ? '' : ` (${meaning})`);
}

/** For bits that have already been taken out of their register. */
export function bitsText(field: FieldModel, bits: bigint): string {
  return fieldText({ ...field, lsb: 0 }, bits);
}
