/** uio_pci_generic masks INTx in the card's command register, and leaves the rest to its reader. */
import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { hasCode, PioctlError } from '../../errors.js';
import { type Host, localHost } from '../../ioctl/host.js';
import { withOsErrors } from '../../native/os-error.js';

const COMMAND = 4;
const INTX_DISABLE = 1 << 10;

function clearMask(path: string): void {
  const file = openSync(path, 'r+');
  try {
    const word = Buffer.alloc(2);
    readSync(file, word, 0, word.length, COMMAND);
    // While the bit is clear, the kernel's handler may be about to set it.
    if (!(word.readUInt16LE() & INTX_DISABLE)) return;
    word.writeUInt16LE(word.readUInt16LE() & ~INTX_DISABLE);
    writeSync(file, word, 0, word.length, COMMAND);
  } finally {
    closeSync(file);
  }
}

/** For when a write to the UIO device was refused. A recent agent does this itself instead. */
export function unmaskPci(host: Host, device: string): void {
  const path = `/sys/class/uio/${device}/device/config`;
  if (host !== localHost) {
    throw new PioctlError(
      'UNSUPPORTED',
      `this pioctl-agent cannot unmask the PCI interrupt of ${device}; update it`,
      { operation: 'events', path },
    );
  }
  try {
    withOsErrors('write', path, () => clearMask(path));
  } catch (error) {
    throw hasCode(error, 'PERMISSION_DENIED')
      ? error.explain(`unmasking a PCI interrupt needs write access to ${path}, and no lockdown`)
      : error;
  }
}
