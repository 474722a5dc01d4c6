/** Runs a script that has been checked. */
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { checkAction } from '../command.js';
import { describeFailure } from '../failure.js';
import type { Session } from '../session.js';
import { paint, withParts } from '../terminal.js';
import type { Step } from './load.js';

export interface StepResult {
  readonly line: number;
  readonly command: string;
  readonly cleanUp: boolean;
  readonly status: 'passed' | 'failed' | 'skipped';
  readonly seconds: number;
  readonly output: string;
  readonly message?: string | undefined;
}

export interface RunOptions {
  readonly path: string;
  readonly keepGoing: boolean;
  /** Standard output is for the report alone. */
  readonly quiet: boolean;
}

export function skipped({ line, text, isCleanUp }: Step): StepResult {
  return { line, command: text, cleanUp: isCleanUp, status: 'skipped', seconds: 0, output: '' };
}

async function runStep(step: Step, session: Session, quiet: boolean): Promise<StepResult> {
  const { terminal } = session;
  const start = performance.now();
  let [output, message]: [string, string?] = [''];
  session.terminal = withParts(terminal, {
    out(text) {
      output += text;
      if (!quiet) terminal.out(text);
    },
  });
  try {
    // An overlay may have brought the device since the script was checked.
    checkAction(step.action);
    const status = await step.action.run();
    if (status) message = `it ended with status ${status}`;
  } catch (error) {
    message = describeFailure(error);
  } finally {
    session.terminal = terminal;
  }
  const seconds = Math.round((performance.now() - start) * 1000) / 1e6;
  return {
    ...skipped(step),
    status: message === undefined ? 'passed' : 'failed',
    seconds,
    output,
    message,
  };
}

/** Ctrl-C skips to the clean-up section. There, it skips the rest. */
export async function runSteps(
  steps: readonly Step[],
  session: Session,
  { path, keepGoing, quiet }: RunOptions,
): Promise<{ results: StepResult[]; interrupted: boolean }> {
  const { terminal } = session;
  const results: StepResult[] = [];
  let interruptions = 0;
  const release = terminal.onInterrupt((cause) => (interruptions += cause === 'signal' ? 1 : 0));
  const showsProgress = terminal.interactive && !quiet;

  const runSection = async (isCleanUp: boolean): Promise<void> => {
    const before = interruptions;
    let hasFailed = false;
    for (const step of steps.filter((item) => item.isCleanUp === isCleanUp)) {
      if (interruptions > before || (hasFailed && !keepGoing && !isCleanUp)) {
        results.push(skipped(step));
        continue;
      }
      if (showsProgress && !/^echo\b/i.test(step.text)) {
        const place = `${results.length + 1}/${steps.length}`.padStart(
          2 * String(steps.length).length + 1,
        );
        terminal.out(`${paint(terminal, 'dim', `[${place}] ${step.text}`)}\n`);
      }
      const result = await runStep(step, session, quiet);
      results.push(result);
      if (result.message !== undefined) {
        hasFailed = true;
        terminal.err(`${path}:${step.line}: ${step.text}: ${result.message}\n`);
      }
      await yieldToEvents();
    }
  };

  try {
    await runSection(false);
    await runSection(true);
  } finally {
    release();
  }
  return { results, interrupted: interruptions > 0 };
}
