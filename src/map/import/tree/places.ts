/** Where a node's registers are, in trees that mean something other than they say. */
import { isPciBus, type Region, regionsOf, statedRegions } from '../../../devicetree/regions.js';
import type { TreeNode } from '../../../devicetree/tree.js';
import { hex } from '../../../numbers.js';

export interface Place extends Region {
  /** What `ranges` alone give. It tells namesakes apart. */
  readonly literal: bigint;
  readonly doubt?: string | undefined;
}

export function isBehindPci({ parent }: TreeNode): boolean {
  return parent !== undefined && (isPciBus(parent) || isBehindPci(parent));
}

/** The window of a parent that has an empty `ranges`, if all of the node's `reg` fits as offsets. */
function windowFor(node: TreeNode, regions: readonly Region[]): Region | undefined {
  const { parent } = node;
  if (!parent?.has('ranges') || parent.cells('ranges').length > 0) return undefined;
  const own = regionsOf(parent);
  const windows = typeof own === 'string' ? [] : own;
  const [window] = windows;
  const isInside = ({ address }: Region): boolean =>
    windows.some((item) => address >= item.address && address < item.address + item.size);
  if (!window || regions.some(isInside)) return undefined;
  const offsets = statedRegions(node, parent);
  return offsets?.every(({ address, size }) => address + size <= window.size) ? window : undefined;
}

/** A syscon's driver takes its children's `reg` as offsets, whatever an empty `ranges` says. */
export function placesOf(node: TreeNode): Place[] | string {
  const regions = regionsOf(node);
  if (typeof regions === 'string') return regions;
  const window = regions.length ? windowFor(node, regions) : undefined;
  const { parent } = node;
  if (!window || !parent) return regions.map((item) => ({ ...item, literal: item.address }));

  const isSyscon = parent.strings('compatible').some((name) => /syscon|simple-mfd/.test(name));
  const offsets = statedRegions(node, parent) ?? [];
  return regions.map(({ address: literal, size }, i) => {
    const inside = window.address + (offsets[i]?.address ?? 0n);
    if (isSyscon) return { address: inside, size, literal };
    const doubt = `the tree puts it at ${hex(literal)}, but may mean ${hex(inside)}, in ${parent.name}`;
    return { address: literal, size, literal, doubt };
  });
}
