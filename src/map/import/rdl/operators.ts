/** SystemVerilog's operators, on unsigned numbers. */
import { bitMask } from '../../../numbers.js';
import { type Integer, numberOf, truth } from './values.js';

type Arithmetic = (a: bigint, b: bigint, width: number) => bigint;

function power(base: bigint, exponent: bigint, width: number): bigint {
  let result = 1n;
  for (let [square, rest] = [base, exponent]; rest > 0n && result > 0n; rest >>= 1n) {
    if (rest & 1n) result = BigInt.asUintN(width, result * square);
    square = BigInt.asUintN(width, square * square);
  }
  return result;
}

const xnor: Arithmetic = (a, b) => ~(a ^ b);

/** Both operands take the width of the whole. */
const EVEN: Readonly<Record<string, Arithmetic>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '~^': xnor,
  '^~': xnor,
};

/** The right operand keeps its own width. */
const LEFT: Readonly<Record<string, Arithmetic>> = {
  '<<': (a, b, width) => (b < width ? a << b : 0n),
  '>>': (a, b, width) => (b < width ? a >> b : 0n),
  '**': power,
};

const TESTS: Readonly<Record<string, (a: bigint, b: bigint) => boolean>> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

const sized = (width: number, digits: (width: number) => bigint): Integer => ({
  is: 'integer',
  width,
  at: (wider) => BigInt.asUintN(wider, digits(wider)),
});

export function binary(
  sign: string,
  left: Integer,
  right: Integer,
  fail: (text: string) => never,
): Integer {
  const width = Math.max(left.width, right.width);
  const [even, uneven, test] = [EVEN[sign], LEFT[sign], TESTS[sign]];
  if (test) return truth(test(left.at(width), right.at(width)));
  if (uneven) return sized(left.width, (wider) => uneven(left.at(wider), numberOf(right), wider));
  if (!even) {
    const [a, b] = [numberOf(left) !== 0n, (): boolean => numberOf(right) !== 0n];
    return truth(sign === '&&' ? a && b() : a || b());
  }
  return sized(width, (wider) => {
    const divisor = right.at(wider);
    if (divisor === 0n && '/%'.includes(sign)) fail('this divides by zero');
    return even(left.at(wider), divisor, wider);
  });
}

export function unary(sign: string, operand: Integer): Integer {
  if (sign === '+') return operand;
  if (sign === '-') return sized(operand.width, (width) => -operand.at(width));
  if (sign === '~') return sized(operand.width, (width) => ~operand.at(width));
  const number = numberOf(operand);
  if (sign === '!') return truth(number === 0n);

  const isOdd = number.toString(2).replaceAll('0', '').length % 2 === 1;
  const reduced = sign.includes('&')
    ? number === bitMask(operand.width)
    : sign.includes('|')
      ? number !== 0n
      : isOdd;
  return truth(reduced !== sign.includes('~'));
}
