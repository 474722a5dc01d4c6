/** Platform Designer and SOPC Builder: a block for each slave that the CPU reaches. */
import { type PioOptions, pioProblem, pioSpan } from '../../../bank/pio/options.js';
import { behaviourOf } from '../../access.js';
import { type BlockModel, extentOf, type RegisterMap, type RegisterModel } from '../../model.js';
import { pioRegisters } from '../pio-registers.js';
import { describe, type Report } from '../report.js';
import { childrenOf, type Element, textOf } from '../xml.js';
import { assignment, Design, kindOf, nameOf, parameter, portOf, type Slave } from './design.js';
import { chooseView, isArm, isHps, isInside, type View } from './masters.js';

const MODES = new Map<string, PioOptions['mode']>([
  ['input', 'input'],
  ['output', 'output'],
  ['bidir', 'bidirectional'],
  ['inout', 'inout'],
]);
const EDGES = new Map<string, PioOptions['edge']>([
  ['rising', 'rising'],
  ['falling', 'falling'],
  ['any', 'both'],
]);

const GIC_SPI = 0;
const LEVEL_HIGH = 4;

const SYSID_REGISTERS = ['id', 'timestamp'];

/** Files without the module's parameters still have the macros that its C header gets. */
function pioOf(design: Design, module: Element): PioOptions | undefined {
  const macro = (name: string): string | undefined => assignment(module, `CMacro.${name}`);
  if (kindOf(module) !== 'altera_avalon_pio' && macro('HAS_TRI') === undefined) return undefined;
  const option = (name: string, macroName: string): string =>
    (parameter(module, name) ?? macro(macroName) ?? '').toLowerCase().replaceAll('"', '');
  const isOn = (name: string, macroName: string): boolean =>
    ['true', '1'].includes(option(name, macroName));

  const fromMacros =
    macro('HAS_TRI') === '1'
      ? 'bidir'
      : `${macro('HAS_IN') === '1' ? 'in' : ''}${macro('HAS_OUT') === '1' ? 'out' : ''}`;
  const mode = MODES.get(
    parameter(module, 'direction')?.toLowerCase() ?? fromMacros.replace(/^(in|out)$/, '$1put'),
  );
  if (!mode)
    design.report.fail(module.line, `${nameOf(module)}: the PIO's direction is missing or unknown`);

  // The options of a half that the port lacks keep their values in the file, but have no effect.
  const [hasInput, hasOutput] = [mode !== 'output', mode !== 'input'];
  const edge =
    hasInput && isOn('captureEdge', 'CAPTURE')
      ? EDGES.get(option('edgeType', 'EDGE_TYPE'))
      : undefined;
  const hasIrq =
    hasInput &&
    (parameter(module, 'generateIRQ') ?? String(/EDGE|LEVEL/.test(macro('IRQ_TYPE') ?? ''))) ===
      'true';
  const width = Number(design.number(module, option('width', 'DATA_WIDTH')));
  const reset = hasOutput ? design.number(module, option('resetValue', 'RESET_VALUE') || '0') : 0n;
  const pio: PioOptions = {
    width,
    mode,
    resetValue: Number(BigInt.asUintN(Math.min(width, 32), reset)),
    setClear: hasOutput && isOn('bitModifyingOutReg', 'BIT_MODIFYING_OUTPUT_REGISTER'),
    edge,
    bitClearing: edge !== undefined && isOn('bitClearingEdgeCapReg', 'BIT_CLEARING_EDGE_REGISTER'),
    irq: hasIrq ? (edge && option('irqType', 'IRQ_TYPE') === 'edge' ? 'edge' : 'level') : undefined,
  };
  const problem = pioProblem(pio);
  return problem === undefined
    ? pio
    : design.report.fail(module.line, `${nameOf(module)}: ${problem}`);
}

function sysidRegisters(design: Design, module: Element): RegisterModel[] {
  return SYSID_REGISTERS.map((name, i) => ({
    name,
    offset: 4 * i,
    width: 32,
    reset: BigInt.asUintN(
      32,
      design.number(
        module,
        assignment(module, `CMacro.${name.toUpperCase()}`)?.replace(/u$/, '') ?? '0',
      ),
    ),
    ...behaviourOf('ro'),
    fields: [],
  }));
}

/** Each module's interrupt, in the cells of the chosen CPU's controller. */
function interruptsOf(design: Design, cpu: Element): Map<string, number[]> {
  const found = new Map<string, number[]>();
  for (const receiver of (isArm(cpu) ? design.modules : [cpu]).flatMap((module) =>
    childrenOf(module, 'interface'),
  )) {
    if (isArm(cpu) && assignment(receiver, 'dts.irq.rx_type') !== 'arm_gic_spi') continue;
    const first = Number(assignment(receiver, 'dts.irq.rx_offset') ?? 0);
    for (const line of childrenOf(receiver, 'interrupt')) {
      const number = Number(design.number(line, textOf(line, 'interruptNumber')));
      found.set(
        textOf(line, 'moduleName') ?? '',
        isArm(cpu) ? [GIC_SPI, first + number, LEVEL_HIGH] : [number],
      );
    }
  }
  return found;
}

/** Undefined for the user's own components. */
function ownerOf(design: Design, { module, port }: Slave): string | undefined {
  if (assignment(portOf(module, port), 'configuration.isMemoryDevice') === '1') return 'memory';
  const isStock =
    /^(alt|intel_)/.test(kindOf(module)) && kindOf(module) !== 'altera_generic_component';
  if (!isStock && !design.modules.some((hps) => isHps(hps) && isInside(module, hps)))
    return undefined;
  return describe(assignment(module, 'dts.compatible') ?? kindOf(module));
}

function toBlocks(design: Design, { module: cpu, slaves }: View): BlockModel[] {
  const interrupts = interruptsOf(design, cpu);
  return slaves.map((slave) => {
    const { module, port, address, span } = slave;
    const siblings = slaves.filter((other) => other.module === module);
    const pio = pioOf(design, module);
    let registers = pio ? pioRegisters(pio) : [];
    if (kindOf(module).startsWith('altera_avalon_sysid'))
      registers = sysidRegisters(design, module);
    return {
      name: siblings.length > 1 ? `${nameOf(module)}_${port}` : nameOf(module),
      description: describe(kindOf(module)),
      line: module.line,
      address,
      size: Math.max(Number(span), pio ? pioSpan(pio) : extentOf(registers), 1),
      pio,
      interrupts: siblings[0] === slave ? interrupts.get(nameOf(module)) : undefined,
      owner: pio ? undefined : ownerOf(design, slave),
      registers,
    };
  });
}

export function importSopcinfo(root: Element, report: Report, master?: string): RegisterMap {
  const design = new Design(root, report);
  const blocks = toBlocks(design, chooseView(design, master));
  return report.finish(blocks.sort((a, b) => Number(a.address - b.address)));
}
