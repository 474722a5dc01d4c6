/** What a bus of the base tree offers to a node that is put on it. */
import { joinCells, type TreeNode } from '../devicetree/tree.js';

export type Cells = readonly [address: number, size: number];

/** Linux makes a device of each child of these. */
const POPULATED = ['simple-bus', 'simple-mfd', 'simple-pm-bus', 'arm,amba-bus'];
const MAX_STEPS = 64;

/** A bus of an overlay's own. Linux populates the first kind at run time, and the second at boot. */
export const OWN_BUS = ['simple-pm-bus', 'simple-bus'];

export const isBus = (node: TreeNode): boolean =>
  node.enabled && node.strings('compatible').some((name) => POPULATED.includes(name));

/** The root, then the buses below it. Nodes of a running tree are read only as they are reached. */
export function* busesOf(root: TreeNode): Generator<TreeNode> {
  const queue = [root];
  yield root;
  for (const bus of queue) {
    for (const child of bus.children.values()) {
      if (child.name.startsWith('__') || !isBus(child)) continue;
      queue.push(child);
      yield child;
    }
  }
}

/** As Linux counts them: a bus that states none has its parent's. */
export function cellsOf(bus: TreeNode): Cells {
  const [address, size] = bus.parent ? cellsOf(bus.parent) : [1, 1];
  return [bus.cell('#address-cells') ?? address, bus.cell('#size-cells') ?? size];
}

export function fits([addressCells, sizeCells]: Cells, address: bigint, size: bigint): boolean {
  return address + size <= 1n << BigInt(32 * addressCells) && size < 1n << BigInt(32 * sizeCells);
}

/** The address on `bus` of a range of the CPU's; undefined unless the bus reaches all of it. */
export function addressOn(bus: TreeNode, cpuAddress: bigint, size: bigint): bigint | undefined {
  const cells = cellsOf(bus);
  if (!cells.every((count) => count === 1 || count === 2)) return undefined;
  const ifItFits = (address: bigint): bigint | undefined =>
    fits(cells, address, size) ? address : undefined;
  if (!bus.parent) return ifItFits(cpuAddress);

  const above = bus.has('ranges') ? addressOn(bus.parent, cpuAddress, size) : undefined;
  if (above === undefined) return undefined;
  const [ranges, [aboveCells]] = [bus.cells('ranges'), cellsOf(bus.parent)];
  if (ranges.length === 0) return ifItFits(above);
  const take = (count: number): bigint => joinCells(ranges.splice(0, count));
  while (ranges.length > 0) {
    const [own, start, length] = [take(cells[0]), take(aboveCells), take(cells[1])];
    if (above >= start && above + size <= start + length) return ifItFits(own + above - start);
  }
  return undefined;
}

/** Level by level, likely names first: a running tree may be a serial line away. */
export function findController(
  root: TreeNode,
  isIt: (node: TreeNode) => boolean,
): TreeNode | undefined {
  for (let level = [root]; level.length > 0;) {
    const likely = level.filter(({ name }) => /intc|interrupt|gic|^cpu@/.test(name));
    const found = likely.find(isIt) ?? level.find(isIt);
    if (found) return found;
    level = level.flatMap(({ children }) =>
      [...children.values()].filter(({ name }) => !name.startsWith('__')),
    );
  }
  return undefined;
}

/** The interrupt controller of a child of `bus` that names none. */
export function controllerOn(root: TreeNode, bus: TreeNode): TreeNode | undefined {
  let at: TreeNode | undefined = bus;
  for (let steps = 0; at && steps < MAX_STEPS; steps++) {
    if (at.has('#interrupt-cells')) return at;
    const phandle: number | undefined = at.cell('interrupt-parent');
    at =
      phandle === undefined ? at.parent : findController(root, (node) => node.phandle === phandle);
  }
  return undefined;
}
