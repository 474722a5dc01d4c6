import { type EventSource, gapCounter } from '../../event-stream.js';
import { QUEUE_LENGTH } from '../abi.js';
import type { BankEvent } from '../types.js';

/** As the driver's files do, a reader that waits keeps the process alive. */
const KEEP_ALIVE_MS = 2 ** 30;

interface Reader {
  readonly mask: number;
  readonly queue: Omit<BankEvent, 'dropped'>[];
  posted: number;
  wake?: (() => void) | undefined;
}

/** The driver's queues of events, for a simulated device. */
export class EventHub {
  readonly #readers = new Set<Reader>();

  /** `onListen` is called with the bits whose readers have come, gone or caught up. */
  constructor(private readonly onListen?: (bits: number) => void) {}

  /** The bits that any reader wants. */
  get mask(): number {
    return [...this.#readers].reduce((mask, reader) => mask | reader.mask, 0) >>> 0;
  }

  post(status: number, timestampNs = process.hrtime.bigint()): void {
    for (const reader of this.#readers) {
      const bits = (status & reader.mask) >>> 0;
      if (bits === 0 && status !== 0) continue;
      reader.queue.push({ status: bits, timestampNs, sequence: ++reader.posted, stalled: false });
      if (reader.queue.length > QUEUE_LENGTH) reader.queue.shift();
      reader.wake?.();
    }
  }

  subscribe(mask: number): EventSource<BankEvent> {
    const reader: Reader = { mask, queue: [], posted: 0 };
    const gapBefore = gapCounter();
    this.#readers.add(reader);
    this.onListen?.(mask);

    return {
      take: () =>
        reader.queue.splice(0).map((event) => ({ ...event, dropped: gapBefore(event.sequence) })),
      wait: (signal) =>
        new Promise((resolve) => {
          if (reader.queue.length === 0) this.onListen?.(mask);
          const timer = setTimeout(resolve, KEEP_ALIVE_MS);
          const earlier = reader.wake;
          const wake = (reader.wake = (): void => {
            reader.wake = undefined;
            earlier?.();
            clearTimeout(timer);
            signal.removeEventListener('abort', wake);
            setImmediate(resolve);
          });
          signal.addEventListener('abort', wake);
          if (reader.queue.length > 0) wake();
        }),
      close: () => {
        this.#readers.delete(reader);
        this.onListen?.(mask);
      },
    };
  }
}
