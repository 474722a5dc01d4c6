/** The shell's history. It is a convenience, so a file that cannot be used is passed over. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { replaceFile } from '../../output-file.js';
import type { Terminal } from '../terminal.js';

export const HISTORY_LENGTH = 1000;

const pathOf = ({ env }: Terminal): string =>
  join(env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'pioctl', 'history');

/** Newest first. */
export function loadHistory(terminal: Terminal): string[] {
  try {
    return readFileSync(pathOf(terminal), 'utf8').split('\n').filter(Boolean).reverse();
  } catch {
    return [];
  }
}

export function saveHistory(terminal: Terminal, lines: readonly string[]): void {
  try {
    mkdirSync(dirname(pathOf(terminal)), { recursive: true });
    // A new one is private, and replacing it keeps that.
    writeFileSync(pathOf(terminal), '', { flag: 'a', mode: 0o600 });
    replaceFile(pathOf(terminal), `${[...lines].reverse().join('\n')}\n`, { flushes: false });
  } catch {
    // The shell works without it.
  }
}
