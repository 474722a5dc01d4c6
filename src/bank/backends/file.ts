/** `file:` targets: any file that can be mapped. */
import { statSync } from 'node:fs';
import { badInput, hasCode, misuse } from '../../errors.js';
import { NativeFile } from '../../native/file.js';
import { withOsErrors } from '../../native/os-error.js';
import { hex } from '../../numbers.js';
import type { Window } from '../target.js';
import type { Backend } from '../types.js';
import { MappedBackend } from './mapped.js';

/** As much of a window as a file of `length` bytes holds, if that is enough. */
export function fitWindow(path: string, window: Window, length: number): Window {
  const { address, size, leastSize = size } = window;
  const room = length - Number(address);
  if (leastSize <= room) return { ...window, size: Math.min(size, room) };
  throw misuse(
    'OUT_OF_RANGE',
    `${hex(leastSize)} bytes at ${hex(address)} are out of range: ${path} has ${hex(length)} bytes`,
  );
}

function findWindow(path: string, window: Window | undefined): Window {
  const status = withOsErrors('open', path, () => statSync(path));
  if (!status.isFile()) {
    if (window && (status.isCharacterDevice() || status.isBlockDevice())) return window;
    throw badInput(`${path} is not a regular file, so it has no size to map`, { path });
  }
  if (window) return fitWindow(path, window, status.size);
  if (status.size === 0) throw badInput(`${path} is empty, and a file is never grown`, { path });
  return { address: 0n, size: status.size };
}

export function openFile(path: string, window: Window | undefined, readOnly: boolean): Backend {
  const { address, size } = findWindow(path, window);
  const file = new NativeFile(path, { access: readOnly ? 'read' : 'read-write', uncached: true });
  const name = window?.name ?? (address === 0n ? path : `${path}@${hex(address)}`);
  try {
    return new MappedBackend(file, address, { name, size, readOnly, address: window?.physical });
  } catch (error) {
    if (!hasCode(error, 'GONE')) throw error;
    throw error.explain(`${path} is not a kind of file that can be mapped`, 'UNSUPPORTED');
  }
}
