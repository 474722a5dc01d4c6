import { hasCode } from '../../errors.js';
import { type EventSource, gapCounter } from '../../event-stream.js';
import type { Device } from '../../ioctl/device.js';
import * as abi from '../abi.js';
import type { Channel } from '../pio/options.js';
import type { BankEvent } from '../types.js';
import { explainBusError } from './driver-fault.js';

export type Subscribe = (mask: number, channel: Channel) => EventSource<BankEvent> | undefined;

/** A queue belongs to an open file, so `device` is the reader's own, and closes with it. */
export function subscribeTo(
  device: Device,
  mask: number,
  channel: Channel,
): EventSource<BankEvent> {
  try {
    device.call(abi.SUBSCRIBE, { mask, flags: channel === 2 ? abi.SUBSCRIBE_SECOND : 0 });
  } catch (error) {
    const explained = explainBusError(device, error);
    device.close();
    throw explained;
  }

  const gapBefore = gapCounter();
  return {
    take() {
      try {
        const { count, events } = device.call(abi.EVENTS);
        return events.slice(0, count).map(({ status, timestampNs, sequence, flags }) => ({
          status,
          timestampNs,
          sequence: Number(sequence),
          dropped: gapBefore(Number(sequence)),
          stalled: (flags & abi.EVENT_STALLED) !== 0,
        }));
      } catch (error) {
        if (!hasCode(error, 'GONE')) throw explainBusError(device, error);
        throw error.explain(`${device.path} was removed or unbound, so no more events will come`);
      }
    },
    wait: (signal) => device.file.readable(signal),
    close: () => device.close(),
  };
}
