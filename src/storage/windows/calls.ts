import { notOn } from '../../ioctl/system.js';
import { addon, type Result, type WindowsCalls } from '../../native/addon.js';
import { osError } from '../../native/os-error.js';

/** Makes one of the calls that only Windows has, and throws its failure. */
export function win32<T>(
  operation: string,
  path: string,
  call: (calls: WindowsCalls) => T | Result,
): Exclude<T, number> {
  const { windows } = addon();
  if (!windows) throw notOn('linux', operation);
  const result = call(windows);
  if (typeof result === 'number') throw osError(-result, operation, path);
  return result as Exclude<T, number>;
}

export const drivePath = (number: number): string => `\\\\.\\PhysicalDrive${number}`;

/** Volume calls need the backslash at the end, and CreateFile needs it gone. */
export const rootOf = (volume: string): string =>
  volume.replace(/\\?$/, '\\').replace(/^\\\\[.?]\\(?=[a-z]:)/i, '');
