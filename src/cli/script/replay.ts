/** For a script that is saved from what a person did. */
import { flagOf } from '../command.js';
import { type Session, SHARED_OPTIONS } from '../session.js';
import { isShellSafe } from './words.js';

const forShell = (word: string): string =>
  isShellSafe(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** A comment, with the command line that gives a script all that the session started with. */
export function scriptHeading({ defaults, modules }: Session): string {
  const words = SHARED_OPTIONS.flatMap((name) => {
    const flag = { target: '-t', map: '-m' }[name] ?? flagOf(name);
    const value = defaults[name];
    if (value === true) return flag;
    return [value]
      .flat()
      .flatMap((item) => (typeof item === 'string' && item ? [flag, forShell(item)] : []));
  });
  const required = modules.flatMap((name) => ['--require', forShell(name)]);
  return ['# Run with: pioctl run', ...required, ...words, 'FILE']
    .join(' ')
    .replace(/[\p{Cc}\u2028\u2029]/gu, ' ');
}
