/** The registers of the cores that a node's compatible strings name. */
import {
  DEFAULT_PIO,
  EDGES,
  IRQ_TYPES,
  type PioOptions,
  pioProblem,
  pioSpan,
} from '../../../bank/pio/options.js';
import { COMPATIBLE, PROPERTY } from '../../../devicetree/binding.js';
import type { TreeNode } from '../../../devicetree/tree.js';
import type { BlockModel } from '../../model.js';
import { pioRegisters } from '../pio-registers.js';
import type { Report } from '../report.js';
import type { Core } from '../stock/core.js';
import { findCore, type Setting, withCore } from '../stock/stock.js';

const hasInterrupt = (node: TreeNode): boolean =>
  node.has('interrupts') || node.has('interrupts-extended');

function ourPio(node: TreeNode): PioOptions {
  const edge = EDGES.find((name) => name === node.string(PROPERTY.edge));
  const stated = IRQ_TYPES.find((name) => name === node.string(PROPERTY.irq));
  return {
    width: node.cell('ngpios') ?? DEFAULT_PIO.width,
    mode: (node.string(PROPERTY.mode) ?? DEFAULT_PIO.mode) as PioOptions['mode'],
    resetValue: node.cell(PROPERTY.resetValue) ?? 0,
    setClear: node.has(PROPERTY.setClear),
    edge,
    bitClearing: node.has(PROPERTY.bitClearing),
    irq: stated ?? (hasInterrupt(node) ? (edge ? 'edge' : 'level') : undefined),
  };
}

/** The stock binding says nothing of the port's mode, so this trusts the least. */
function stockPio(node: TreeNode): PioOptions {
  const edge =
    EDGES[(node.cell('altr,interrupt-type') ?? node.cell('altr,interrupt_type') ?? 0) - 1];
  return {
    ...DEFAULT_PIO,
    width:
      node.cell('altr,ngpio') ??
      node.cell('altr,gpio-bank-width') ??
      node.cell('width') ??
      DEFAULT_PIO.width,
    resetValue: node.cell('resetvalue') ?? 0,
    edge,
    irq: hasInterrupt(node) ? (edge ? 'edge' : 'level') : undefined,
  };
}

function withPio(block: BlockModel, pio: PioOptions, report: Report): BlockModel {
  const problem = pioProblem(pio) ?? (block.size < pioSpan(pio) ? 'its reg is too short' : '');
  return problem
    ? report.warnAbout(block, `it gets no PIO registers: ${problem}`)
    : { ...block, pio, registers: pioRegisters(pio) };
}

/** An HLS core has an interrupt only if its control block is on the bus, in its only interface. */
function isHls(node: TreeNode): boolean {
  const interfaces = [...node.properties.keys()].filter((name) =>
    /^xlnx,s-axi-.+-addr-width$/.test(name),
  );
  return (
    interfaces.length === 1 && node.strings('clock-names').includes('ap_clk') && hasInterrupt(node)
  );
}

/** A property with no value is a flag that is set. */
function statedSettings(node: TreeNode): Setting[] {
  return [...node.properties].map(([name, { length }]) => [
    name,
    length === 0 ? '1' : length === 4 ? String(node.cell(name)) : (node.string(name) ?? ''),
  ]);
}

/** What a binding shows in other ways than by a property. */
function impliedSettings(node: TreeNode, core: Core, sizes: readonly number[]): Setting[] {
  const channels = [...node.children.values()].flatMap((child) => child.strings('compatible'));
  const hasChannel = (kind: string): boolean =>
    channels.length === 0 || channels.includes(`xlnx,axi-dma-${kind}-channel`);
  const implied: Record<string, Record<string, boolean | number> | undefined> = {
    altera_avalon_timer: { counterSize: sizes[0] === 0x40 ? 64 : 32 },
    altera_msgdma: {
      // Linux's driver knows only the extended descriptor.
      ENHANCED_FEATURES:
        node.strings('compatible').includes('altr,socfpga-msgdma') ||
        (sizes[portsOf(node, core).findIndex((port) => /^desc/i.test(port))] ?? 0) >= 0x20,
    },
    axi_gpio: { C_INTERRUPT_PRESENT: hasInterrupt(node) },
    axi_dma: { C_INCLUDE_MM2S: hasChannel('mm2s'), C_INCLUDE_S2MM: hasChannel('s2mm') },
  };
  return Object.entries(implied[core.name] ?? {}).map(([name, value]) => [name, String(value)]);
}

/** The slave that each entry of `reg` is. Only the first is sure where they have no names. */
function portsOf(node: TreeNode, { ports = {} }: Core): string[] {
  return node.has('reg-names') ? node.strings('reg-names') : Object.keys(ports).slice(0, 1);
}

/** `blocks` has one for each entry of the node's `reg`. */
export function withRegisters(
  node: TreeNode,
  blocks: readonly BlockModel[],
  report: Report,
): BlockModel[] {
  const compatible = node.strings('compatible');
  let pio: PioOptions | undefined;
  if (compatible.includes(COMPATIBLE.pio)) pio = ourPio(node);
  else if (compatible.includes(COMPATIBLE.stockPio)) pio = stockPio(node);
  // Xilinx's own name for the core outlasts a change of compatible to generic-uio.
  const core = findCore([
    ...compatible,
    node.string('xlnx,ip-name') ?? '',
    isHls(node) ? 'hls' : '',
  ]);

  return blocks.map((block, index) => {
    if (block.size === 0 || (index > 0 && !core?.ports)) return block;
    if (pio) return withPio(block, pio, report);
    if (!core) return block;
    const sizes = blocks.map(({ size }) => size);
    const settings = [...statedSettings(node), ...impliedSettings(node, core, sizes)];
    return withCore(block, { core, settings, port: portsOf(node, core)[index] ?? '' }, report);
  });
}
