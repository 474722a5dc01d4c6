/** `rtl:` targets: the user's Verilog, in a simulator. One access is one bus transaction. */
import { PioctlError } from '../../errors.js';
import type { EventSource } from '../../event-stream.js';
import { bitMask, hex } from '../../numbers.js';
import { ORDER } from '../rtl/bench.js';
import { STATUS } from '../rtl/buses.js';
import type { RtlOptions } from '../rtl/options.js';
import { Simulation } from '../rtl/simulation.js';
import { describeWiring, type Wiring } from '../rtl/wiring.js';
import { SimpleBackend } from '../run-steps.js';
import { EventHub } from '../sim/event-hub.js';
import {
  type BankEvent,
  type BankInfo,
  type Ports,
  type Value,
  type Width,
  WIDTHS,
} from '../types.js';
import { ofWidth } from '../values.js';

const MAX_ADDRESS_BITS = 48;

/** `bits` has the highest first. */
function toNumber(bits: string, what: string, path: string): bigint {
  if (!/[xz]/i.test(bits)) return BigInt(`0b${bits}`);
  const message = `${what} gave unknown bits, ${bits}; a register has no reset, a RAM has not been written, nothing drives them, or no input of an "always @*" has changed yet`;
  throw new PioctlError('IO_ERROR', message, { operation: 'read', path });
}

function infoOf(wiring: Wiring, { latency }: RtlOptions): BankInfo {
  const { top, pins, dataWidth, shift } = wiring;
  const addressBits = Math.min((pins.get('address')?.width ?? 0) + shift, MAX_ADDRESS_BITS);
  return {
    name: top,
    backend: 'rtl',
    details: describeWiring(wiring, latency),
    size: Math.max(2 ** addressBits, dataWidth / 8),
    // Without byte enables, a narrow write would change the whole word.
    widths: WIDTHS.filter((width) =>
      pins.has('byteenable') ? width <= dataWidth : width === dataWidth,
    ),
    defaultWidth: Math.min(dataWidth, 32) as Width,
    readOnly: false,
    atomic: true,
  };
}

export class RtlBackend extends SimpleBackend {
  readonly info: BankInfo;
  readonly clock: Simulation;
  readonly ports: Ports;
  readonly #hub = new EventHub();
  /** A slave that has not answered is in the middle of that transaction for good. */
  #hang: PioctlError | undefined;

  constructor(private readonly options: RtlOptions) {
    super();
    const simulation = (this.clock = new Simulation(options));
    const { others, top } = simulation.wiring;
    simulation.onInterrupt = () => this.#hub.post(0, simulation.timeNs);
    this.info = infoOf(simulation.wiring, options);
    const list = others.map(({ name, direction, width }) => ({
      name,
      width: Math.min(width, 64),
      isOutput: direction === 'output',
    }));
    this.ports = {
      list,
      read(index) {
        const { name, width } = list[index] ?? { name: '', width: 64 };
        return toNumber(
          simulation.order(ORDER.get, index).bits.slice(-width),
          `the port ${name}`,
          top,
        );
      },
      write: (index, value) => void simulation.order(ORDER.set, index, value),
    };
  }

  #failure(status: number, what: string): PioctlError {
    const { top, bus } = this.clock.wiring;
    const details = { path: top };
    if (status === STATUS.error || status === STATUS.decodeError) {
      const kind = status === STATUS.error ? 'an error' : 'a decode error';
      return new PioctlError(
        'IO_ERROR',
        `${what} got ${kind} response from the ${bus.title} slave`,
        details,
      );
    }
    const cause =
      status === STATUS.silent
        ? `got no answer in ${this.options.cycles} cycles`
        : 'met an unknown value, X, in its handshake';
    const message = `${what} ${cause}; on a board, that hangs the bus. It ran as ${this.info.details ?? ''}`;
    return (this.#hang = new PioctlError(
      status === STATUS.silent ? 'TIMEOUT' : 'IO_ERROR',
      message,
      details,
    ));
  }

  #transact(kind: 'read' | 'write', offset: number, width: Width, value: Value): bigint {
    const { top, dataWidth, shift, pins, bus } = this.clock.wiring;
    const what = `${top}: the ${width}-bit ${kind} at ${hex(offset)}`;
    if (this.#hang)
      throw this.#hang.explain(`${what} was not made, because earlier, ${this.#hang.message}`);
    if (!pins.has(`${kind}data`))
      throw new PioctlError('UNSUPPORTED', `${top} has no ${kind} data port`, { path: top });

    const lane = offset % (dataWidth / 8);
    const address = Math.floor((bus.takesLaneInAddress ? offset : offset - lane) / 2 ** shift);
    const data = BigInt(value) << BigInt(8 * lane);
    const { status, bits } = this.clock.order(
      ORDER[kind],
      address,
      data,
      bitMask(width / 8, lane),
      Math.log2(width / 8),
    );
    if (status !== STATUS.done) throw this.#failure(status, what);
    return kind === 'read'
      ? toNumber(bits.slice(64 - 8 * lane - width, 64 - 8 * lane), what, top)
      : 0n;
  }

  read(offset: number, width: Width): Value {
    return ofWidth(this.#transact('read', offset, width, 0), width);
  }

  write(offset: number, width: Width, value: Value): void {
    this.#transact('write', offset, width, value);
  }

  /** Each rise of the interrupt is an event, as is one that is already up. Time passes while a reader waits. */
  subscribe(mask: number): EventSource<BankEvent> | undefined {
    const { clock } = this;
    if (!clock.wiring.irq) return undefined;
    const source = this.#hub.subscribe(mask);
    if (clock.isInterrupting) this.#hub.post(0, clock.timeNs);
    let hasLooked = false;
    return {
      ...source,
      async wait(signal) {
        if (hasLooked) await clock.pause(0);
        if (hasLooked && !signal.aborted) clock.idle();
        hasLooked = true;
      },
    };
  }

  override close(): void {
    this.clock.close();
  }
}
