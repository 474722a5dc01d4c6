/** Reading /dev, /proc and /sys, where a missing file is an answer and not a failure. */
import { readdirSync, readFileSync } from 'node:fs';
import { hasCode } from '../errors.js';
import { withOsErrors } from '../native/os-error.js';

function unlessMissing<T>(operation: string, path: string, call: () => T): T | undefined {
  try {
    return withOsErrors(operation, path, call);
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND')) return undefined;
    throw error;
  }
}

/** The names in a folder, with uio2 before uio10. */
export function listFolder(path: string): string[] {
  const padded = (name: string): string => name.replace(/\d+/g, (run) => run.padStart(12, '0'));
  const names = unlessMissing('list', path, () => readdirSync(path)) ?? [];
  return names.sort((a, b) => (padded(a) < padded(b) ? -1 : 1));
}

export function readText(path: string): string | undefined {
  return unlessMissing('read', path, () => readFileSync(path, 'utf8'))?.trimEnd();
}
