/** From a node's `reg` to the addresses that the CPU sees. */
import type { TreeNode } from './tree.js';

export interface Region {
  readonly address: bigint;
  readonly size: bigint;
}

interface Range extends Region {
  readonly parentAddress: bigint;
}

/** The top of an overlay's fragment. What lies above it is not in the file. */
const isFragmentTop = (node: TreeNode): boolean => node.name === '__overlay__';

function joinCells(cells: readonly number[]): bigint {
  return cells.reduce((value, cell) => (value << 32n) | BigInt(cell), 0n);
}

/** Cuts cells into rows of numbers with the given cell counts, if they divide evenly. */
function rows(cells: readonly number[], counts: readonly number[]): bigint[][] | undefined {
  const length = counts.reduce((sum, count) => sum + count);
  if (counts.some((count) => count > 4) || length === 0 || cells.length % length !== 0)
    return undefined;
  let at = 0;
  return Array.from({ length: cells.length / length }, () =>
    counts.map((count) => joinCells(cells.slice(at, (at += count)))),
  );
}

/** How many cells an address and a size take in the `reg` of a node's children. */
function cellCounts(bus: TreeNode): [address: number, size: number] {
  let defaults: [number, number] = [2, 1];
  if (isFragmentTop(bus)) {
    const lengths = [...bus.children.values()].map((child) => child.cells('reg').length);
    const shortest = lengths.filter(Boolean).reduce((a, b) => Math.min(a, b), Infinity);
    defaults = shortest <= 4 ? [Math.ceil(shortest / 2), Math.floor(shortest / 2)] : [1, 1];
  }
  return [bus.cell('#address-cells') ?? defaults[0], bus.cell('#size-cells') ?? defaults[1]];
}

function rangesOf(bus: TreeNode, parent: TreeNode): Range[] | undefined {
  const [address, size] = cellCounts(bus);
  const parentCounts = isFragmentTop(bus) ? [1, 2] : [cellCounts(parent)[0]];
  const readings = parentCounts.map((count) =>
    rows(bus.cells('ranges'), [address, count, size])?.map(
      ([child = 0n, above = 0n, length = 0n]) => ({
        address: child,
        parentAddress: above,
        size: length,
      }),
    ),
  );
  // With the wrong count, a high address cell of 0 soon lands where a size belongs.
  return readings.find((ranges) => ranges?.every((range) => range.size > 0)) ?? readings.at(-1);
}

/** Whether the children of `bus` are in the CPU's address space at all. */
function isMemoryMapped(bus: TreeNode): boolean {
  if (cellCounts(bus)[1] === 0) return false;
  if (!bus.parent || isFragmentTop(bus)) return true;
  // A PCI child's reg is in configuration space.
  return bus.has('ranges') && bus.string('device_type') !== 'pci' && isMemoryMapped(bus.parent);
}

/** Gives undefined for an address that no range covers. */
function translate(bus: TreeNode, address: bigint): bigint | undefined {
  if (!bus.parent) return address;
  let above = address;
  if (bus.cells('ranges').length > 0) {
    const range = rangesOf(bus, bus.parent)?.find(
      (item) => address >= item.address && address < item.address + item.size,
    );
    if (!range) return undefined;
    above = range.parentAddress + address - range.address;
  }
  return isFragmentTop(bus) ? above : translate(bus.parent, above);
}

/** A node's registers, or why they have no address. None if it is not on a memory bus. */
export function regionsOf(node: TreeNode, bus = node.parent): Region[] | string {
  if (!bus || !node.has('reg') || !isMemoryMapped(bus)) return [];
  const entries = rows(node.cells('reg'), cellCounts(bus));
  if (!entries) return "its reg does not match its parent's #address-cells and #size-cells";

  const regions = [];
  for (const [local = 0n, size = 0n] of entries) {
    const address = translate(bus, local);
    if (address === undefined) return "its reg lies outside its parents' ranges";
    regions.push({ address, size });
  }
  return regions;
}
