/** The poll of one register whose read has side effects. A bank's own would drop what it read on the way. */
import { toStep } from '../bank/check.js';
import { backOff, type Clock } from '../bank/clock.js';
import { LONGEST_SLEEP, pollTimeout } from '../bank/run-steps.js';
import type { Operation, Step, Value } from '../bank/types.js';
import { matches } from '../bank/values.js';
import type { Register } from './register.js';
import { Taken } from './taken.js';

export class TakingPoll {
  readonly #taken = new Taken();
  readonly #step: Step;
  readonly #clock: Clock;
  readonly #leftMs: () => number;
  readonly #backOff: () => number;
  #match: Value | undefined;

  /** With `givesValue`, the caller gets all of the read that matches, and not only its named bits. */
  constructor(
    private readonly register: Register,
    poll: Operation & { op: 'poll' },
    private readonly givesValue: boolean,
  ) {
    this.#step = toStep(register.bank().info, poll);
    this.#clock = register.bank().clock;
    this.#leftMs = this.#clock.countDown(this.#step.waitUs / 1000);
    this.#backOff = backOff(this.#clock, LONGEST_SLEEP);
  }

  #read(): Value {
    try {
      return this.register.bank().read(this.#step.offset, this.#step.width);
    } catch (error) {
      throw this.#taken.explain(error);
    }
  }

  #round(): Value | undefined {
    const { register } = this;
    // The clock comes first, so the last read follows the deadline.
    const isLast = this.#leftMs() === 0;
    const onBus = this.#read();
    const value = register.reorder(onBus);
    const holds = matches(onBus, this.#step.mask, this.#step.value);
    const shown = this.givesValue ? -1n : BigInt(register.reorder(this.#step.mask));
    this.#taken.add(register, value, holds ? shown : 0n);
    if (!holds && isLast) throw pollTimeout(register.bank().info.name, this.#step, onBus);
    return holds ? value : undefined;
  }

  get #pauseMs(): number {
    return Math.min(this.#backOff(), this.#leftMs());
  }

  poll(): Value {
    try {
      while ((this.#match = this.#round()) === undefined) this.#clock.sleep(this.#pauseMs);
      return this.#match;
    } finally {
      this.#taken.endPoll(this.#match !== undefined);
    }
  }

  async waitFor(signal?: AbortSignal): Promise<Value> {
    signal?.throwIfAborted();
    try {
      while ((this.#match = this.#round()) === undefined)
        await this.#clock.pause(this.#pauseMs, signal);
      return this.#match;
    } finally {
      this.#taken.endPoll(this.#match !== undefined);
    }
  }
}
