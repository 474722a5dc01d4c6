/** `REF=VALUE`, and the grouping of references that share a register. */
import type { Width } from '../bank/types.js';
import { badInput } from '../errors.js';
import { encodeField, findValue } from '../map/field-values.js';
import type { Bits } from '../map/register.js';
import { bitMask, hex, parseNumber, tryParseNumber } from '../numbers.js';
import type { Reference, Scope } from './scope.js';

export interface Assignment extends Reference {
  /** The field's bits, not yet shifted. */
  readonly bits: bigint;
}

const TRUTH = new Map([
  ['true', 1n],
  ['false', 0n],
]);

export function labelOf({ register, field, text, isWhole }: Reference): string {
  if (field.name) return `${register.path}.${field.name}`;
  return isWhole && register.path.includes('.') ? register.path : text;
}

function parseValue(reference: Reference, text: string): bigint {
  const { field } = reference;
  const label = labelOf(reference);
  const named = findValue(field, text);
  const size = tryParseNumber(text.replace(/^-/, ''));
  if (size === undefined) {
    const truth = field.width === 1 && !named ? TRUTH.get(text.toLowerCase()) : undefined;
    return truth ?? (field.values ? encodeField(field, label, text) : parseNumber(text, 'value'));
  }

  const number = text.startsWith('-') ? -size : size;
  if (named && named.value !== number) {
    if (number < 0 || number > bitMask(field.width)) return named.value;
    throw badInput(
      `${label}=${text} is ambiguous: write ${hex(number)} for the number, or ${hex(named.value)} for the value named ${text}`,
    );
  }
  // Hex and binary spell out a signed field's bits, as `read` prints them.
  return encodeField(/^0[xb]/i.test(text) ? { ...field, signed: false } : field, label, number);
}

/** Spaces around "=" may have cut an assignment into several words. */
export function splitAssignments(words: readonly string[]): [ref: string, value: string][] {
  const joined: string[] = [];
  for (const word of words) {
    const last = joined.at(-1);
    if (
      last !== undefined &&
      (word.startsWith('=') || (last.endsWith('=') && !word.includes('=')))
    ) {
      joined[joined.length - 1] = last + word;
    } else joined.push(word);
  }
  return joined.map((word) => {
    const [, ref, value] = /^(.*?)=(.*)$/s.exec(word) ?? [];
    if (ref === undefined || value === undefined) throw badInput(`"${word}" must be REF=VALUE`);
    return [ref.trim(), value.trim()];
  });
}

export function parseAssignments(
  scope: Scope,
  words: readonly string[],
  width?: Width,
): Assignment[] {
  return splitAssignments(words).map(([ref, value]) => {
    const reference = scope.resolve(ref, width);
    return { ...reference, bits: parseValue(reference, value) };
  });
}

export type Group<T> = readonly [T, ...T[]];

const maskOf = ({ field }: Reference): bigint => bitMask(field.width, field.lsb);

/** Consecutive parts of one register share an access, until a bit comes up again. */
export function groupByRegister<T extends Reference>(references: readonly T[]): Group<T>[] {
  const groups: [T, ...T[]][] = [];
  for (const reference of references) {
    const last = groups.at(-1);
    const joins = last?.every(
      (other) => other.place === reference.place && !(maskOf(other) & maskOf(reference)),
    );
    if (joins) last?.push(reference);
    else groups.push([reference]);
  }
  return groups;
}

export function bitsOf(group: readonly Assignment[]): Bits {
  return group.reduce(
    ({ mask, value }, item) => ({
      mask: mask | maskOf(item),
      value: value | (item.bits << BigInt(item.field.lsb)),
    }),
    { mask: 0n, value: 0n },
  );
}
