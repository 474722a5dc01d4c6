/** Follows each interrupt from the processor back to the core that raises it. */
import { LIMITS, type Report } from '../report.js';
import type { Module, Port } from './modules.js';

export interface Interrupt {
  /** As a device tree has them. */
  readonly cells: readonly number[];
  /** The interrupt controller in the fabric that numbers it; unset for the processor's own. */
  readonly parent: string | undefined;
  readonly port: Port;
}

/** The device tree's SPI number for each bit of a processor's port. */
const SPI: Readonly<Record<string, (bit: number) => number>> = {
  irq_f2p: (bit) => (bit < 8 ? 29 + bit : 52 + bit - 8),
  pl_ps_irq0: (bit) => 89 + bit,
  pl_ps_irq1: (bit) => 104 + bit,
};
const FLAGS: Readonly<Record<string, number>> = {
  EDGE_RISING: 1,
  EDGE_FALLING: 2,
  LEVEL_HIGH: 4,
  LEVEL_LOW: 8,
};
const MAX_STEPS = 1_000_000;

/** A bit of a net, and the output that drives it. Several may, through an OR gate. */
type Drivers = readonly Port[];

export class InterruptTracer {
  readonly #outputs = new Map<string, Port>();
  readonly #found = new Map<Module, Interrupt[]>();
  #steps = 0;

  constructor(
    private readonly modules: readonly Module[],
    private readonly report: Report,
  ) {
    for (const port of modules.flatMap(({ ports }) => ports))
      if (port.isOutput && port.net) this.#outputs.set(port.net, port);
  }

  /** For each bit of an input, lowest first. */
  #driversOf(input: Port | undefined, depth: number): Drivers[] {
    const output = input?.net === undefined ? undefined : this.#outputs.get(input.net);
    if (!input || !output) return Array.from({ length: input?.width ?? 0 }, () => []);
    if (depth > LIMITS.depth || (this.#steps += output.width) > MAX_STEPS)
      this.report.fail(
        input.element.line,
        `the interrupt wiring of ${input.module.name} loops, or is past the limit`,
      );
    const { module } = output;
    const inputs = module.ports.filter(({ isOutput }) => !isOutput);
    const bitsOf = (port: Port | undefined): Drivers[] => this.#driversOf(port, depth + 1);

    let bits: Drivers[] = Array.from({ length: output.width }, () => [output]);
    if (/^(xl|il)concat$/.test(module.type)) {
      bits = inputs
        .toSorted((a, b) => Number(a.name.slice(2)) - Number(b.name.slice(2)))
        .flatMap(bitsOf);
    } else if (/^(xl|il)slice$/.test(module.type)) {
      bits = bitsOf(inputs[0]).slice(module.number('DIN_TO') ?? 0);
    } else if (
      /^(util_|il)(reduced|vector)_logic$/.test(module.type) &&
      module.text('C_OPERATION') === 'or'
    ) {
      const operands = inputs.map(bitsOf);
      bits = module.type.includes('reduced')
        ? [operands.flat(2)]
        : bits.map((_, i) => operands.flatMap((operand) => operand[i] ?? []));
    }
    return Array.from({ length: input.width }, (_, i) => bits[i] ?? []);
  }

  #wire(
    input: Port,
    parent: string | undefined,
    cellsOf: (bit: number, flags: number) => number[],
  ): void {
    // The text has the highest bit first.
    const stated = input.element.attributes.SENSITIVITY?.split(':').reverse() ?? [];
    for (const [bit, drivers] of this.#driversOf(input, 0).entries()) {
      for (const port of drivers) {
        const flags = FLAGS[port.element.attributes.SENSITIVITY ?? stated[bit] ?? ''] ?? 4;
        const known = this.#found.get(port.module) ?? [];
        if (!known.some((other) => other.port === port))
          this.#found.set(port.module, [...known, { cells: cellsOf(bit, flags), parent, port }]);
      }
    }
  }

  #check(module: Module): void {
    const found = this.#found.get(module) ?? [];
    const isSource = ({ isOutput, net, element }: Port): boolean =>
      isOutput && net !== undefined && element.attributes.SIGIS === 'INTERRUPT';
    const { name, type, ports, element } = module;
    if (found.length === 0 && !/concat$/.test(type) && ports.some(isSource))
      this.report.warn(
        element.line,
        `the interrupt of ${name} cannot be followed to a controller; give its "interrupts" in a patch`,
      );
    if (found.some(({ parent, cells }) => parent === undefined && [2, 8].includes(cells[2] ?? 0)))
      this.report.warn(
        element.line,
        `the interrupt of ${name} is active low or falling, which a GIC cannot take; invert it in the design`,
      );
  }

  /** What reaches both the processor and a controller counts as the processor's. */
  trace(cpu: Module | undefined): ReadonlyMap<Module, readonly Interrupt[]> {
    const { modules } = this;
    for (const port of cpu?.ports ?? []) {
      const spi = SPI[port.name.toLowerCase()];
      const isReversed = cpu?.text('PCW_IRQ_F2P_MODE') === 'REVERSE';
      if (spi)
        this.#wire(port, undefined, (bit, flags) => [
          0,
          spi(isReversed ? 16 - port.width + bit : bit),
          flags,
        ]);
    }
    for (const controller of modules.filter(({ type }) => type === 'axi_intc')) {
      const input = controller.port('intr');
      // Its binding's second cell is 0 for an edge, and 2 for a level.
      if (input) this.#wire(input, controller.name, (bit, flags) => [bit, flags & 3 ? 0 : 2]);
    }
    for (const module of cpu ? modules : []) this.#check(module);
    return this.#found;
  }
}
