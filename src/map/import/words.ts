/** A register, as the words in which the bus reaches it. */
import type { Width } from '../../bank/types.js';
import { bitMask } from '../../numbers.js';
import type { FieldModel, RegisterModel } from '../model.js';

export interface Wide {
  readonly bits: number;
  readonly access: Width;
  /** The most significant word comes first. */
  readonly isBig?: boolean;
  readonly reset: bigint;
  readonly unknownAtReset: bigint;
  /** One with no name stands for a register that has none. */
  readonly fields: readonly FieldModel[];
}

/** The part of a field that lies in the word from bit `low`, which may be all of it. */
function partOf(field: FieldModel, low: number, access: number): FieldModel[] {
  const [from, to] = [Math.max(field.lsb, low), Math.min(field.lsb + field.width, low + access)];
  if (from >= to) return [];
  if (to - from === field.width) return [low ? { ...field, lsb: from - low } : field];
  const range = `Bits ${to - 1 - field.lsb}:${from - field.lsb} of ${field.name}`;
  const description = field.description ? `${range}: ${field.description}` : range;
  const meaning = { values: undefined, signed: undefined, scale: undefined };
  return [{ ...field, ...meaning, description, lsb: from - low, width: to - from }];
}

/** Each has its offset in the register, and as its name what to add to the register's: `_0` is the lowest bits. */
export function wordsOf({
  bits,
  access,
  isBig,
  fields,
  reset,
  unknownAtReset,
}: Wide): RegisterModel[] {
  const count = Math.ceil(bits / access);
  const words = Array.from({ length: count }, (_, index): RegisterModel => {
    const low = index * access;
    const parts = fields.flatMap((field) => partOf(field, low, access));
    const whole = parts.find(({ name }) => name === '');
    // A word with no field goes by the rest of its register: a write to it may commit them all.
    const models = parts.length ? parts : fields;
    const isReadable = !models.length || models.some(({ read }) => read !== 'none');
    return {
      name: count === 1 ? '' : `_${index}`,
      offset: ((isBig ? count - 1 - index : index) * access) / 8,
      width: access,
      reset: (reset >> BigInt(low)) & bitMask(access),
      unknownAtReset: (unknownAtReset >> BigInt(low)) & bitMask(access) || undefined,
      read: whole?.read ?? (isReadable ? 'plain' : 'none'),
      write: whole?.write ?? (models.some(({ write }) => write !== 'ignore') ? 'store' : 'ignore'),
      fields: whole ? [] : parts,
    };
  });
  return words.sort((a, b) => a.offset - b.offset);
}

/** The indices of each element of an array, as in "2_1". What is no array has one element, with none. */
export function elementsOf(dimensions: readonly number[]): string[] {
  return dimensions.reduce(
    (outer, size) =>
      outer.flatMap((start) =>
        Array.from({ length: size }, (_, i) => `${start}${start && '_'}${i}`),
      ),
    [''],
  );
}
