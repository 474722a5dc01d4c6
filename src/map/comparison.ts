/** One condition, as in `REF>=VALUE` or `REF=LOW..HIGH`. */
import type { Value, Width } from '../bank/types.js';
import { badInput } from '../errors.js';
import { joinWords, parseValue } from './assignments.js';
import { bitsText } from './field-text.js';
import { extractBits, findValue } from './field-values.js';
import { numberOf, numberOfQuantity, parseQuantity } from './quantity.js';
import { labelOf, type Reference } from './references.js';
import type { Scope } from './scope.js';

export interface Comparison extends Reference {
  /** Set if it asks for exactly these bits. */
  readonly bits?: bigint | undefined;
  /** For a message, as in `>= 0x03`. */
  readonly wanted: string;
  /** Takes the whole register. */
  holds(value: Value): boolean;
}

interface Bound {
  /** On the scale of the field's own numbers. */
  readonly number: number | bigint;
  readonly text: string;
  /** A larger quantity is a smaller number. */
  readonly isReversed: boolean;
}

const SIGN = '[=!<>]=?|\\.\\.';
const FORM = /^(.*?)(==|!=|<=|>=|=>|=<|<>|=|<|>)(.*)$/s;

const ORDERS: Readonly<Record<string, (a: number | bigint, b: number | bigint) => boolean>> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

function quantityIn(reference: Reference, text: string, integersToo?: boolean): number | undefined {
  const { field } = reference;
  if (findValue(field, text)) return undefined;
  return parseQuantity(field, labelOf(reference), text, integersToo);
}

function parseBound(reference: Reference, text: string, integersToo?: boolean): Bound {
  const { field } = reference;
  const quantity = quantityIn(reference, text, integersToo);
  if (quantity === undefined) {
    const bits = parseValue(reference, text);
    return { number: numberOf(field, bits), text: bitsText(field, bits), isReversed: false };
  }
  return {
    number: numberOfQuantity(field, quantity),
    text: field.unit ? `${quantity} ${field.unit}` : String(quantity),
    isReversed: (field.scale ?? 1) < 0,
  };
}

function meets(number: number | bigint, sign: string, bound: Bound): boolean {
  const order = ORDERS[sign] as (typeof ORDERS)[string];
  return bound.isReversed ? order(bound.number, number) : order(number, bound.number);
}

type Test = Pick<Comparison, 'bits' | 'wanted'> & { test(bits: bigint): boolean };

function parseRange(reference: Reference, ends: readonly string[]): Test {
  // In "3..3.5", the 3 is a quantity too.
  const isQuantity = ends.some((end) => quantityIn(reference, end) !== undefined) || undefined;
  const [low, high, extra] = ends.map((end) => parseBound(reference, end, isQuantity));
  const range = `${labelOf(reference)}: the range ${ends.join('..')}`;
  if (!low || !high || extra) throw badInput(`${range} must be LOW..HIGH`);
  if (!meets(high.number, '>=', low)) throw badInput(`${range} is empty; give the low end first`);
  return {
    wanted: `${low.text} to ${high.text}`,
    test(bits) {
      const number = numberOf(reference.field, bits);
      return meets(number, '>=', low) && meets(number, '<=', high);
    },
  };
}

function parseTest(reference: Reference, sign: string, text: string): Test {
  const { field } = reference;
  const isRange = text.includes('..') && !findValue(field, text);
  if (sign in ORDERS) {
    if (isRange) throw badInput(`${labelOf(reference)}: a range goes with = or !=, not ${sign}`);
    const bound = parseBound(reference, text);
    return {
      wanted: `${sign} ${bound.text}`,
      test: (bits) => meets(numberOf(field, bits), sign, bound),
    };
  }
  if (sign === '!=') {
    const equal = parseTest(reference, '=', text);
    return { wanted: `not ${equal.wanted}`, test: (bits) => !equal.test(bits) };
  }
  if (isRange)
    return parseRange(
      reference,
      text.split('..').map((end) => end.trim()),
    );

  const wanted = parseValue(reference, text);
  // A float has two zeros.
  if (field.float && wanted === 0n)
    return { wanted: bitsText(field, 0n), test: (bits) => numberOf(field, bits) === 0 };
  return { bits: wanted, wanted: bitsText(field, wanted), test: (bits) => bits === wanted };
}

export function parseComparisons(
  scope: Scope,
  words: readonly string[],
  width?: Width,
): Comparison[] {
  if (words.length === 0) throw badInput('there is no condition to test');
  return joinWords(words, SIGN).map((word) => {
    const [, ref, sign, text] = FORM.exec(word) ?? [];
    if (ref === undefined || sign === undefined || text === undefined) {
      throw badInput(
        `"${word}" must be REF=VALUE, REF=LOW..HIGH, or have !=, <, <=, > or >=; ` +
          'in a shell, quote it, or < and > redirect',
      );
    }
    if (['=>', '=<', '<>'].includes(sign))
      throw badInput(`"${word}" has ${sign}; the signs are =, !=, <, <=, > and >=`);
    const reference = scope.resolve(ref.trim(), width);
    const parsed = parseTest(reference, sign, text.trim());
    const holds = (value: Value): boolean => parsed.test(extractBits(reference.field, value));
    return { ...reference, bits: parsed.bits, wanted: parsed.wanted, holds };
  });
}
