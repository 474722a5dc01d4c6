/** What a read has cleared cannot be had again, so a later failure must not lose it. */
import type { Value } from '../bank/types.js';
import { hex } from '../numbers.js';
import type { Register } from './register.js';

/** A poll can go on for hours, so a register keeps only its latest runs of one value. */
const RUNS_KEPT = 8;

interface Run {
  readonly text: string;
  count: number;
}

interface History {
  readonly runs: Run[];
  forgotten: number;
}

function describe({ runs, forgotten }: History): string {
  const texts = runs.map(({ text, count }) => (count > 1 ? `${text} (${count} times)` : text));
  if (forgotten) texts.unshift(`${forgotten} earlier ${forgotten > 1 ? 'values' : 'value'}`);
  return texts.join(' then ');
}

export class Taken {
  readonly #histories = new Map<string, History>();

  constructor(private readonly runsKept = RUNS_KEPT) {}

  /** `value` is in the register's byte order. One whose read has no side effect is not kept. */
  add({ site, path, model }: Register, value: Value): void {
    if (!site.readActs) return;
    const history = this.#histories.get(path) ?? { runs: [], forgotten: 0 };
    this.#histories.set(path, history);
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
}
