/** Runs a script that has been checked. */
import { letSignalsIn } from '../../sleep.js';
import { type Action, checkAction } from '../command.js';
import { describeFailure } from '../failure.js';
import type { Session } from '../session.js';
import { paint, withParts } from '../terminal.js';
import { Interrupts } from './interrupts.js';
import type { Step } from './load.js';

export interface StepResult {
  readonly file: string;
  readonly line: number;
  readonly command: string;
  readonly cleanUp: boolean;
  readonly status: 'passed' | 'failed' | 'skipped';
  readonly seconds: number;
  readonly output: string;
  readonly message?: string | undefined;
}

export interface RunOptions {
  readonly keepGoing: boolean;
  /** Standard output is for the report alone. */
  readonly quiet: boolean;
  readonly onBegin: (step: Step, before: readonly StepResult[]) => void;
}

/** Of one step, for its report. */
const MAX_OUTPUT_LENGTH = 2 ** 20;
const LEFT_OUT = 'it would reach real hardware, and the target is a simulation';

export function skipped({ file, line, text, isCleanUp }: Step): StepResult {
  return {
    file,
    line,
    command: text,
    cleanUp: isCleanUp,
    status: 'skipped',
    seconds: 0,
    output: '',
  };
}

class Run {
  readonly results: StepResult[] = [];
  readonly interrupts: Interrupts;
  /** How many steps of the main section have begun; Infinity once it has gone well. */
  #reached = 0;

  constructor(
    private readonly steps: readonly Step[],
    private readonly session: Session,
    private readonly options: RunOptions,
  ) {
    this.interrupts = new Interrupts(session.terminal);
  }

  async #attempt(step: Step, action: Action): Promise<StepResult> {
    const { session } = this;
    const { terminal } = session;
    const start = performance.now();
    let output = '';
    let message: string | undefined;
    session.terminal = withParts(terminal, {
      onInterrupt: this.interrupts.subscribe,
      out: (text) => {
        if (output.length < MAX_OUTPUT_LENGTH) output += text;
        if (!this.options.quiet) terminal.out(text);
      },
    });
    try {
      // An overlay may have brought the device since the script was checked.
      checkAction(action);
      const status = await action.run();
      if (status) message = `it ended with status ${status}`;
    } catch (error) {
      message = describeFailure(error);
    } finally {
      session.terminal = terminal;
    }
    if (output.length >= MAX_OUTPUT_LENGTH)
      output = `${output.slice(0, MAX_OUTPUT_LENGTH)}\n(cut here)\n`;
    const seconds = Math.round((performance.now() - start) * 1000) / 1e6;
    return {
      ...skipped(step),
      status: message === undefined ? 'passed' : 'failed',
      seconds,
      output,
      message,
    };
  }

  #announce({ text }: Step): void {
    const { terminal } = this.session;
    if (this.options.quiet || !terminal.interactive || /^echo\b/i.test(text)) return;
    const total = String(this.steps.length);
    const place = `${this.results.length + 1}/${total}`.padStart(2 * total.length + 1);
    terminal.out(`${paint(terminal, 'dim', `[${place}] ${text}`)}\n`);
  }

  async #step(step: Step): Promise<StepResult> {
    if (!step.isCleanUp) this.#reached++;
    this.#announce(step);
    this.options.onBegin(step, this.results);
    const result = step.action
      ? await this.#attempt(step, step.action)
      : { ...skipped(step), message: `skipped: ${LEFT_OUT}` };
    if (result.message !== undefined)
      this.session.terminal.err(`${step.file}:${step.line}: ${step.text}: ${result.message}\n`);
    await letSignalsIn();
    return result;
  }

  async section(isCleanUp: boolean): Promise<void> {
    const goesOn = isCleanUp || this.options.keepGoing;
    let [hasFailed, isFirst] = [false, true];
    for (const step of this.steps.filter((item) => item.isCleanUp === isCleanUp)) {
      const isDue = !isCleanUp || this.#reached > step.inclusion.after;
      if (!isDue || this.interrupts.isStopping || (hasFailed && !goesOn)) {
        this.results.push(skipped(step));
        continue;
      }
      // A link that died in silence would leave the clean-up's first write in doubt.
      if (isCleanUp || hasFailed) this.session.reviveLinks(isCleanUp && isFirst);
      isFirst = false;
      const result = await this.#step(step);
      this.results.push(result);
      hasFailed ||= result.status === 'failed';
    }
    if (!this.interrupts.isStopping && (goesOn || !hasFailed)) this.#reached = Infinity;
  }
}

export async function runSteps(
  steps: readonly Step[],
  session: Session,
  options: RunOptions,
): Promise<{ results: StepResult[]; interrupted: boolean }> {
  const run = new Run(steps, session, options);
  const { interrupts, results } = run;
  try {
    await run.section(false);
    interrupts.beginCleanUp();
    await run.section(true);
  } finally {
    interrupts.release();
  }
  return { results, interrupted: interrupts.haveCome };
}
