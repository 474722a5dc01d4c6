/** The plan for a base tree that is at hand: its buses, cell counts and interrupt controllers. */
import { isCpusController } from '../devicetree/interrupts.js';
import type { TreeNode } from '../devicetree/tree.js';
import { badInput } from '../errors.js';
import { claimsOn } from '../ioctl/iomem.js';
import type { BlockModel } from '../map/model.js';
import { hex } from '../numbers.js';
import { suggest } from '../text.js';
import type { Base } from './base.js';
import { addressOn, busesOf, cellsOf, controllerOn, findController, isBus } from './buses.js';
import { isRegion } from './fabric.js';
import {
  checkCells,
  interruptOf,
  isPath,
  noInterrupt,
  type Plan,
  type PlannedBank,
  type PlanOptions,
  type Site,
  type Wire,
} from './plan.js';

interface Line {
  readonly cells: readonly number[];
  readonly controller: TreeNode;
}

function first<T>(items: Iterable<T>, test: (item: T) => unknown): T | undefined {
  for (const item of items) if (test(item)) return item;
  return undefined;
}

class Fitter {
  readonly warnings: string[] = [];
  readonly #sites = new Map<TreeNode, Site>();
  readonly #controllers = new Map<TreeNode, TreeNode | undefined>();
  readonly #parent: TreeNode | undefined;
  #main: TreeNode | undefined;

  constructor(
    private readonly base: Base,
    private readonly options: PlanOptions,
    private readonly ownBus: boolean,
  ) {
    const { parent, interruptParent } = options;
    this.#parent = parent === undefined ? undefined : this.#require(parent);
    this.#main = interruptParent === undefined ? undefined : this.#require(interruptParent);
    if (this.#main && !this.#main.has('#interrupt-cells'))
      throw badInput(`${this.#main.path} in ${base.name} is not an interrupt controller`);
    const bus = this.#parent;
    if (bus?.parent && !isBus(bus) && !isRegion(bus))
      this.warnings.push(`${bus.path} is not an enabled bus, so Linux may ignore its children`);
  }

  #find(node: string): TreeNode | undefined {
    const { root } = this.base;
    return root.find(isPath(node) ? node : (root.symbols().get(node) ?? '?'));
  }

  #require(node: string): TreeNode {
    const { root, name } = this.base;
    const found = this.#find(node);
    if (found) return found;
    if (isPath(node)) {
      const paths = Array.from(busesOf(root), ({ path }) => path);
      throw badInput(`${name} has no node ${node}; its buses are ${paths.join(', ')}`);
    }
    const hint = root.hasSymbols
      ? suggest(node, [...root.symbols().keys()])
      : '; it has no __symbols__, so give a path';
    throw badInput(`${name} has no label ${node}${hint}`);
  }

  #buses(): Iterable<TreeNode> {
    return this.#parent ? [this.#parent] : busesOf(this.base.root);
  }

  #controllerOn(bus: TreeNode): TreeNode | undefined {
    if (!this.#controllers.has(bus)) this.#controllers.set(bus, controllerOn(this.base.root, bus));
    return this.#controllers.get(bus);
  }

  /** The one that a map's numbers are for, unless it says otherwise. */
  #mainController(): TreeNode | undefined {
    const { root } = this.base;
    const isCpus = (node: TreeNode): boolean =>
      node.has('#interrupt-cells') && isCpusController(node);
    if (this.#main) return this.#main;
    const bus = first(busesOf(root), (item) => this.#controllerOn(item));
    return (this.#main = bus ? this.#controllerOn(bus) : findController(root, isCpus));
  }

  /** The block goes without its interrupt. */
  #giveUp(block: BlockModel, cause: string): (Line & Wire) | undefined {
    this.warnings.push(noInterrupt(block, cause));
    return undefined;
  }

  #lineOf(block: BlockModel): Line | undefined {
    const cells = interruptOf(block);
    if (cells.length === 0) return undefined;
    const { interruptParent: own } = block;
    const controller = own === undefined ? this.#mainController() : this.#find(own);
    const count = controller?.cell('#interrupt-cells');
    if (!controller || count === undefined)
      return this.#giveUp(block, `${this.base.name} has no ${own ?? 'interrupt controller'}`);
    // A GICv3 may have a fourth cell, which is 0 for a shared interrupt.
    if (count === 4 && cells.length === 3 && own === undefined) cells.push(0);
    if (count === cells.length) return { cells, controller };
    const takes = `${controller.path} in ${this.base.name} takes ${count}`;
    return this.#giveUp(block, `it has ${cells.length} cells, and ${takes}`);
  }

  #wire(block: BlockModel, bus: TreeNode, { cells, controller }: Line): Wire | undefined {
    if (this.#controllerOn(bus) === controller) return { cells };
    const { root, name, isSource } = this.base;
    const [label] = first(root.symbols(), ([, path]) => path === controller.path) ?? [];
    if (label !== undefined) return { cells, controller: `&${label}` };
    const phandle = isSource ? undefined : controller.phandle;
    const problem = `${controller.path} has no label in ${name}`;
    if (phandle === undefined) return this.#giveUp(block, problem);
    this.warnings.push(
      `${problem}, so ${block.name} has its phandle; generate again whenever that tree is rebuilt`,
    );
    return { cells, controller: String(phandle) };
  }

  #site(bus: TreeNode): Site {
    const cells = cellsOf(bus);
    const stated = this.options.cells;
    if (stated !== undefined && checkCells(stated).join() !== cells.join())
      throw badInput(`${bus.path} in ${this.base.name} has ${cells.join()} cells; drop --cells`);
    const site = this.#sites.get(bus) ?? {
      target: bus.path,
      cells,
      ownBus: this.ownBus,
      has: (name) => bus.children.has(name),
    };
    this.#sites.set(bus, site);
    return site;
  }

  /** A bus that passes interrupts to the right controller needs no label in the base. */
  plan(blocks: readonly BlockModel[]): PlannedBank[] {
    const wishes = blocks.map((block) => ({ block, line: this.#lineOf(block) }));
    const on = (bus: TreeNode, { address, size }: BlockModel): bigint | undefined =>
      addressOn(bus, address, BigInt(size));
    const suits = (bus: TreeNode, { block, line }: (typeof wishes)[number]): boolean =>
      on(bus, block) !== undefined && (!line || this.#controllerOn(bus) === line.controller);
    const common = first(this.#buses(), (bus) => wishes.every((wish) => suits(bus, wish)));

    return wishes.map((wish) => {
      const { block, line } = wish;
      const bus =
        common ??
        first(this.#buses(), (item) => suits(item, wish)) ??
        this.#parent ??
        this.base.root;
      const address = on(bus, block);
      if (address === undefined) {
        const place = `${block.name} at ${hex(block.address)}`;
        const cause = bus.parent ? 'its ranges or cell counts' : 'its cell counts';
        throw badInput(`${bus.path} in ${this.base.name} cannot reach ${place}, by ${cause}`);
      }
      return { block, site: this.#site(bus), address, wire: line && this.#wire(block, bus, line) };
    });
  }
}

export function fitPlan(
  blocks: readonly BlockModel[],
  base: Base,
  options: PlanOptions,
  ownBus = false,
): Plan {
  const fitter = new Fitter(base, options, ownBus);
  const banks = fitter.plan(blocks);
  // Only a warning: the owner may be the overlay that this one is to replace.
  const { claims } = base.taken();
  const clashes = blocks.flatMap(({ name, address, size }) => {
    const claim = claimsOn(claims, address, size).at(-1);
    return claim ? `${name} at ${hex(address)} overlaps "${claim.owner}" in ${base.name}` : [];
  });
  const model = base.root.string('model');
  return {
    banks,
    notes: [`It is for ${base.name}${model === undefined ? '' : ` (${model})`}, and no other.`],
    warnings: [...fitter.warnings, ...clashes],
  };
}
