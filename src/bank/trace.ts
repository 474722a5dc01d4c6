import { hex } from '../numbers.js';
import { type Channel, channelOf, dataOffset } from './pio/options.js';
import { runInParts } from './run-steps.js';
import type { EventSource } from '../event-stream.js';
import type {
  Access,
  Backend,
  BankEvent,
  BankInfo,
  Latch,
  Outcome,
  Step,
  Value,
  Width,
} from './types.js';
import { merge } from './values.js';

export type Tracer = (access: Access) => void;

export function formatAccess({ bank, kind, offset, width, value }: Access): string {
  const arrow = kind === 'read' ? '->' : '<-';
  return `${`${kind}${width}`.padEnd(7)} ${bank}+${hex(offset, 8)} ${arrow} ${hex(value, width)}`;
}

/** Reports each access after it is made. */
export class TracedBackend implements Backend {
  readonly info: BankInfo;
  readonly clock: Backend['clock'];
  readonly ports: Backend['ports'];

  constructor(
    private readonly inner: Backend,
    private readonly tracer: Tracer,
  ) {
    this.info = inner.info;
    this.clock = inner.clock;
    this.ports = inner.ports;
  }

  get latch(): Latch | undefined {
    const { latch } = this.inner;
    return (
      latch && {
        peek: (channel) => latch.peek(channel),
        update: (clear, flip, channel) => {
          const [old, { pio }] = [latch.update(clear, flip, channel), this.info];
          if (pio && channelOf(pio, channel)?.mode === 'output')
            this.#report('read', dataOffset(channel), 32, old);
          this.#report('write', dataOffset(channel), 32, ((old & ~clear) ^ flip) >>> 0);
          return old;
        },
      }
    );
  }

  /** The accesses that serve an interrupt are the driver's own, and are not reported. */
  subscribe(mask: number, channel: Channel): EventSource<BankEvent> | undefined {
    return this.inner.subscribe?.(mask, channel);
  }

  #report(kind: Access['kind'], offset: number, width: Width, value: Value): void {
    this.tracer({ bank: this.info.name, kind, offset, width, value });
  }

  #reportStep({ op, offset, width, mask, value }: Step, result: Value | undefined): void {
    if (op === 'write') this.#report('write', offset, width, value);
    if (result === undefined) return;
    this.#report('read', offset, width, result);
    if (op === 'modify') this.#report('write', offset, width, merge(result, mask, value));
  }

  read(offset: number, width: Width): Value {
    const value = this.inner.read(offset, width);
    this.#report('read', offset, width, value);
    return value;
  }

  write(offset: number, width: Width, value: Value): void {
    this.inner.write(offset, width, value);
    this.#report('write', offset, width, value);
  }

  modify(offset: number, width: Width, mask: Value, value: Value): Value {
    const old = this.inner.modify(offset, width, mask, value);
    this.#reportStep({ op: 'modify', offset, width, mask, value, waitUs: 0 }, old);
    return old;
  }

  run(steps: readonly Step[]): Outcome {
    // A backend's own poll does not say what it read on the way, so poll from here.
    return runInParts(
      this,
      steps,
      ({ op }) => op === 'poll',
      (part) => {
        const outcome = this.inner.run(part);
        part
          .slice(0, outcome.results.length)
          .forEach((step, index) => this.#reportStep(step, outcome.results[index]));
        return outcome;
      },
    );
  }

  close(): void {
    this.inner.close();
  }
}
