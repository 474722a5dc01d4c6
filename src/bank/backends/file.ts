/** `file:` targets: any file that can be mapped. */
import { statSync } from 'node:fs';
import { badInput, hasCode, misuse } from '../../errors.js';
import { NativeFile } from '../../native/file.js';
import { withOsErrors } from '../../native/os-error.js';
import { hex } from '../../numbers.js';
import type { Window } from '../target.js';
import type { Backend } from '../types.js';
import { MappedBackend } from './mapped.js';

function fitWindow(path: string, window: Window | undefined): Window {
  const status = withOsErrors('open', path, () => statSync(path));
  if (!status.isFile()) {
    if (window && (status.isCharacterDevice() || status.isBlockDevice())) return window;
    throw badInput(`${path} is not a regular file, so it has no size to map`, { path });
  }
  if (!window) {
    if (status.size === 0) throw badInput(`${path} is empty, and a file is never grown`, { path });
    return { address: 0n, size: status.size };
  }

  const { address, size } = window;
  if (address + BigInt(size) <= status.size) return window;
  throw misuse(
    'OUT_OF_RANGE',
    `${hex(size)} bytes at ${hex(address)} are out of range: ${path} has ${hex(status.size)} bytes`,
  );
}

export function openFile(path: string, window: Window | undefined, readOnly: boolean): Backend {
  const { address, size } = fitWindow(path, window);
  const file = new NativeFile(path, { access: readOnly ? 'read' : 'read-write', uncached: true });
  const name = window?.name ?? (address === 0n ? path : `${path}@${hex(address)}`);
  try {
    return new MappedBackend(file, address, { name, size, readOnly });
  } catch (error) {
    if (!hasCode(error, 'GONE')) throw error;
    throw error.explain(`${path} is not a kind of file that can be mapped`, 'UNSUPPORTED');
  }
}
