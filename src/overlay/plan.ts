/** Where a generated overlay puts each block; and that plan for a base tree that is not known. */
import { badInput } from '../errors.js';
import type { BlockModel } from '../map/model.js';
import { type Cells, fits } from './buses.js';

export interface PlanOptions {
  /** The path or label of the bus that gets the nodes. */
  readonly parent?: string | undefined;
  /** The parent's address and size cells: one count for both, or a pair. */
  readonly cells?: number | Cells | undefined;
  /** The label of the main interrupt controller, if it is not the parent's. */
  readonly interruptParent?: string | undefined;
}

export interface Site {
  /** A path, or a label without its "&". */
  readonly target: string;
  readonly cells: Cells;
  /** Whether the nodes go in a bus of their own, so that no cell count of the base matters. */
  readonly ownBus: boolean;
  /** Whether the target is known to have a child of this name. */
  readonly has?: (name: string) => boolean;
}

export interface Wire {
  readonly cells: readonly number[];
  /** `&label` or a phandle; unset for the parent's controller. */
  readonly controller?: string | undefined;
}

export interface PlannedBank {
  readonly block: BlockModel;
  readonly site: Site;
  /** As the site's bus counts. */
  readonly address: bigint;
  readonly wire?: Wire | undefined;
}

export interface Plan {
  readonly banks: readonly PlannedBank[];
  /** For the reader of the source: what the plan rests on. */
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

const LEVEL_HIGH = 4;

/** In mainline's trees. ZynqMP's has no bus that names the interrupt controller for its children. */
const USUAL: Readonly<Record<string, PlanOptions>> = {
  zynq: { parent: '/axi' },
  zynquplus: { interruptParent: 'gic' },
};

export const isPath = (text: string): boolean => /^\/[\w,.+@/-]*$/.test(text);

function labelIn(text: string): string | undefined {
  return /^&?([a-z_]\w*)$/i.exec(text)?.[1];
}

/** Gives a path as it is, and a label without its "&". */
export function checkNode(text: string, what: string): string {
  const node = isPath(text) ? text : labelIn(text);
  if (node === undefined)
    throw badInput(`${what} "${text}" is not a label or a path of a device tree`);
  return node;
}

export function checkCells(cells: number | Cells): Cells {
  const pair = typeof cells === 'number' ? ([cells, cells] as const) : cells;
  if (Array.from(pair, (count) => count === 1 || count === 2).join() === 'true,true') return pair;
  throw badInput(`cells must be 1, 2 or a pair such as 2,1, not ${String(cells)}`);
}

/** The cells that a block's node would have; none if it cannot interrupt. */
export function interruptOf({ interrupts = [], interruptParent, pio }: BlockModel): number[] {
  if (pio && !pio.irq) return [];
  // Whatever it captures, a PIO holds its line high until it is served.
  const isGicPio = pio && interrupts.length === 3 && interruptParent === undefined;
  return isGicPio ? [...interrupts.slice(0, 2), LEVEL_HIGH] : [...interrupts];
}

export const noInterrupt = ({ name }: BlockModel, cause: string): string =>
  `${name} gets no interrupt: ${cause}`;

/** A string says why there can be none. */
function guessWire(block: BlockModel, main: string | undefined): Wire | string | undefined {
  const cells = interruptOf(block);
  if (cells.length === 0) return undefined;
  if (cells.length > 3) return 'it has several, and a bank takes one';
  // In a Nios II tree the CPU is the controller, and each node says so.
  const controller = block.interruptParent ?? main ?? (cells.length === 1 ? 'cpu' : undefined);
  if (controller === undefined) return { cells };
  const label = labelIn(controller);
  if (label === undefined) return `its controller ${controller} has no label; give --base`;
  return { cells, controller: `&${label}` };
}

/**
 * The root is the one node that every tree has, and its addresses are the CPU's. But Cyclone V and
 * Arria 10 trees name their interrupt controller only on /soc, which reaches the low 4 GiB.
 */
export function guessPlan(blocks: readonly BlockModel[], options: PlanOptions, family = ''): Plan {
  const usual = USUAL[family];
  const holds = (cells: Cells): boolean =>
    blocks.every(({ address, size }) => fits(cells, address, BigInt(size)));
  const cells = checkCells(options.cells ?? (holds([2, 1]) ? [2, 1] : 2));
  if (!holds(cells)) throw badInput(`these addresses take 2 cells, not ${String(options.cells)}`);
  if (options.interruptParent?.startsWith('/'))
    throw badInput('the interrupt parent must be a label, unless you give --base');

  const warnings: string[] = [];
  const wires = blocks.map((block) => {
    const wire = guessWire(block, options.interruptParent ?? usual?.interruptParent);
    if (typeof wire !== 'string') return wire;
    warnings.push(noInterrupt(block, wire));
    return undefined;
  });
  const inherits = wires.some((wire) => wire && !wire.controller);
  const target = options.parent ?? (inherits && holds([1, 1]) ? (usual?.parent ?? '/soc') : '/');
  const site = { target, cells, ownBus: true };
  const isGuess = options.parent === undefined && inherits;
  return {
    banks: blocks.map((block, i) => ({ block, site, address: block.address, wire: wires[i] })),
    notes: isGuess
      ? [`${target} is a guess. Before you boot with this, check it with "overlay build --base".`]
      : [],
    warnings,
  };
}
