import { stripVTControlCharacters } from 'node:util';
import type { Problem } from './load.js';
import type { StepResult } from './runner.js';

export interface ScriptReport {
  readonly version: 1;
  readonly script: string;
  readonly started: string;
  readonly status: 'passed' | 'failed' | 'interrupted' | 'refused' | 'checked';
  /** Why it was refused. */
  readonly problems: readonly Pick<Problem, 'line' | 'message'>[];
  readonly steps: readonly StepResult[];
}

export function countSteps({ steps }: ScriptReport, status: StepResult['status']): number {
  return steps.filter((step) => step.status === status).length;
}

/** XML has no way to write most control characters. */
function escape(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/[^\t\n\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '?')
    .replace(/[&<>"\n]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

export function toJunit(report: ScriptReport): string {
  const script = escape(report.script);
  const testCase = (name: string, seconds: number, inside: string): string =>
    `    <testcase classname="${script}" name="${escape(name)}" time="${seconds.toFixed(6)}">${inside}</testcase>`;
  const fault = (tag: string, message: string): string =>
    `<${tag} message="${escape(message)}">${escape(message)}</${tag}>`;

  const errors = report.problems.map(({ line, message }) =>
    testCase(`line ${line}: check`, 0, fault('error', message)),
  );
  if (report.status === 'interrupted')
    errors.push(testCase('run to the end', 0, fault('error', 'interrupted')));
  const steps = report.steps.map(({ line, command, seconds, status, message, output }) => {
    const outcome = { passed: '', skipped: '<skipped/>', failed: fault('failure', message ?? '') }[
      status
    ];
    return testCase(
      `line ${line}: ${command}`,
      seconds,
      outcome + (output && `<system-out>${escape(output)}</system-out>`),
    );
  });

  const seconds = report.steps.reduce((sum, step) => sum + step.seconds, 0).toFixed(6);
  const counts = `tests="${errors.length + steps.length}" failures="${countSteps(report, 'failed')}" errors="${errors.length}" time="${seconds}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${counts}>`,
    `  <testsuite name="${script}" ${counts} skipped="${countSteps(report, 'skipped')}" timestamp="${report.started.slice(0, 19)}">`,
    ...errors,
    ...steps,
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}
