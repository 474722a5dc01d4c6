/** The library's `test registers`, `test memory` and `test latency`. */
import { Bank } from '../bank/bank.js';
import type { Width } from '../bank/types.js';
import { checkAll } from '../map/accesses.js';
import { OpenBoard } from '../map/board.js';
import { Scope } from '../map/scope.js';
import { checkOptions } from '../options.js';
import { type Latency, measureLatency } from './latency.js';
import { runMemoryTest } from './memory.js';
import { RegisterTest } from './registers.js';
import type { TestCase, TestOptions } from './result.js';

export const DEFAULT_COUNT = 1000;

function opened(board: object): OpenBoard {
  if (board instanceof OpenBoard) return board;
  throw new TypeError('this takes a board from openMap');
}

/** `names` are blocks and registers; the default is all. With `write`, what was changed is put back. */
export async function testRegisters(
  board: object,
  names: readonly string[] = [],
  options: TestOptions & { readonly write?: boolean } = {},
): Promise<TestCase[]> {
  checkOptions(options, ['write', 'signal', 'onCase']);
  const test = new RegisterTest(opened(board), names, options.write === true);
  checkAll(test.accesses);
  return test.run(options);
}

/** It writes all over the range, and then puts back what was there. */
export async function testMemory(
  bank: Bank,
  offset: number,
  length: number,
  options: TestOptions & { readonly width?: Width } = {},
): Promise<TestCase[]> {
  if (!(bank instanceof Bank)) throw new TypeError('testMemory takes a bank');
  checkOptions(options, ['width', 'signal', 'onCase']);
  return runMemoryTest(
    bank,
    { offset, length, width: options.width ?? bank.defaultWidth },
    options,
  );
}

export async function testLatency(
  board: object,
  reference: string,
  options: { readonly count?: number; readonly signal?: AbortSignal } = {},
): Promise<Latency> {
  checkOptions(options, ['count', 'signal']);
  const { register } = new Scope(opened(board)).resolve(reference);
  register.checkReadable();
  return measureLatency(register, options.count ?? DEFAULT_COUNT, options.signal);
}
