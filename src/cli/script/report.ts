/** A run's `--junit`, `--report` and `--json`. */
import { unlessItFails } from '../../cache.js';
import type { Call } from '../command.js';
import { isExpendable } from '../file-guard.js';
import { formatJunit, type JunitCase } from '../junit.js';
import { checkOutput, replaceFile } from '../../output-file.js';
import type { Session } from '../session.js';
import type { Step } from './load.js';
import type { Place, Problem } from './outline.js';
import { skipped, type StepResult } from './runner.js';

export interface ScriptReport {
  readonly version: 1;
  readonly script: string;
  readonly started: string;
  /** `unfinished` is what a run leaves behind if its process dies. */
  readonly status: 'passed' | 'failed' | 'interrupted' | 'refused' | 'checked' | 'unfinished';
  /** Why it was refused. */
  readonly problems: readonly Omit<Problem, 'status'>[];
  readonly steps: readonly StepResult[];
}

/** An unfinished report is written for each step, so it holds only so many of those before. */
const STEPS_KEPT = 10;

function toJunit({ script, started, status, problems, steps }: ScriptReport): string {
  const where = ({ file, line }: Place): string =>
    file === script ? `line ${line}` : `${file}:${line}`;
  const error = (name: string, message: string): JunitCase => ({
    name,
    seconds: 0,
    status: 'error',
    message,
  });
  return formatJunit(script, started, [
    ...problems.map((problem) => error(`${where(problem)}: check`, problem.message)),
    ...(status === 'interrupted' ? [error('run to the end', status)] : []),
    ...steps.map((step) => ({ ...step, name: `${where(step)}: ${step.command}` })),
  ]);
}

const FORMATS = {
  junit: toJunit,
  report: (report: ScriptReport): string => `${JSON.stringify(report, undefined, 2)}\n`,
};

export class Reports {
  readonly #started = new Date().toISOString();
  readonly #files: { path: string; format: typeof toJunit }[];

  constructor(
    private readonly call: Call,
    private readonly session: Session,
    private readonly script: string,
  ) {
    this.#files = Object.entries(FORMATS).flatMap(([option, format]) => {
      const path = call.text(option);
      if (path !== undefined) checkOutput(path);
      return path === undefined ? [] : { path, format };
    });
  }

  #make(
    status: ScriptReport['status'],
    steps: readonly StepResult[],
    found: readonly Problem[] = [],
  ): ScriptReport {
    const problems = found.map(({ file, line, message }) => ({ file, line, message }));
    return { version: 1, script: this.script, started: this.#started, status, problems, steps };
  }

  /** If the process dies now, the reports say that this step had begun. */
  readonly begin = (step: Step, before: readonly StepResult[]): void => {
    const message = 'this step had begun when the run ended';
    const brief = (result: StepResult): StepResult => ({
      ...result,
      output: result.output.slice(0, 1000),
    });
    for (const { path, format } of this.#files) {
      const steps = [
        ...before.slice(-STEPS_KEPT).map(brief),
        { ...skipped(step), status: 'failed', message } as const,
      ];
      // A pipe takes one report, and a full disk is no reason to stop halfway through a board.
      unlessItFails(() => {
        if (!checkOutput(path).isStream)
          replaceFile(path, format(this.#make('unfinished', steps)), { flushes: false });
      });
    }
  };

  finish(
    status: ScriptReport['status'],
    steps: readonly StepResult[],
    problems?: readonly Problem[],
  ): void {
    const report = this.#make(status, steps, problems);
    if (this.call.flag('json')) this.session.printJson(report);
    // A script that was refused has not told us all the files that it needs.
    for (const { path, format } of this.#files)
      if (status !== 'refused' || isExpendable(path)) this.session.save(path, format(report));
  }
}
