import { stripVTControlCharacters } from 'node:util';

export interface JunitCase {
  readonly name: string;
  readonly seconds: number;
  readonly status: 'passed' | 'skipped' | 'failed' | 'error';
  readonly message?: string | undefined;
  readonly output?: string | undefined;
}

/** XML has no way to write most control characters. */
function escape(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/[^\t\n\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '?')
    .replace(/[&<>"\n]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

function outcomeOf({ status, message = '' }: JunitCase): string {
  if (status === 'passed') return '';
  if (status === 'skipped')
    return message ? `<skipped message="${escape(message)}"/>` : '<skipped/>';
  const tag = status === 'failed' ? 'failure' : 'error';
  return `<${tag} message="${escape(message)}">${escape(message)}</${tag}>`;
}

/** `started` is an ISO 8601 time. */
export function formatJunit(suite: string, started: string, cases: readonly JunitCase[]): string {
  const name = escape(suite);
  const count = (wanted: JunitCase['status']): number =>
    cases.filter(({ status }) => status === wanted).length;
  const seconds = cases.reduce((sum, item) => sum + item.seconds, 0).toFixed(6);
  const counts = `tests="${cases.length}" failures="${count('failed')}" errors="${count('error')}" time="${seconds}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${counts}>`,
    `  <testsuite name="${name}" ${counts} skipped="${count('skipped')}" timestamp="${started.slice(0, 19)}">`,
    ...cases.map((item) => {
      const inside =
        outcomeOf(item) + (item.output ? `<system-out>${escape(item.output)}</system-out>` : '');
      return `    <testcase classname="${name}" name="${escape(item.name)}" time="${item.seconds.toFixed(6)}">${inside}</testcase>`;
    }),
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}
