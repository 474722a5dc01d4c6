/** Interrupts, from the banks that the user has chosen. A bank that comes back is listened to again. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { BankEvent } from '../../bank/types.js';
import { messageOf } from '../../errors.js';
import type { EventStream } from '../../event-stream.js';
import type { OpenBoard } from '../../map/board.js';
import { findBlock } from '../../map/lookup.js';
import { hex } from '../../numbers.js';
import type { Journal } from './journal.js';
import { type Poller, REST_MS } from './poller.js';

/** As in `axi_gpio_0:2`. */
export const SECOND_CHANNEL = ':2';

function noteOn({ dropped, stalled }: BankEvent): string | undefined {
  if (stalled) return 'stalled: some went uncounted';
  return dropped ? `${dropped} dropped before it` : undefined;
}

export class Listeners {
  readonly #stops = new Map<string, AbortController>();

  constructor(
    private readonly board: OpenBoard,
    private readonly poller: Poller,
    private readonly journal: Journal,
  ) {}

  #open(source: string, signal: AbortSignal): EventStream<BankEvent> {
    const { board } = this;
    const name = source.replace(SECOND_CHANNEL, '');
    const block = name ? findBlock(board.map, name) : undefined;
    return this.poller.attempt(() => {
      board.beforeWrite();
      return board.bankOf(block).events({ signal, channel: name === source ? 1 : 2 });
    });
  }

  #report(source: string, failure?: string): void {
    this.journal.listening.set(source, { source, failure });
    this.journal.changed();
  }

  async #follow(source: string, first: EventStream<BankEvent>, signal: AbortSignal): Promise<void> {
    for (let stream: typeof first | undefined = first; ; stream = undefined) {
      let failure = 'its bank was closed';
      try {
        stream ??= this.#open(source, signal);
        this.#report(source);
        for await (const event of stream)
          this.journal.interrupt({ source, status: hex(event.status, 32), note: noteOn(event) });
      } catch (error) {
        failure = messageOf(error);
      }
      signal.throwIfAborted();
      this.#report(source, failure);
      await sleep(REST_MS, undefined, { signal });
    }
  }

  /** It throws if the bank has no interrupt. */
  start(source: string): void {
    if (this.#stops.has(source)) return;
    const stop = new AbortController();
    const stream = this.#open(source, stop.signal);
    this.#stops.set(source, stop);
    // Only the abort ends it.
    this.#follow(source, stream, stop.signal).catch(() => undefined);
  }

  stop(source: string): void {
    this.#stops.get(source)?.abort();
    this.#stops.delete(source);
    this.journal.listening.delete(source);
    this.journal.changed();
  }

  close(): void {
    for (const source of this.#stops.keys()) this.stop(source);
  }
}
