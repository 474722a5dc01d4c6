/** Platform Designer and SOPC Builder: a block for each slave that the CPU reaches. */
import { pioSpan } from '../../../bank/pio/options.js';
import type { BlockModel, RegisterMap } from '../../model.js';
import { SYSTEM_ID } from '../../system-id.js';
import { pioRegisters } from '../pio-registers.js';
import { describe, type Report } from '../report.js';
import { findCore, type Setting, withCore } from '../stock/stock.js';
import { childrenOf, type Element, textOf } from '../xml.js';
import { assignment, Design, kindOf, nameOf, portOf, type Slave, typeOf } from './design.js';
import { interruptsOf } from './interrupts.js';
import { chooseView, isHps, isInside, type View } from './masters.js';
import { pioOf } from './pio.js';

const SYSTEM_ID_BYTES = 8;

/** Undefined for the user's own components. */
function ownerOf(design: Design, { module, port }: Slave): string | undefined {
  if (assignment(portOf(module, port), 'configuration.isMemoryDevice') === '1') return 'memory';
  const isStock =
    /^(alt|intel_)/.test(kindOf(module)) && kindOf(module) !== 'altera_generic_component';
  if (!isStock && !design.modules.some((hps) => isHps(hps) && isInside(module, hps)))
    return undefined;
  return describe(assignment(module, 'dts.compatible') ?? kindOf(module));
}

/** The macros of its C header, and then its parameters. Some files have only one kind. */
function settingsOf(module: Element): Setting[] {
  const macros = childrenOf(module, 'assignment').map((item): Setting => [
    /^embeddedsw\.CMacro\.(.*)/.exec(textOf(item, 'name') ?? '')?.[1] ?? '',
    textOf(item, 'value') ?? '',
  ]);
  const parameters = childrenOf(module, 'parameter').map((item): Setting => [
    nameOf(item),
    textOf(item, 'value') ?? '',
  ]);
  // An SPI core's DATAWIDTH is that of its bus, while its dataWidth is that of a word.
  return [...macros, ...parameters].filter(([name, text]) => text && name !== 'DATAWIDTH');
}

function toBlock(design: Design, slave: Slave, known: Partial<BlockModel>): BlockModel {
  const { module, port, address, span, space } = slave;
  const type = typeOf(module);
  const pio = pioOf(design, module);
  const least = pio ? pioSpan(pio) : SYSTEM_ID.test(type) ? SYSTEM_ID_BYTES : 1;
  const block: BlockModel = {
    name: nameOf(module),
    description: describe(kindOf(module)),
    line: module.line,
    address,
    space,
    type: describe(type),
    size: Math.max(Number(span), least),
    pio,
    owner: pio ? undefined : ownerOf(design, slave),
    registers: pio ? pioRegisters(pio) : [],
    ...known,
  };
  const core = pio ? undefined : findCore([type, assignment(module, 'dts.compatible') ?? '']);
  return core
    ? withCore(block, { core, settings: settingsOf(module), port }, design.report)
    : block;
}

function toBlocks(design: Design, view: View): BlockModel[] {
  const interrupts = interruptsOf(design, view);
  const spaces = new Set(view.slaves.map(({ space }) => space));
  const choice = (space = ''): string => `--master ${nameOf(view.module)}.${space}`;
  if (spaces.size > 1) {
    const choices = [...spaces].map(choice).join(' or ');
    design.report.warn(view.module.line, `each BAR has addresses of its own; give ${choices}`);
  }

  return view.slaves.map((slave) => {
    const { module, port, space = '' } = slave;
    const hasSiblings = view.slaves.some((other) => other !== slave && other.module === module);
    return toBlock(design, slave, {
      name: hasSiblings ? `${nameOf(module)}_${port}` : nameOf(module),
      slave: hasSiblings ? port : undefined,
      interrupts: interrupts.get(slave),
      unplaced:
        spaces.size > 1
          ? `it is in ${space}, and the map has other BARs too; give ${choice(space)}`
          : undefined,
    });
  });
}

export function importSopcinfo(root: Element, report: Report, master?: string): RegisterMap {
  const design = new Design(root, report);
  const blocks = toBlocks(design, chooseView(design, master));
  return report.finish(blocks.sort((a, b) => Number(a.address - b.address)));
}
