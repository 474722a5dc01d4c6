/** From an expression to its value. */
import { suggest } from '../../../text.js';
import { binary, unary } from './operators.js';
import type { Binary, Call, Expression, Path } from './syntax.js';
import {
  bitsFor,
  type Integer,
  integer,
  keyOf,
  numberOf,
  truth,
  type Value,
  WORDS,
} from './values.js';

/** The widest number, and so the widest register. */
export const MAX_BITS = 4096;

const KNOWN_WORDS: readonly string[] = Object.values(WORDS).flat();
const PREFIXES: Readonly<Record<string, string>> = { b: '0b', o: '0o', d: '', h: '0x' };

/** What an expression can refer to, and where it complains. */
export interface Names {
  readonly source: { fail(at: number, text: string): never };
  /** A parameter or an enum, as seen from `at`. */
  value(name: string, at: number): Value | undefined;
  hasInstance(name: string): boolean;
  /** For a suggestion. */
  names(): string[];
}

export function describeValue(value: Value): string {
  if (value.is === 'integer') return String(numberOf(value));
  if (value.is === 'text') return 'a string';
  return 'text' in value ? value.text : `this ${value.is}`;
}

export function integerOf(expression: Expression, scope: Names): Integer {
  const value = evaluate(expression, scope);
  if (value.is === 'integer') return value;
  return scope.source.fail(expression.at, `a number is needed, not ${describeValue(value)}`);
}

export const numberIn = (expression: Expression, scope: Names): bigint =>
  numberOf(integerOf(expression, scope));

function checkWidth(width: bigint | number, at: number, { source }: Names): number {
  if (width >= 1 && width <= MAX_BITS) return Number(width);
  return source.fail(at, `a number has 1 to ${MAX_BITS} bits, not ${width}`);
}

function literal(text: string, at: number, scope: Names): Integer {
  const [, size, base = 'd', digits = ''] =
    /^(?:(\d+)?'s?(\w))?(.*)$/.exec(text.toLowerCase().replace(/[_ ]/g, '')) ?? [];
  const spelt = `${PREFIXES[base] ?? ''}${digits}`;
  if (!/^(0b[01]+|0o[0-7]+|\d+|0x[\da-f]+)$/.test(spelt) || digits.length > MAX_BITS)
    scope.source.fail(at, `${text.slice(0, 40)} is not a number`);
  const number = BigInt(spelt);
  const needed = number.toString(2).length;
  const width = checkWidth(size === undefined ? Math.max(64, needed) : BigInt(size), at, scope);
  if (needed > width) scope.source.fail(at, `${text} does not fit in ${width} bits`);
  return integer(number, width);
}

function follow({ at, path, property }: Path, scope: Names): Value {
  const first = path[0]?.name ?? '';
  let value = scope.value(first, at);
  if (!value) {
    const isBare = path.length === 1 && property === null;
    if (isBare && (first === 'true' || first === 'false')) return truth(first === 'true');
    if (isBare && KNOWN_WORDS.includes(first)) return { is: 'word', text: first };
    if (scope.hasInstance(first)) return { is: 'signal', text: `a reference to ${first}` };
    return scope.source.fail(
      at,
      `${first} is not defined${suggest(first, [...scope.names(), ...KNOWN_WORDS])}`,
    );
  }
  for (const [i, { name, indices }] of path.entries()) {
    if (i > 0) value = value.is === 'struct' ? value.members.get(name) : undefined;
    for (const index of indices)
      value = value?.is === 'array' ? value.items[Number(numberIn(index, scope))] : undefined;
    if (!value) return scope.source.fail(at, `${first} has no such member or element`);
  }
  return value;
}

function combine({ at, sign, left, right }: Binary, scope: Names): Value {
  const [a, b] = [evaluate(left, scope), evaluate(right, scope)];
  const fail = (text: string): never => scope.source.fail(at, text);
  if (a.is === 'integer' && b.is === 'integer') return binary(sign, a, b, fail);
  if (sign === '==' || sign === '!=') return truth((keyOf(a) === keyOf(b)) === (sign === '=='));
  return fail(`${sign} takes numbers, not ${describeValue(a.is === 'integer' ? b : a)}`);
}

function join(items: readonly Value[], count: bigint, at: number, scope: Names): Value {
  const texts = items.flatMap((item) => (item.is === 'text' ? item.text : []));
  if (texts.length === items.length) {
    const text = texts.join('');
    if (BigInt(text.length) * count > 2 ** 16) scope.source.fail(at, 'this string is too long');
    return { is: 'text', text: text && text.repeat(Number(count)) };
  }
  const parts = items.map((item) =>
    item.is === 'integer'
      ? item
      : scope.source.fail(at, 'only numbers, or only strings, can be joined'),
  );
  const each = parts.reduce((sum, { width }) => sum + width, 0);
  const width = checkWidth(BigInt(each) * count, at, scope);
  const once = parts.reduce((bits, part) => (bits << BigInt(part.width)) | numberOf(part), 0n);
  let bits = 0n;
  for (let i = 0; i < count; i++) bits = (bits << BigInt(each)) | once;
  return integer(bits, width);
}

/** A value as a parameter or a cast of this type holds it. */
export function convert(type: string, value: Value): Value {
  if (value.is !== 'integer') return value;
  if (type === 'boolean') return truth(numberOf(value) !== 0n);
  return integer(numberOf(value), Math.max(64, value.width));
}

/** The system functions that IP-XACT files use for sizes. */
function call({ at, name, items }: Call, scope: Names): Value {
  const [a, b] = items.map((item) => integerOf(item, scope));
  const fail = (text: string): never => scope.source.fail(at, text);
  if (name === 'pow' && a && b) return binary('**', resize(a, 64), b, fail);
  if (name !== 'clog2' || !a)
    return fail(`$${name} is not supported; $clog2(N) and $pow(A, B) are`);
  return integer(BigInt(bitsFor(numberOf(resize(a, Math.max(64, a.width))))));
}

function resize(operand: Integer, width: number): Integer {
  return integer(BigInt.asUintN(width, operand.at(Math.max(width, operand.width))), width);
}

export function evaluate(node: Expression, scope: Names): Value {
  const { at } = node;
  const all = (items: readonly Expression[]): Value[] => items.map((item) => evaluate(item, scope));
  switch (node.is) {
    case 'number':
      return literal(node.text, at, scope);
    case 'text':
      return { is: 'text', text: node.text };
    case 'path':
      return follow(node, scope);
    case 'unary':
      return unary(node.sign, integerOf(node.operand, scope));
    case 'binary':
      return combine(node, scope);
    case 'choice':
      return evaluate(numberIn(node.test, scope) ? node.yes : node.no, scope);
    case 'array':
      return { is: 'array', items: all(node.items) };
    case 'call':
      return call(node, scope);
    case 'join':
      return join(all(node.items), 1n, at, scope);
    case 'repeat':
      return join(all([node.operand]), numberIn(node.count, scope), at, scope);
    case 'resize':
      return resize(
        integerOf(node.operand, scope),
        checkWidth(numberIn(node.width, scope), at, scope),
      );
    case 'cast': {
      const operand = integerOf(node.operand, scope);
      return node.type === 'boolean'
        ? convert(node.type, operand)
        : resize(operand, node.type === 'bit' ? 1 : 64);
    }
    case 'struct':
      return {
        is: 'struct',
        members: new Map(node.members.map(([name, item]) => [name, evaluate(item, scope)])),
      };
    case 'member': {
      const type = scope.value(node.type, at);
      const entry = type?.is === 'enum' ? type.entries.get(node.name) : undefined;
      return entry
        ? integer(entry.value)
        : scope.source.fail(at, `${node.type}::${node.name} is not defined`);
    }
  }
}
