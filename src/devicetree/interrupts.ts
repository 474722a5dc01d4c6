/** A node's interrupts, and the controller that numbers them. */
import type { TreeNode } from './tree.js';

export interface Interrupts {
  readonly cells: readonly number[];
  /** The controller's label, or its path if it has none. Undefined for the tree's main one. */
  readonly parent?: string | undefined;
}

/** A node of this tree, or the label of one that an overlay expects to find. */
type Controller = TreeNode | string;

/** The vendors' labels for the controller of the CPU itself, with its cells. */
const MAIN_LABELS = new Map([
  ['gic', 3],
  ['intc', 3],
  ['cpu', 1],
]);
const MAX_STEPS = 64;

export class InterruptTree {
  readonly #byPhandle = new Map<number | undefined, TreeNode>();
  /** The label that belongs at each `PATH:PROPERTY:OFFSET`. */
  readonly #fixups = new Map<string, string>();
  readonly #main: Controller | undefined;

  /** `labels` is by path. */
  constructor(
    root: TreeNode,
    private readonly labels: ReadonlyMap<string, string>,
  ) {
    for (const node of root.walk()) {
      const phandle = node.phandle;
      if (phandle !== undefined) this.#byPhandle.set(phandle, node);
    }
    const fixups = root.children.get('__fixups__');
    for (const label of fixups?.properties.keys() ?? []) {
      for (const place of fixups?.strings(label) ?? []) this.#fixups.set(place, label);
    }
    const buses = [...root.children.values()].filter((node) => node.has('ranges'));
    const top = [root, ...buses].find((node) => node.has('interrupt-parent'));
    this.#main = top && this.#target(top, 'interrupt-parent');
  }

  #target(node: TreeNode, property: string, index = 0): Controller | undefined {
    return (
      this.#fixups.get(`${node.path}:${property}:${4 * index}`) ??
      this.#byPhandle.get(node.cells(property)[index])
    );
  }

  #controllerOf(node: TreeNode): Controller | undefined {
    let at: Controller | undefined = node;
    for (let steps = 0; steps < MAX_STEPS; steps++) {
      at = at.has('interrupt-parent') ? this.#target(at, 'interrupt-parent') : at.parent;
      if (typeof at !== 'object' || at.has('#interrupt-cells')) return at;
    }
    return undefined;
  }

  #nameOf(controller: Controller | undefined, cells: readonly number[]): string | undefined {
    if (controller === undefined || controller === this.#main) return undefined;
    if (typeof controller === 'string') {
      const count = MAIN_LABELS.get(controller);
      return count && cells.length % count === 0 ? undefined : controller;
    }
    if (isCpusController(controller) && this.#main === undefined) return undefined;
    return this.labels.get(controller.path) ?? controller.path;
  }

  /** Of `interrupts-extended`, only the first is taken: the rest may have other controllers. */
  of(node: TreeNode): Interrupts | undefined {
    let [controller, cells] = [this.#controllerOf(node), node.cells('interrupts')];
    if (node.has('interrupts-extended')) {
      controller = this.#target(node, 'interrupts-extended');
      const rest = node.cells('interrupts-extended').slice(1);
      const next = rest.findIndex((_, i) =>
        this.#fixups.has(`${node.path}:interrupts-extended:${4 * (i + 1)}`),
      );
      const known =
        typeof controller === 'object' ? controller.cell('#interrupt-cells') : undefined;
      cells = controller ? rest.slice(0, known ?? (next < 0 ? undefined : next)) : [];
    }
    return cells.length ? { cells, parent: this.#nameOf(controller, cells) } : undefined;
  }
}

/** By its compatible strings alone. */
export function isCpusController(node: TreeNode): boolean {
  return /gic|nios2/i.test(node.strings('compatible').join());
}
