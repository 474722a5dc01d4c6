import { statSync } from 'node:fs';
import { checkOptions } from '../../options.js';
import { readUserFile } from '../../text.js';
import type { RegisterMap } from '../model.js';
import { formatOf, Input } from './formats.js';
import { LOAD_KEYS, type LoadOptions } from './options.js';
import { Report } from './report.js';

export type { LoadOptions };

export function importBytes(
  bytes: Buffer | undefined,
  path: string,
  options: LoadOptions,
): RegisterMap {
  const input = new Input(bytes, options, new Report(path));
  return formatOf(input).load(input);
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** `path` may also be a device tree's folder, such as /proc/device-tree. */
export function loadMap(path: string, options: LoadOptions = {}): RegisterMap {
  if (typeof path !== 'string') throw new TypeError('loadMap takes the path of a file');
  checkOptions(options, LOAD_KEYS);
  return importBytes(isFolder(path) ? undefined : readUserFile(path), path, options);
}
