/** Whole registers, as a person or a program reads them. */
import type { Value } from '../bank/types.js';
import { columns } from '../columns.js';
import { fieldHex, fieldText } from '../map/field-text.js';
import { extractBits } from '../map/field-values.js';
import { bitRange, type FieldModel, type RegisterModel } from '../map/model.js';
import { isQuantity, quantityOf } from '../map/quantity.js';
import { wholeField } from '../map/references.js';

export function readableFields({ fields }: RegisterModel): FieldModel[] {
  return fields.filter(({ name, read }) => name && read !== 'none');
}

/** Its hex, and its quantity if it is one. */
export function registerText(model: RegisterModel, value: Value): string {
  const field = wholeField(model);
  return (isQuantity(field) ? fieldText : fieldHex)(field, value);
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

/** JSON has no infinity and no NaN, so those are strings. */
export function quantityJson(field: FieldModel, value: Value): object {
  if (!isQuantity(field)) return {};
  const quantity = quantityOf(field, extractBits(field, value));
  return { quantity: Number.isFinite(quantity) ? quantity : String(quantity), unit: field.unit };
}

/** The keys that go beside a whole register's `value`. */
export function registerJson(model: RegisterModel, value: Value): object {
  const byName = (
    fields: FieldModel[],
    show: (field: FieldModel, value: Value) => unknown,
  ): unknown =>
    fields.length
      ? Object.fromEntries(fields.map((item) => [item.name, show(item, value)]))
      : undefined;
  const fields = readableFields(model);
  return {
    ...quantityJson(wholeField(model), value),
    fields: byName(fields, fieldHex),
    quantities: byName(fields.filter(isQuantity), quantityJson),
  };
}
