/** `sim:` targets. */
import { misuse } from '../../errors.js';
import { hex } from '../../numbers.js';
import { SimpleBackend } from '../run-steps.js';
import type { Simulator } from '../sim/simulator.js';
import type { Window } from '../target.js';
import type { BankInfo, Value, Width } from '../types.js';

export class SimulatorBackend extends SimpleBackend {
  readonly info: BankInfo;
  readonly #base: number;

  constructor(
    private readonly simulator: Simulator,
    window: Window | undefined,
    readOnly: boolean,
  ) {
    super();
    const { address = 0n, size = simulator.size } = window ?? {};
    if (address + BigInt(size) > simulator.size) {
      throw misuse('OUT_OF_RANGE', `the simulator ends at ${hex(simulator.size)}`);
    }
    this.#base = Number(address);
    this.info = {
      name: window?.name ?? (address === 0n ? simulator.name : `${simulator.name}@${hex(address)}`),
      backend: 'simulator',
      size,
      widths: simulator.widths.filter((width) => this.#base % (width / 8) === 0),
      readOnly,
      atomic: true,
    };
  }

  read(offset: number, width: Width): Value {
    return this.simulator.read(this.#base + offset, width);
  }

  write(offset: number, width: Width, value: Value): void {
    this.simulator.write(this.#base + offset, width, value);
  }

  close(): void {
    // The simulator holds nothing of the OS's, and may be shared.
  }
}
