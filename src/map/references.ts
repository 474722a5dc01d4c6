/** What a REF names, and which references share an access. */
import type { Value } from '../bank/types.js';
import { behaviourOf } from './access.js';
import { runAll } from './accesses.js';
import type { FieldModel, RegisterModel } from './model.js';
import type { Planned, Register } from './register.js';
import { maskOf } from './rules.js';
import type { Purpose } from './site.js';
import { bitsNamedBy, tellUnseen } from './taken.js';

export interface Reference {
  readonly text: string;
  readonly register: Register;
  /** The whole register, as a field, if `isWhole`. */
  readonly field: FieldModel;
  readonly isWhole: boolean;
  /** References with the same place are parts of one register, however they are spelt. */
  readonly place: string;
}

export type Group<T> = readonly [T, ...T[]];

/** A register as one field, which has the register's own quantity. */
export function wholeField(model: RegisterModel): FieldModel {
  return { ...model, name: '', lsb: 0, ...behaviourOf('rw') };
}

export function labelOf({ register, field, text, isWhole }: Reference): string {
  if (field.name) return `${register.path}.${field.name}`;
  return isWhole && register.path.includes('.') ? register.path : text;
}

/** The field that it names, if it names one. */
export const namedField = ({ field }: Reference): FieldModel | undefined =>
  field.name ? field : undefined;

const joins = (group: readonly Reference[], { place, field }: Reference): boolean =>
  group.every((other) => other.place === place && !(maskOf(other.field) & maskOf(field)));

/** Consecutive parts of one register share an access, until a bit comes up again. */
export function groupByRegister<T extends Reference>(references: readonly T[]): Group<T>[] {
  const groups: [T, ...T[]][] = [];
  for (const reference of references) {
    const last = groups.at(-1);
    if (last && joins(last, reference)) last.push(reference);
    else groups.push([reference]);
  }
  return groups;
}

/** The reads that serve some references. `slots` has, for each reference, the index of its read. */
export interface Reading {
  readonly reads: readonly Planned[];
  readonly slots: readonly number[];
}

/**
 * For `read`, consecutive parts of a register share a read, until a bit comes up again; so do parts
 * further apart, if a second read would give something else. Otherwise each register is read once.
 */
export function planReading(
  references: readonly Reference[],
  purpose: Purpose,
  doing?: string,
): Reading {
  const reads: Planned[] = [];
  const latest = new Map<string, { slot: number; group: Reference[] }>();
  const slots = references.map((reference) => {
    const { register, place } = reference;
    register.checkReadable(namedField(reference));
    const read = register.planRead(purpose, doing);
    const earlier = latest.get(place);
    const isNear = earlier?.slot === reads.length - 1 || register.site.readActs;
    if (earlier && (purpose !== 'read' || (isNear && joins(earlier.group, reference)))) {
      earlier.group.push(reference);
      return earlier.slot;
    }
    latest.set(place, { slot: reads.length, group: [reference] });
    return reads.push(read) - 1;
  });
  return { reads, slots };
}

/** Gives each reference its register's value, and warns of a cleared flag that none of them names. */
export function runReading(references: readonly Reference[], { reads, slots }: Reading): Value[] {
  const values = runAll(reads);
  reads.forEach(({ register }, slot) => {
    if (!register.site.readActs) return;
    const shown = bitsNamedBy(references.filter((_, i) => slots[i] === slot));
    tellUnseen('reading', register, values[slot] ?? 0, shown);
  });
  return slots.map((slot) => values[slot] ?? 0);
}
