/** Operations on many registers, in as few batches as their order allows. */
import { MAX_OPS } from '../bank/abi.js';
import { Bank } from '../bank/bank.js';
import type { Operation, Value } from '../bank/types.js';
import { PioctlError } from '../errors.js';
import { hex } from '../numbers.js';
import { listSome } from '../text.js';
import type { Bits, Planned, Register } from './register.js';
import { Taken } from './taken.js';

export type { Planned };

/** A read that the user did not ask for by itself, so one that has no side effect. */
export function planRead(register: Register): Planned {
  return register.planRead('survey');
}

/** Throws what the banks would refuse, and touches no register. */
export function checkAll(planned: readonly Planned[]): void {
  for (const { register, operation } of planned) register.bank().check(operation);
}

/** Throws `MISMATCH` unless `actual` has what was written, in the bits that are `compared`. */
export function checkReadBack(
  { register, mask, value }: Planned & Bits,
  actual: Value,
  compared = mask,
): void {
  if (((BigInt(actual) ^ value) & compared) === 0n) return;
  const text = (bits: Value): string => hex(bits, register.model.width);
  throw new PioctlError(
    'MISMATCH',
    `${register.path}: wrote ${text(value)} under the mask ${text(mask)}, but read ${text(actual)}`,
  );
}

function writesAmong(done: readonly Planned[]): string {
  const writes = done.filter(({ operation }) => operation.op !== 'read');
  const paths = [...new Set(writes.map(({ register }) => register.path))];
  return paths.length ? `; already written: ${listSome(paths, 8)}` : '';
}

function runBatch(batch: readonly Planned[]): (Value | undefined)[] {
  const parts: [Bank, Operation[]][] = [];
  for (const { register, operation } of batch) {
    const last = parts.at(-1);
    if (last?.[0] === register.bank()) last[1].push(operation);
    else parts.push([register.bank(), [operation]]);
  }
  return Bank.batchAcross(parts);
}

/** A batch's failure, as one of `all`. `earlier` has the results of the batches before it. */
function explainFailure(
  error: PioctlError,
  all: readonly Planned[],
  earlier: readonly (Value | undefined)[],
  taken = new Taken(Infinity),
): PioctlError {
  // A link that fails names no operation, and what ran of its own batch is not known.
  const index = error.index === undefined ? undefined : earlier.length + error.index;
  const results = index === undefined ? earlier : [...earlier, ...(error.results ?? [])];
  const done = all.slice(0, results.length);
  done.forEach(({ register, operation }, i) => {
    if (operation.op === 'read') taken.add(register, register.reorder(results[i] ?? 0));
  });
  const suffix = taken.suffix + writesAmong(done);
  if (index === undefined) return suffix ? error.explain(error.message + suffix) : error;
  const path = all[index]?.register.path;
  const message = error.message.replace(/^operation \d+/, (words) => path ?? words);
  return error.explain(message + suffix, error.code, { index, results });
}

/**
 * Gives what each operation read, in its register's byte order; 0 for a write.
 * A failure also tells what is in `taken`.
 */
export function runAll(planned: readonly Planned[], taken?: Taken): Value[] {
  planned.find(({ operation }) => operation.op !== 'read')?.register.beforeWrite();
  const batches: Planned[][] = [];
  for (const item of planned) {
    const last = batches.at(-1);
    if (last && last.length < MAX_OPS && last[0]?.register.bank().travelsWith(item.register.bank()))
      last.push(item);
    else batches.push([item]);
  }
  const results: (Value | undefined)[] = [];
  try {
    for (const batch of batches) results.push(...runBatch(batch));
  } catch (error) {
    throw error instanceof PioctlError ? explainFailure(error, planned, results, taken) : error;
  }
  return planned.map(({ register, review }, i) => {
    const value = register.reorder(results[i] ?? 0);
    review?.(BigInt(value));
    return value;
  });
}
