/** Operations on many registers, in as few batches as their order allows. */
import { MAX_OPS } from '../bank/abi.js';
import { Bank } from '../bank/bank.js';
import type { Operation, Value } from '../bank/types.js';
import { PioctlError } from '../errors.js';
import { hex } from '../numbers.js';
import { listSome } from '../text.js';
import type { Bits, Planned, Register } from './register.js';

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

/** What a read has cleared cannot be had again, so a later failure must not lose it. */
function takenAmong(all: readonly Planned[], results: readonly (Value | undefined)[]): string {
  const taken = results.flatMap((value, i) => {
    const { register, operation } = all[i] as Planned;
    return operation.op === 'read' && register.site.readActs
      ? `${register.path} = ${hex(register.reorder(value ?? 0), register.model.width)}`
      : [];
  });
  return taken.length ? `; already read: ${taken.join(', ')}` : '';
}

/** `earlier` has the results of those of `all` that came before it, which an error counts too. */
function runBatch(
  batch: readonly Planned[],
  all: readonly Planned[],
  earlier: readonly (Value | undefined)[],
): (Value | undefined)[] {
  try {
    const parts: [Bank, Operation[]][] = [];
    for (const { register, operation } of batch) {
      const last = parts.at(-1);
      if (last?.[0] === register.bank()) last[1].push(operation);
      else parts.push([register.bank(), [operation]]);
    }
    return Bank.batchAcross(parts);
  } catch (error) {
    if (!(error instanceof PioctlError) || error.index === undefined) throw error;
    const path = batch[error.index]?.register.path;
    const message = error.message.replace(/^operation \d+/, (words) => path ?? words);
    const results = [...earlier, ...(error.results ?? [])];
    const done = takenAmong(all, results) + writesAmong(all.slice(0, results.length));
    throw error.explain(message + done, error.code, {
      index: earlier.length + error.index,
      results,
    });
  }
}

/** Gives what each operation read, in its register's byte order; 0 for a write. */
export function runAll(planned: readonly Planned[]): Value[] {
  planned.find(({ operation }) => operation.op !== 'read')?.register.beforeWrite();
  const batches: Planned[][] = [];
  for (const item of planned) {
    const last = batches.at(-1);
    if (last && last.length < MAX_OPS && last[0]?.register.bank().travelsWith(item.register.bank()))
      last.push(item);
    else batches.push([item]);
  }
  const results: (Value | undefined)[] = [];
  for (const batch of batches) results.push(...runBatch(batch, planned, results));
  return planned.map(({ register, review }, i) => {
    const value = register.reorder(results[i] ?? 0);
    review?.(BigInt(value));
    return value;
  });
}
