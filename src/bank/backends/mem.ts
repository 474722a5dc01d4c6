/** `mem:` targets: physical memory through /dev/mem. */
import { requireLinux } from '../../ioctl/system.js';
import { hasCode } from '../../errors.js';
import { claimsOn, readClaims } from '../../ioctl/iomem.js';
import { NativeFile } from '../../native/file.js';
import { hex } from '../../numbers.js';
import type { Window } from '../target.js';
import type { Backend } from '../types.js';
import { MappedBackend } from './mapped.js';

const PATH = '/dev/mem';

function explain(error: unknown, { address, size }: Window): unknown {
  if (hasCode(error, 'NOT_FOUND')) {
    return error.explain(
      `this kernel has no ${PATH} (CONFIG_DEVMEM); use the driver, with dev:NAME`,
    );
  }
  if (!hasCode(error, 'PERMISSION_DENIED')) return error;
  if (error.operation === 'open') {
    return error.explain(
      `${PATH} needs root and a kernel that is not locked down; the driver, with dev:NAME, does not`,
    );
  }
  const owner = claimsOn(readClaims(), address, size).at(-1)?.owner;
  return error.explain(
    `the kernel refuses to map ${hex(address)} through ${PATH} (CONFIG_STRICT_DEVMEM): ` +
      `${owner === undefined ? 'the range is restricted' : `the range belongs to "${owner}"`}; ` +
      'use the driver, with dev:NAME, or boot with iomem=relaxed if it is not RAM',
  );
}

export function openMem(window: Window, readOnly: boolean): Backend {
  requireLinux('mem:');
  const { address, size, name = hex(address) } = window;
  try {
    const file = new NativeFile(PATH, { access: readOnly ? 'read' : 'read-write', uncached: true });
    return new MappedBackend(file, address, { name, address, size, readOnly });
  } catch (error) {
    throw explain(error, window);
  }
}
