/** A machine's devices and system files. Code that takes a Host works on a remote one too. */
import { readdirSync, readFileSync } from 'node:fs';
import { hasCode } from '../errors.js';
import { NativeFile, type OpenOptions } from '../native/file.js';
import { withOsErrors } from '../native/os-error.js';
import { Device } from './device.js';

export interface Host {
  open(path: string, options?: OpenOptions): Device;
  /** The names in a folder, with uio2 before uio10; none if it is missing. */
  list(path: string): string[];
  /** Undefined if the file is missing. */
  read(path: string): Buffer | undefined;
}

/** In /dev, /proc and /sys, a missing file is an answer and not a failure. */
export function unlessMissing<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND')) return undefined;
    throw error;
  }
}

export function sortNaturally(names: string[]): string[] {
  const padded = (name: string): string => name.replace(/\d+/g, (run) => run.padStart(12, '0'));
  return names.sort((a, b) => (padded(a) < padded(b) ? -1 : 1));
}

export const localHost: Host = {
  open: (path, options) => new Device(new NativeFile(path, options)),
  list: (path) =>
    sortNaturally(unlessMissing(() => withOsErrors('list', path, () => readdirSync(path))) ?? []),
  read: (path) => unlessMissing(() => withOsErrors('read', path, () => readFileSync(path))),
};

export function readText(path: string, host = localHost): string | undefined {
  return host.read(path)?.toString().trimEnd();
}
