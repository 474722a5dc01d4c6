/** The options of a PIO core. */
import { type PioOptions, pioProblem } from '../../../bank/pio/options.js';
import type { Element } from '../xml.js';
import { assignment, type Design, nameOf, parameter, typeOf } from './design.js';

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

/** Files without the module's parameters still have the macros that its C header gets. */
export function pioOf(design: Design, module: Element): PioOptions | undefined {
  const macro = (name: string): string | undefined => assignment(module, `CMacro.${name}`);
  if (typeOf(module) !== 'altera_avalon_pio' && macro('HAS_TRI') === undefined) return undefined;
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
