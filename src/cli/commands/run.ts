import type { Prepare } from '../command.js';
import { EXIT } from '../failure.js';
import { checkSteps } from '../script/check.js';
import { loadScript, type Script, type Step } from '../script/load.js';
import type { Problem } from '../script/outline.js';
import { Reports } from '../script/report.js';
import { runSteps, skipped, type StepResult } from '../script/runner.js';
import type { Session } from '../session.js';
import { paint } from '../terminal.js';

const MAX_PROBLEMS_SHOWN = 20;

function showProblems(session: Session, problems: readonly Problem[], prefix = ''): void {
  for (const { file, line, message } of problems.slice(0, MAX_PROBLEMS_SHOWN))
    session.terminal.err(`${file}:${line}: ${prefix}${message}\n`);
}

/** A dry run may be far from the board, so a missing device is only worth a warning there. */
function findProblems(session: Session, script: Script, isDry: boolean): readonly Problem[] {
  if (script.problems.length) return script.problems;
  const problems = checkSteps(script.steps);
  if (!isDry) return problems;
  const absent = problems.filter(({ status }) => status !== EXIT.badInput);
  const firsts = absent.filter(
    ({ message }, i) => absent.findIndex((other) => other.message === message) === i,
  );
  showProblems(session, firsts, 'warning: not checked against the device: ');
  return problems.filter(({ status }) => status === EXIT.badInput);
}

function listed({ name }: Script, { file, line, text, isCleanUp, action }: Step): string {
  const notes = [isCleanUp && 'clean-up', !action && 'skipped in a simulation'].filter(Boolean);
  return `${file === name ? '' : `${file}:`}${line}: ${text}${notes.length ? `  # ${notes.join(', ')}` : ''}`;
}

function summarise(session: Session, outcome: string, results: readonly StepResult[]): void {
  const { terminal } = session;
  const counts = ['passed', 'failed', 'skipped'].map(
    (wanted) => `${results.filter(({ status }) => status === wanted).length} ${wanted}`,
  );
  const text = `${outcome.toUpperCase()}: ${counts.join(', ')}`;
  if (terminal.interactive)
    session.print(paint(terminal, outcome === 'passed' ? 'good' : 'bad', text));
  else if (outcome !== 'passed') session.warn(text);
}

export const run: Prepare = (call, session) => {
  const [isDry, quiet, keepGoing] = [
    call.flag('dryRun'),
    call.flag('json'),
    call.flag('keepGoing'),
  ];
  const script = loadScript(call, session);
  const { steps } = script;
  const reports = new Reports(call, session, script.name);

  return {
    async run() {
      const problems = findProblems(session, script, isDry);
      if (problems.length > 0) {
        showProblems(session, problems);
        session.warn('nothing was run');
        reports.finish('refused', steps.map(skipped), problems);
        return problems.reduce((worst, { status }) => Math.max(worst, status), 0);
      }
      if (isDry) {
        if (!quiet) session.print(steps.map((step) => listed(script, step)));
        reports.finish('checked', steps.map(skipped));
        return 0;
      }

      const { results, interrupted } = await runSteps(steps, session, {
        quiet,
        keepGoing,
        onBegin: reports.begin,
      });
      const outcome = results.some(({ status }) => status === 'failed') ? 'failed' : 'passed';
      const status = interrupted ? 'interrupted' : outcome;
      if (!quiet) summarise(session, status, results);
      reports.finish(status, results);
      return status === 'passed' ? 0 : EXIT[status];
    },
  };
};
