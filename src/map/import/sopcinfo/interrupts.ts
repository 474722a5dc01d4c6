/** Each slave's interrupt, in the cells of the chosen CPU's controller. */
import { childrenOf, type Element, textOf } from '../xml.js';
import {
  assignment,
  type Design,
  kindOf,
  nameOf,
  parameter,
  portOf,
  type Slave,
} from './design.js';
import { isArm, type View } from './masters.js';

const GIC_SPI = 0;
const LEVEL_HIGH = 4;

/** The GIC's number for the first line of each receiver, for files that do not state it. */
const FIRST_LINES = new Map([
  ['altera_hps.f2h_irq0', 40],
  ['altera_hps.f2h_irq1', 72],
  ['altera_arria10_hps.f2h_irq0', 19],
  ['altera_arria10_hps.f2h_irq1', 51],
]);

interface Line {
  readonly moduleName: string;
  readonly sender: string;
  readonly number: number;
}

/** The oldest files have no list in the receiver, only connections. */
function linesInto(design: Design, module: Element, receiver: Element): Line[] {
  const listed = childrenOf(receiver, 'interrupt').map((line) => ({
    moduleName: textOf(line, 'moduleName') ?? '',
    sender: textOf(line, 'slaveName') ?? '',
    number: Number(design.number(line, textOf(line, 'interruptNumber'))),
  }));
  if (listed.length > 0) return listed;
  return design.connectionsFrom(module, receiver).flatMap(({ connection, moduleName, port }) => {
    const text = parameter(connection, 'irqNumber') ?? '';
    return /^\d+$/.test(text) ? { moduleName, sender: port, number: Number(text) } : [];
  });
}

function firstGicLine(module: Element, receiver: Element): number | undefined {
  return assignment(receiver, 'dts.irq.rx_type') === 'arm_gic_spi'
    ? Number(assignment(receiver, 'dts.irq.rx_offset') ?? 0)
    : FIRST_LINES.get(`${kindOf(module)}.${nameOf(receiver)}`);
}

function linesOf(design: Design, cpu: Element): (Line & { cells: number[] })[] {
  return (isArm(cpu) ? design.modules : [cpu]).flatMap((module) =>
    childrenOf(module, 'interface').flatMap((receiver) => {
      const first = isArm(cpu) ? firstGicLine(module, receiver) : 0;
      if (first === undefined) return [];
      return linesInto(design, module, receiver).map((line) => ({
        ...line,
        cells: isArm(cpu) ? [GIC_SPI, first + line.number, LEVEL_HIGH] : [line.number],
      }));
    }),
  );
}

/** A sender names the slave that serves it; else it goes to the first. A slave keeps its first. */
export function interruptsOf(design: Design, view: View): Map<Slave, number[]> {
  const [named, loose] = [new Map<Slave, number[]>(), new Map<Slave, number[]>()];
  for (const { moduleName, sender, cells } of linesOf(design, view.module)) {
    const slaves = view.slaves.filter(({ module }) => nameOf(module) === moduleName);
    const [first] = slaves;
    if (!first) continue;
    const point = parameter(portOf(first.module, sender), 'associatedAddressablePoint');
    const port = point?.slice(point.lastIndexOf('.') + 1);
    // If the CPU does not reach the slave that is named, the interrupt is none of the others'.
    const isKnown = port !== undefined && portOf(first.module, port) !== undefined;
    const slave = isKnown ? slaves.find((item) => item.port === port) : first;
    const found = isKnown ? named : loose;
    if (slave && !found.has(slave)) found.set(slave, cells);
  }
  return new Map([...loose, ...named]);
}
