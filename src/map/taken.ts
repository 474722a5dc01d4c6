/** What a read with side effects has shown cannot be had again, so none of it may go untold. */
import type { Value } from '../bank/types.js';
import { PioctlError } from '../errors.js';
import { hex } from '../numbers.js';
import type { Reference } from './references.js';
import type { Register } from './register.js';
import { maskOf } from './rules.js';
import type { Taking } from './site.js';

/** A poll can go on for hours, so a register keeps only its latest runs of one value. */
const RUNS_KEPT = 8;

interface Run {
  readonly text: string;
  count: number;
}

interface History {
  readonly register: Register;
  readonly runs: Run[];
  forgotten: number;
  /** The bits that were ever set; and those of them that even a success does not show. */
  set: bigint;
  unseen: bigint;
}

function describe({ runs, forgotten }: History): string {
  const texts = runs.map(({ text, count }) => (count > 1 ? `${text} (${count} times)` : text));
  if (forgotten) texts.unshift(`${forgotten} earlier ${forgotten > 1 ? 'values' : 'value'}`);
  return texts.join(' then ');
}

export class Taken {
  readonly #histories = new Map<string, History>();

  constructor(private readonly runsKept = RUNS_KEPT) {}

  /**
   * `value` is in the register's byte order, and `shown` has the bits that a success will tell of.
   * A read that has no side effect is not kept.
   */
  add(register: Register, value: Value, shown = 0n): void {
    if (!register.site.readActs) return;
    const { path, model } = register;
    const history = this.#histories.get(path) ?? {
      register,
      runs: [],
      forgotten: 0,
      set: 0n,
      unseen: 0n,
    };
    this.#histories.set(path, history);
    history.set |= BigInt(value);
    history.unseen |= BigInt(value) & ~shown;
    const [text, last] = [hex(value, model.width), history.runs.at(-1)];
    if (last?.text === text) last.count++;
    else history.runs.push({ text, count: 1 });
    if (history.runs.length > this.runsKept) history.forgotten += history.runs.shift()?.count ?? 0;
  }

  /** To follow an error's message; empty if there is nothing to tell. */
  get suffix(): string {
    const parts = [...this.#histories].map(([path, history]) => `${path} = ${describe(history)}`);
    return parts.length ? `; already read: ${parts.join(', ')}` : '';
  }

  /** The failure of an access, with that suffix. */
  explain(error: unknown): unknown {
    const { suffix } = this;
    return suffix && error instanceof PioctlError ? error.explain(error.message + suffix) : error;
  }

  /** Warns of what the poll's outcome does not show. */
  endPoll(isSuccess: boolean): void {
    for (const history of this.#histories.values()) {
      const lost = isSuccess ? history.unseen : history.set;
      history.register.site.warnOfLoss('polling', lost, describe(history));
    }
  }
}

export const bitsNamedBy = (references: readonly Reference[]): bigint =>
  references.reduce((bits, { field }) => bits | maskOf(field), 0n);

/** For one read, of which only the bits that are `shown` are passed on. */
export function tellUnseen(taking: Taking, register: Register, value: Value, shown: bigint): void {
  if (register.site.readActs)
    register.site.warnOfLoss(taking, BigInt(value) & ~shown, hex(value, register.model.width));
}
