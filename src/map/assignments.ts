/** `REF=VALUE`, and the writes that some of those make. */
import type { Width } from '../bank/types.js';
import { badInput } from '../errors.js';
import { bitMask, hex, parseNumber, tryParseNumber } from '../numbers.js';
import { checkReadBack, runAll } from './accesses.js';
import { encodeField, findValue } from './field-values.js';
import { bitsOfQuantity, parseQuantity } from './quantity.js';
import { type Group, groupByRegister, labelOf, namedField, type Reference } from './references.js';
import type { Bits, Planned } from './register.js';
import { maskOf } from './rules.js';
import type { Scope } from './scope.js';

export interface Assignment extends Reference {
  /** The field's bits, not yet shifted. */
  readonly bits: bigint;
}

const TRUTH = new Map([
  ['true', 1n],
  ['false', 0n],
]);

/** The bits of a number, a value's name or a quantity. */
export function parseValue(reference: Reference, text: string): bigint {
  const { field } = reference;
  const label = labelOf(reference);
  const named = findValue(field, text);
  const quantity = named ? undefined : parseQuantity(field, label, text);
  if (quantity !== undefined) return bitsOfQuantity(field, label, quantity);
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

/** Spaces around a sign, such as "=", may have cut one term into several words. */
export function joinWords(words: readonly string[], sign: string): string[] {
  const [starts, ends, has] = [`^(${sign})`, `(${sign})$`, sign].map((text) => new RegExp(text));
  const joined: string[] = [];
  for (const word of words) {
    const last = joined.at(-1);
    if (last !== undefined && (starts?.test(word) || (ends?.test(last) && !has?.test(word)))) {
      joined[joined.length - 1] = last + word;
    } else joined.push(word);
  }
  return joined;
}

export function splitAssignments(words: readonly string[]): [ref: string, value: string][] {
  return joinWords(words, '=').map((word) => {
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

export function bitsOf(group: readonly Assignment[]): Bits {
  return group.reduce(
    ({ mask, value }, { field, bits }) => ({
      mask: mask | maskOf(field),
      value: value | (bits << BigInt(field.lsb)),
    }),
    { mask: 0n, value: 0n },
  );
}

export interface WriteOptions {
  /** Read each register back, and fail on a difference. */
  readonly verify?: boolean;
  /** Read nothing: the fields that are not named take their reset values. */
  readonly resetOthers?: boolean;
}

function planGroup(group: Group<Assignment>, { resetOthers }: WriteOptions): Planned & Bits {
  const [{ register }] = group;
  for (const item of group) item.register.checkWritable(namedField(item));
  const bits = bitsOf(group);
  return { ...(resetOthers ? register.planWrite(bits) : register.planChange(bits)), ...bits };
}

function planVerified(write: Planned & Bits): { read: Planned; run: () => void } {
  const { register } = write;
  const read = register.planRead('survey', '--verify');
  const mask = register.site.readBack(write.mask);
  if (!mask) throw badInput(`${register.path} cannot be read back, so leave out --verify`);
  const run = (): void => {
    const [, actual = 0] = runAll([write, read]);
    checkReadBack(write, actual, mask);
  };
  return { read, run };
}

/** Checks all the writes, and touches nothing until `run`. */
export function planWrites(
  assignments: readonly Assignment[],
  options: WriteOptions = {},
): { accesses: readonly Planned[]; run(): void } {
  const accesses = groupByRegister(assignments).map((group) => planGroup(group, options));
  if (!options.verify) return { accesses, run: () => void runAll(accesses) };
  const steps = accesses.map(planVerified);
  return {
    accesses: [...accesses, ...steps.map(({ read }) => read)],
    run: () => steps.forEach((step) => step.run()),
  };
}
