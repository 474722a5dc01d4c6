/** A device tree: a block for each `reg` that the CPU can reach. */
import {
  DEFAULT_PIO,
  EDGES,
  IRQ_TYPES,
  type PioOptions,
  pioProblem,
  pioSpan,
} from '../../bank/pio/options.js';
import { WIDTHS } from '../../bank/types.js';
import { COMPATIBLE, PROPERTY } from '../../devicetree/binding.js';
import { regionsOf } from '../../devicetree/regions.js';
import type { TreeNode } from '../../devicetree/tree.js';
import type { BlockModel, RegisterMap } from '../model.js';
import { pioRegisters } from './pio-registers.js';
import { describe, type Report } from './report.js';

const UNOWNED = /^(pioctl,|unknown,|generic-uio$|altr,pio-1\.0$)/;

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
    irq: stated ?? (node.has('interrupts') ? (edge ? 'edge' : 'level') : undefined),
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
    irq: node.has('interrupts') ? (edge ? 'edge' : 'level') : undefined,
  };
}

function pioOf(node: TreeNode, size: bigint, report: Report): PioOptions | undefined {
  const compatible = node.strings('compatible');
  const isOurs = compatible.includes(COMPATIBLE.pio);
  if (!isOurs && !compatible.includes(COMPATIBLE.stockPio)) return undefined;
  const pio = isOurs ? ourPio(node) : stockPio(node);
  const problem = pioProblem(pio) ?? (size < pioSpan(pio) ? 'its reg is too short' : undefined);
  if (problem === undefined) return pio;
  report.warn(undefined, `${node.path} gets no PIO registers: ${problem}`);
  return undefined;
}

/** One of our nodes is named as the driver names it, so that a bare `dev:` finds it. */
function nameOf(node: TreeNode, labels: ReadonlyMap<string, string>): string {
  const isOurs = node.strings('compatible').some((name) => name.startsWith('pioctl,'));
  return (
    (isOurs ? node.string('label') : labels.get(node.path)) ?? node.baseName.replace(/[,.+]/g, '_')
  );
}

function blocksOf(
  node: TreeNode,
  labels: ReadonlyMap<string, string>,
  report: Report,
): BlockModel[] {
  const regions = regionsOf(node);
  if (typeof regions === 'string') {
    report.warn(undefined, `${node.path} is left out: ${regions}`);
    return [];
  }

  const compatible = node.strings('compatible');
  const owner = compatible.some((name) => UNOWNED.test(name))
    ? undefined
    : (compatible[0] ?? node.baseName);
  const widths = WIDTHS.filter((width) => node.cells(PROPERTY.widths).includes(width));
  return regions.flatMap(({ address, size }, index) => {
    if (size === 0n) {
      report.warn(undefined, `${node.path} is left out: its size is 0`);
      return [];
    }
    const pio = index === 0 ? pioOf(node, size, report) : undefined;
    const suffix = index === 0 ? '' : `_${node.strings('reg-names')[index] ?? index}`;
    return {
      name: nameOf(node, labels) + suffix,
      description: describe(`${compatible[0] ?? ''}${node.enabled ? '' : ' (disabled)'}`),
      address,
      size: Number(size),
      pio,
      widths: widths.length ? widths : undefined,
      interrupts: index === 0 && node.has('interrupts') ? node.cells('interrupts') : undefined,
      owner: describe(owner),
      registers: pio ? pioRegisters(pio) : [],
    };
  });
}

export function importDeviceTree(root: TreeNode, report: Report): RegisterMap {
  const labels = new Map([...root.symbols()].map(([label, path]) => [path, label]));
  const tops = [...root.children.values()].filter(({ name }) => !name.startsWith('__'));
  const blocks = tops
    .flatMap((top) => [...top.walk()])
    .flatMap((node) => blocksOf(node, labels, report));

  if (blocks.length === 0) report.warn(undefined, 'no node has registers that the CPU can reach');

  // Nodes are named for their kind, so namesakes are told apart by address.
  const uses = new Map<string, number>();
  for (const { name } of blocks) uses.set(name, (uses.get(name) ?? 0) + 1);
  return report.finish(
    blocks.map((block) =>
      uses.get(block.name) === 1
        ? block
        : { ...block, name: `${block.name}_${block.address.toString(16)}` },
    ),
  );
}
