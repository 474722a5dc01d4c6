/** Tests several conditions together, once or until they hold. */
import { toMicroseconds } from '../bank/check.js';
import { backOff, type Clock } from '../bank/clock.js';
import type { Operation, Value } from '../bank/types.js';
import { LONGEST_PAUSE } from '../bank/wait.js';
import { columns } from '../columns.js';
import { hasCode, PioctlError } from '../errors.js';
import { runAll } from './accesses.js';
import { type Assignment, bitsOf } from './assignments.js';
import type { Comparison } from './comparison.js';
import { bitsText, fieldText } from './field-text.js';
import { extractBits } from './field-values.js';
import { groupByRegister, labelOf, planReading } from './references.js';
import type { Planned } from './register.js';
import { maskOf } from './rules.js';
import { bitsNamedBy, Taken, tellUnseen } from './taken.js';

/** One read, and the conditions that it answers. */
interface Probe {
  readonly read: Planned;
  readonly conditions: readonly Comparison[];
  /** The bits whose values are known once they hold. */
  readonly named: bigint;
}

/** A row for each condition that fails; and under a whole register, for each of its fields that differs. */
function mismatches({ conditions }: Probe, value: Value): string[][] {
  return conditions.flatMap((condition) => {
    if (condition.holds(value)) return [];
    const { field, register, bits, isWhole, wanted } = condition;
    const parts = (isWhole && bits !== undefined ? register.model.fields : []).flatMap((part) => {
      const expected = extractBits(part, bits ?? 0n);
      if (part.read === 'none' || expected === extractBits(part, value)) return [];
      return [[`${register.path}.${part.name}`, bitsText(part, expected), fieldText(part, value)]];
    });
    return [[labelOf(condition), wanted, fieldText(field, value)], ...parts].map(
      ([path = '', expected = '', actual = '']) => [
        `  ${path}`,
        `expected ${expected}`,
        `actual ${actual}`,
      ],
    );
  });
}

/** Asking for another value of the same bits asks for another read: `0:0=1 0:0=0` is a pulse. */
function cutIntoStages(conditions: readonly Comparison[]): Comparison[][] {
  const stages: Comparison[][] = [[]];
  const asked = new Map<string, bigint>();
  for (const condition of conditions) {
    const key = `${condition.place} ${maskOf(condition.field)}`;
    if (condition.bits !== undefined && (asked.get(key) ?? condition.bits) !== condition.bits) {
      stages.push([]);
      asked.clear();
    }
    if (condition.bits !== undefined) asked.set(key, condition.bits);
    stages.at(-1)?.push(condition);
  }
  return stages;
}

function planStage(conditions: readonly Comparison[], doing: string): Probe[] {
  const { reads, slots } = planReading(conditions, 'test', doing);
  const probes = reads.map((read) => ({ read, conditions: [] as Comparison[] }));
  conditions.forEach((condition, i) => probes[slots[i] ?? 0]?.conditions.push(condition));
  return probes.map((probe) => ({
    ...probe,
    named: bitsNamedBy(probe.conditions.filter(({ bits }) => bits !== undefined)),
  }));
}

/** The one poll that does a stage's work, where there is one. A driver or an agent can run that. */
function asOnePoll(
  probes: readonly Probe[],
  timeoutMs: number,
): (Operation & { op: 'poll' }) | undefined {
  const [{ read, conditions }] = probes as [Probe];
  const exact = conditions.filter(
    (item): item is Comparison & Assignment => item.bits !== undefined,
  );
  const isSimple = exact.length === conditions.length && groupByRegister(exact).length === 1;
  if (probes.length > 1 || !isSimple || read.register.site.readActs) return undefined;
  return read.register.planPoll(bitsOf(exact), timeoutMs);
}

/** Each `round` reads every register once, and tells whether all the conditions held together. */
class Wait {
  readonly #backOff: () => number;

  constructor(
    private probes: readonly Probe[],
    readonly clock: Clock,
    private readonly countDown: () => number,
    private readonly timeoutMs: number,
    private readonly taken: Taken,
  ) {
    this.#backOff = backOff(clock, LONGEST_PAUSE);
  }

  get leftMs(): number {
    return this.countDown();
  }

  nextPauseMs(): number {
    return Math.min(this.#backOff(), this.leftMs);
  }

  #message(rows: string[][]): string {
    return [`timed out after ${this.timeoutMs} ms`, ...columns(rows)].join('\n');
  }

  /** The failure of a poll that the bank ran, in the same words as ours. */
  explain(error: unknown): unknown {
    const [probe] = this.probes;
    if (!probe || hasCode(error, 'INTERRUPTED')) return error;
    if (!hasCode(error, 'TIMEOUT') || error.lastValue === undefined)
      return this.taken.explain(error);
    const value = probe.read.register.reorder(error.lastValue);
    return error.explain(this.#message(mismatches(probe, value)));
  }

  round(): boolean {
    // The clock comes first, so the last read follows the deadline.
    const isLast = this.leftMs === 0;
    const reads = this.probes.map(({ read }) => read);
    const values = runAll(reads, this.taken);
    const rows = this.probes.map((probe, i) => {
      const value = values[i] ?? 0;
      const missed = mismatches(probe, value);
      this.taken.add(probe.read.register, value, missed.length ? 0n : probe.named);
      return missed;
    });
    const failed = rows.findIndex(({ length }) => length > 0);
    if (failed < 0) return true;
    if (isLast) {
      const details = { operation: 'poll', lastValue: values[failed] };
      throw new PioctlError('TIMEOUT', this.#message(rows.flat()), details);
    }
    // What a read with side effects has shown is gone, so a match counts from now on.
    this.probes = this.probes.filter(
      ({ read }, i) => rows[i]?.length || !read.register.site.readActs,
    );
    return false;
  }
}

export class Conditions {
  readonly #stages: readonly (readonly Probe[])[];
  readonly reads: readonly Planned[];

  /** `doing` is the command, for a refusal. */
  constructor(conditions: readonly Comparison[], doing: string) {
    this.#stages = cutIntoStages(conditions).map((stage) => planStage(stage, doing));
    this.reads = this.#stages.flat().map(({ read }) => read);
  }

  expect(): void {
    const values = runAll(this.reads);
    const rows = this.#stages.flat().flatMap((probe, i) => {
      tellUnseen('testing', probe.read.register, values[i] ?? 0, probe.named);
      return mismatches(probe, values[i] ?? 0);
    });
    if (rows.length)
      throw new PioctlError('MISMATCH', ['not as expected', ...columns(rows)].join('\n'));
  }

  /** However its caller's loop ends, it then tells of what the reads have taken. */
  *#waits(timeoutMs: number): Generator<[Wait, readonly Probe[]]> {
    const { clock } = (this.reads[0] as Planned).register.bank();
    const countDown = clock.countDown(toMicroseconds(timeoutMs, 'timeoutMs') / 1000);
    const taken = new Taken();
    let isSuccess = false;
    try {
      for (const probes of this.#stages)
        yield [new Wait(probes, clock, countDown, timeoutMs, taken), probes];
      isSuccess = true;
    } finally {
      taken.endPoll(isSuccess);
    }
  }

  poll(timeoutMs: number): void {
    for (const [wait, probes] of this.#waits(timeoutMs)) {
      const poll = asOnePoll(probes, wait.leftMs);
      try {
        if (poll) probes[0]?.read.register.bank().poll(poll.offset, poll);
      } catch (error) {
        throw wait.explain(error);
      }
      while (!poll && !wait.round()) wait.clock.sleep(wait.nextPauseMs());
    }
  }

  async waitFor(timeoutMs: number, signal?: AbortSignal): Promise<void> {
    for (const [wait, probes] of this.#waits(timeoutMs)) {
      signal?.throwIfAborted();
      const poll = asOnePoll(probes, wait.leftMs);
      try {
        if (poll) await probes[0]?.read.register.bank().waitFor(poll.offset, { ...poll, signal });
      } catch (error) {
        throw wait.explain(error);
      }
      while (!poll && !wait.round()) await wait.clock.pause(wait.nextPauseMs(), signal);
    }
  }
}
