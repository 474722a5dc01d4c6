import { hasCode, PioctlError } from '../../errors.js';
import { type EventSource, gapCounter } from '../../event-stream.js';
import { type Host, readText } from '../../ioctl/host.js';
import { decode, encode, u32 } from '../../ioctl/layout.js';
import type { BankEvent } from '../types.js';
import { unmaskPci } from './uio-pci.js';

/**
 * UIO gives only a count. Its generic drivers mask the interrupt as it fires, so it is unmasked
 * when the reader comes back for more, having cleared its cause.
 */
export function subscribeToUio(host: Host, device: string): EventSource<BankEvent> | undefined {
  const first = Number(readText(`/sys/class/uio/${device}/event`, host));
  const { file } = host.open(`/dev/${device}`, { nonBlocking: true });
  const bytes = new Uint8Array(u32.size);
  const gapBefore = gapCounter();

  const unlessGone = <T>(call: () => T): T => {
    try {
      return call();
    } catch (error) {
      // UIO answers EINVAL or EIO once its device has gone.
      if (!hasCode(error, 'INVALID', 'IO_ERROR', 'GONE')) throw error;
      throw error.explain(
        `${file.path} was removed or unbound, so no more events will come`,
        'GONE',
      );
    }
  };
  const isPci = readText(`/sys/class/uio/${device}/name`, host) === 'uio_pci_generic';
  const unmask = (): void => {
    try {
      file.write(encode(u32, 1));
    } catch (error) {
      if (!hasCode(error, 'UNSUPPORTED')) throw error;
      // Any other driver with no irqcontrol unmasks by itself.
      if (isPci) unmaskPci(host, device);
    }
  };

  try {
    unmask();
  } catch (error) {
    file.close();
    if (error instanceof PioctlError && error.errnoName === 'EIO') return undefined;
    throw error;
  }

  let isMasked = false;
  return {
    take() {
      if (unlessGone(() => file.read(bytes)) === undefined) return [];
      isMasked = true;
      const sequence = (decode(u32, bytes) - first) >>> 0;
      const timestampNs = process.hrtime.bigint();
      return [{ status: 0, timestampNs, sequence, dropped: gapBefore(sequence), stalled: false }];
    },
    async wait(signal) {
      if (isMasked) unlessGone(unmask);
      isMasked = false;
      await file.readable(signal);
    },
    close: () => file.close(),
  };
}
