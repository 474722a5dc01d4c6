/** Turns a queue that can be waited on into an async iterator. */

export interface EventSource<T> {
  /** What has arrived, oldest first. It never waits. */
  take(): T[];
  /**
   * Resolves when `take` is worth calling, or when `signal` aborts. Calling it says that all earlier
   * events have been dealt with.
   */
  wait(signal: AbortSignal): Promise<void>;
  close(): void;
}

/**
 * It is listening from the moment that it is made, so nothing is missed before the loop starts.
 * An abort throws the signal's reason. Leaving the loop, or `close`, ends it quietly.
 */
export class EventStream<T> implements AsyncIterableIterator<T>, Disposable {
  readonly #ended = new AbortController();
  readonly #onAbort = (): void => this.close();
  #queue: T[] = [];

  constructor(
    private readonly source: EventSource<T>,
    private readonly signal?: AbortSignal,
  ) {
    if (signal?.aborted) this.close();
    else signal?.addEventListener('abort', this.#onAbort);
  }

  /** Aborts when the stream has ended. */
  get ended(): AbortSignal {
    return this.#ended.signal;
  }

  async next(): Promise<IteratorResult<T, undefined>> {
    try {
      for (let hasWaited = false; ; hasWaited = true) {
        this.signal?.throwIfAborted();
        if (this.ended.aborted) return { done: true, value: undefined };
        // Waiting before each refill keeps a busy source from starving the event loop.
        if (this.#queue.length === 0 && hasWaited) this.#queue = this.source.take();
        const value = this.#queue.shift();
        if (value !== undefined) return { done: false, value };
        await this.source.wait(this.ended);
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  return(): Promise<IteratorResult<T, undefined>> {
    this.close();
    return Promise.resolve({ done: true, value: undefined });
  }

  close(): void {
    if (this.ended.aborted) return;
    this.signal?.removeEventListener('abort', this.#onAbort);
    this.#ended.abort();
    this.source.close();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** Gives, for each sequence number, how many were skipped since the one before. */
export function gapCounter(): (sequence: number) => number {
  let last = 0;
  return (sequence) => {
    const dropped = sequence - last - 1;
    last = sequence;
    return dropped;
  };
}
