import { resolve } from 'node:path';
import { badInput, PioctlError } from '../../errors.js';
import type { Call, Prepare } from '../command.js';
import { EXIT } from '../failure.js';
import { checkSteps, loadScript, type Problem, type Step } from '../script/load.js';
import { countSteps, type ScriptReport, toJunit } from '../script/report.js';
import { runSteps, skipped } from '../script/runner.js';
import type { Session } from '../session.js';
import { paint } from '../terminal.js';

const MAX_PROBLEMS_SHOWN = 20;

/** Emptying the files now shows that they can be written, and leaves no earlier pass in them. */
function startReports(call: Call, session: Session, script: string): void {
  for (const path of [call.text('junit'), call.text('report')].flatMap((item) => item ?? [])) {
    if (resolve(path) === resolve(script)) throw badInput(`a report would overwrite ${script}`);
    try {
      session.save(path, '');
    } catch (error) {
      throw error instanceof PioctlError ? error.explain(error.message, 'BAD_INPUT') : error;
    }
  }
}

function finishReports(call: Call, session: Session, report: ScriptReport): void {
  const [junit, json] = [call.text('junit'), call.text('report')];
  if (junit !== undefined) session.save(junit, toJunit(report));
  if (json !== undefined) session.save(json, `${JSON.stringify(report, undefined, 2)}\n`);
  if (call.flag('json')) session.printJson(report);
}

function showProblems(
  session: Session,
  path: string,
  problems: readonly Problem[],
  prefix = '',
): void {
  for (const { line, message } of problems.slice(0, MAX_PROBLEMS_SHOWN)) {
    session.terminal.err(`${path}:${line}: ${prefix}${message}\n`);
  }
}

/** A dry run may be far from the board, so a missing device is only worth a warning there. */
function findProblems(
  session: Session,
  path: string,
  steps: readonly Step[],
  isDry: boolean,
): Problem[] {
  const problems = checkSteps(steps);
  if (!isDry) return problems;
  const absent = problems.filter(({ status }) => status !== EXIT.badInput);
  const firsts = absent.filter(
    ({ message }, i) => absent.findIndex((other) => other.message === message) === i,
  );
  showProblems(session, path, firsts, 'warning: not checked against the device: ');
  return problems.filter(({ status }) => status === EXIT.badInput);
}

function summarise(session: Session, report: ScriptReport): void {
  const { terminal } = session;
  const counts = (['passed', 'failed', 'skipped'] as const).map(
    (status) => `${countSteps(report, status)} ${status}`,
  );
  const text = `${report.status.toUpperCase()}: ${counts.join(', ')}`;
  if (terminal.interactive)
    session.print(paint(terminal, report.status === 'passed' ? 'good' : 'bad', text));
  else if (report.status !== 'passed') session.warn(text);
}

export const run: Prepare = (call, session) => {
  const [path = ''] = call.args;
  const [isDry, quiet] = [call.flag('dryRun'), call.flag('json')];
  const base = {
    version: 1,
    script: path,
    started: new Date().toISOString(),
    problems: [],
  } as const;
  startReports(call, session, path);

  // The script's "target" and "map" lines hold only while it is being read.
  const { defaults } = session;
  session.adopt(call);
  const { steps, problems: typos } = loadScript(path, session);
  session.defaults = defaults;

  return {
    async run() {
      const problems = typos.length ? typos : findProblems(session, path, steps, isDry);
      if (problems.length > 0) {
        showProblems(session, path, problems);
        session.warn('nothing was run');
        const brief = problems.map(({ line, message }) => ({ line, message }));
        finishReports(call, session, {
          ...base,
          status: 'refused',
          problems: brief,
          steps: steps.map(skipped),
        });
        return problems.reduce((worst, { status }) => Math.max(worst, status), 0);
      }
      if (isDry) {
        if (!quiet)
          session.print(
            steps.map(
              ({ line, text, isCleanUp }) => `${line}: ${text}${isCleanUp ? '  # clean-up' : ''}`,
            ),
          );
        finishReports(call, session, { ...base, status: 'checked', steps: steps.map(skipped) });
        return 0;
      }

      const { results, interrupted } = await runSteps(steps, session, {
        path,
        quiet,
        keepGoing: call.flag('keepGoing'),
      });
      const outcome = results.some(({ status }) => status === 'failed') ? 'failed' : 'passed';
      const report: ScriptReport = {
        ...base,
        status: interrupted ? 'interrupted' : outcome,
        steps: results,
      };
      if (!quiet) summarise(session, report);
      finishReports(call, session, report);
      return report.status === 'passed' ? 0 : EXIT[interrupted ? 'interrupted' : 'failed'];
    },
  };
};
