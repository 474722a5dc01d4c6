/** From a node's `reg` to the addresses that the CPU sees. */
import { joinCells, type TreeNode } from './tree.js';

export interface Region {
  readonly address: bigint;
  readonly size: bigint;
}

interface Range extends Region {
  readonly parentAddress: bigint;
}

/** The top of an overlay's fragment. What lies above it is not in the file. */
const isFragmentTop = (node: TreeNode): boolean => node.name === '__overlay__';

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

type Counts = readonly [address: number, size: number];

const USUAL_COUNTS: readonly Counts[] = [
  [1, 1],
  [2, 2],
  [2, 1],
  [1, 2],
];
/** A size past this is two numbers misread as one. */
const MAX_LIKELY_SIZE = 1n << 40n;
const guesses = new WeakMap<TreeNode, Counts>();

/** Whether a node's `reg` makes sense with these counts, and whether its name then agrees. */
function fit(node: TreeNode, counts: Counts): number {
  const entries = rows(node.cells('reg'), counts);
  if (!entries?.every(([, size = 0n]) => size > 0n && size < MAX_LIKELY_SIZE)) return 0;
  if (new Set(entries.map(([address]) => address)).size < entries.length) return 0;
  const [, unit] = /@(?:0x)?([\da-f]+)$/i.exec(node.name) ?? [];
  return unit !== undefined && BigInt(`0x${unit}`) === entries[0]?.[0] ? 2 : 1;
}

/** For a bus that is defined in another file, only its children show what the counts are. */
function guessCounts(bus: TreeNode): Counts {
  const children = [...bus.children.values()].filter((child) => child.cells('reg').length > 0);
  const shortest = children.reduce((a, child) => Math.min(a, child.cells('reg').length), Infinity);
  let first: Counts = [2, 1];
  if (isFragmentTop(bus)) {
    first = shortest <= 4 ? [Math.ceil(shortest / 2), Math.floor(shortest / 2)] : [1, 1];
  }
  const readings = [first, ...(shortest > 1 ? USUAL_COUNTS : [])].map(([address, size]) => {
    const counts: Counts = [bus.cell('#address-cells') ?? address, bus.cell('#size-cells') ?? size];
    return { counts, score: children.reduce((sum, child) => sum + fit(child, counts), 0) };
  });
  return readings.reduce((best, next) => (next.score > best.score ? next : best)).counts;
}

/** How many cells an address and a size take in the `reg` of a node's children. */
function cellCounts(bus: TreeNode): Counts {
  const [address, size] = [bus.cell('#address-cells'), bus.cell('#size-cells')];
  const isStated = address !== undefined && size !== undefined;
  if (isStated || (bus.parent && !isFragmentTop(bus))) return [address ?? 2, size ?? 1];
  const counts = guesses.get(bus) ?? guessCounts(bus);
  guesses.set(bus, counts);
  return counts;
}

export const isPciBus = (node: TreeNode): boolean =>
  ['pci', 'pciex'].includes(node.string('device_type') ?? '');

/** Of a PCI address's flags only the space matters, and memory of 32 and of 64 bits is one. */
function withoutFlags(bus: TreeNode, address: bigint): bigint {
  if (!isPciBus(bus) || cellCounts(bus)[0] !== 3) return address;
  const space = (address >> 88n) & 3n;
  return ((space === 3n ? 2n : space) << 88n) | BigInt.asUintN(64, address);
}

function rangesOf(bus: TreeNode, parent: TreeNode): Range[] | undefined {
  const [address, size] = cellCounts(bus);
  const parentCounts = isFragmentTop(bus) ? [1, 2] : [cellCounts(parent)[0]];
  const readings = parentCounts.map((count) =>
    rows(bus.cells('ranges'), [address, count, size])?.map(
      ([child = 0n, above = 0n, length = 0n]) => ({
        address: withoutFlags(bus, child),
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
  return bus.has('ranges') && isMemoryMapped(bus.parent);
}

/** Gives undefined for an address that no range covers. */
function translate(bus: TreeNode, stated: bigint): bigint | undefined {
  const address = withoutFlags(bus, stated);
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

/** A node's `reg` as it is written, or undefined if it does not divide into whole entries. */
export function statedRegions(node: TreeNode, bus: TreeNode): Region[] | undefined {
  return rows(node.cells('reg'), cellCounts(bus))?.map(([address = 0n, size = 0n]) => ({
    address,
    size,
  }));
}

/** A node's registers, or why they have no address. None if it is not on a memory bus. */
export function regionsOf(node: TreeNode, bus = node.parent): Region[] | string {
  // A PCI device's own reg is in configuration space. A bus inside the device has true addresses.
  if (!bus || !node.has('reg') || isPciBus(bus) || !isMemoryMapped(bus)) return [];
  const entries = statedRegions(node, bus);
  if (!entries) return "its reg does not match its parent's #address-cells and #size-cells";

  const regions = [];
  for (const { address: local, size } of entries) {
    const address = translate(bus, local);
    if (address === undefined) return "its reg lies outside its parents' ranges";
    regions.push({ address, size });
  }
  return regions;
}
