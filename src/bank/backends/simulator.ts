/** `sim:` targets. */
import { misuse } from '../../errors.js';
import type { EventSource } from '../../event-stream.js';
import { hex } from '../../numbers.js';
import { type Channel, isAxi, pioSpan } from '../pio/options.js';
import { SimpleBackend } from '../run-steps.js';
import { SimulatedPio } from '../sim/pio.js';
import type { Simulator } from '../sim/simulator.js';
import type { Window } from '../target.js';
import type { BankEvent, BankInfo, Latch, Value, Width } from '../types.js';

/** The room for each register of a simulated chip whose offsets count registers. */
export const REGISTER_SLOT = 8;

export class SimulatorBackend extends SimpleBackend {
  readonly info: BankInfo;
  readonly latch: Latch | undefined;
  readonly #pio: SimulatedPio | undefined;
  readonly #base: number;
  readonly #scale: number;

  constructor(
    private readonly simulator: Simulator,
    window: Window | undefined,
    readOnly: boolean,
  ) {
    super();
    const { address = 0n, size = simulator.size, addressing } = window ?? {};
    this.#base = Number(address);
    this.#scale = addressing === 'register' ? REGISTER_SLOT : 1;
    if (this.#base + size * this.#scale > simulator.size) {
      throw misuse('OUT_OF_RANGE', `the simulator ends at ${hex(simulator.size)}`);
    }

    const device = simulator.devicesIn(this.#base, 1)[0]?.device;
    const pio = (this.#pio = device instanceof SimulatedPio ? device : undefined);
    this.latch = pio?.latch;
    this.info = {
      name: window?.name ?? (address === 0n ? simulator.name : `${simulator.name}@${hex(address)}`),
      backend: 'simulator',
      size,
      widths: simulator.widths.filter((width) => this.#base % (width / 8) === 0),
      readOnly,
      atomic: true,
      addressing,
      pio: pio?.options,
    };
  }

  read(offset: number, width: Width): Value {
    return this.simulator.read(this.#base + offset * this.#scale, width);
  }

  write(offset: number, width: Width, value: Value): void {
    this.simulator.write(this.#base + offset * this.#scale, width, value);
  }

  subscribe(mask: number, channel: Channel): EventSource<BankEvent> | undefined {
    const { pio, size } = this.info;
    if (isAxi(pio)) return this.#pio?.eventsOf(channel)?.subscribe(mask);
    if (pio && !pio.irq && size <= pioSpan(pio)) return undefined;
    return this.simulator.hubFor(this.#base, size).subscribe(mask);
  }
}
