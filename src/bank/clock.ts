import { sleepSync } from '../sleep.js';

/** The time that a bank's hardware lives in. A simulation has its own, which passes only when told to. */
export interface Clock {
  /** Gives a function that says how much of `ms` is left. */
  countDown(ms: number): () => number;
  sleep(ms: number): void;
  /** As `sleep`, but the event loop runs. */
  pause(ms: number, signal?: AbortSignal): Promise<void>;
  /** The pauses between the reads of a poll start at this, and double. */
  readonly firstPauseMs: number;
}

export const WALL_CLOCK: Clock = {
  countDown(ms) {
    const deadline = performance.now() + ms;
    return () => Math.max(0, deadline - performance.now());
  },
  sleep: sleepSync,
  async pause(ms, signal) {
    // Loaded here, since every command needs this file and few of them wait.
    const timers = require('node:timers/promises') as typeof import('node:timers/promises');
    await timers.setTimeout(ms, undefined, { signal }).catch(() => signal?.throwIfAborted());
  },
  firstPauseMs: 0.01,
};

/** Each call gives the next pause of a poll. They double, to `most` times the first. */
export function backOff({ firstPauseMs }: Clock, most: number): () => number {
  let times = 0.5;
  return () => firstPauseMs * (times = Math.min(2 * times, most));
}
