/** What can be known to be wrong before the kernel sees an overlay. */
import { regionsOf, statedRegions } from '../devicetree/regions.js';
import type { TreeNode } from '../devicetree/tree.js';
import { type Claim, claimsOn } from '../ioctl/iomem.js';
import { hex } from '../numbers.js';
import { suggest } from '../text.js';
import type { Base } from './base.js';
import { cellsOf, controllerOn } from './buses.js';
import {
  bankNameOf,
  CELL_COUNTS,
  fixupsOf,
  graft,
  labelAt,
  place,
  type Placed,
  rejected,
  RUNNING,
} from './graft.js';

function checkLabels(overlay: TreeNode, { root: base, name }: Base): void {
  const symbols = fixupsOf(overlay).length ? base.symbols() : new Map<string, string>();
  const missing = fixupsOf(overlay)
    .map(([label]) => label)
    .filter((label) => !symbols.has(label));
  const [first] = missing;
  if (first === undefined) {
    if (base.hasSymbols || overlay.symbols().size === 0) return;
    throw rejected(
      `the overlay defines labels, but ${name} has no __symbols__ to put them in; ` +
        'rebuild the base tree with "dtc -@", or the overlay without it',
    );
  }
  const labels = missing.map((label) => `&${label}`).join(', ');
  if (base.hasSymbols)
    throw rejected(`${name} has no label ${labels}${suggest(first, [...symbols.keys()])}`);
  throw rejected(
    `the overlay uses ${labels}, but ${name} has no __symbols__; ` +
      'rebuild the base tree with "dtc -@", or use a path instead of the label, as in &{/soc} or target-path',
  );
}

function checkAgainstExisting({ node, path }: Placed, existing: TreeNode, base: Base): void {
  if (bankNameOf(node) !== undefined && existing.has('compatible')) {
    const cure = base.name === RUNNING ? '; remove the overlay that added it' : '';
    throw rejected(`${path} is already in ${base.name}${cure}`);
  }
  // Counts that a node does not state matter all the same, once it has addresses that go by them.
  const isInUse = (): boolean =>
    existing.cells('ranges').length > 0 ||
    [...existing.children.values()].some((child) => child.has('reg'));
  for (const [i, name] of CELL_COUNTS.entries()) {
    const wanted = node.cell(name);
    const actual =
      wanted !== undefined && (existing.has(name) || isInUse()) ? cellsOf(existing)[i] : undefined;
    if (actual !== undefined && wanted !== actual) {
      throw rejected(
        `${path} has ${name} = ${actual}, but the overlay is written for ${wanted ?? ''}, ` +
          'and a boot loader would overwrite the count; correct the overlay, or generate it again',
      );
    }
  }
}

/** A bridge's claim covers its own children, and a reserved range lies in RAM on purpose. */
function mayOverlap(node: TreeNode, { owner }: Claim): boolean {
  const isAncestor = (above?: TreeNode): boolean =>
    above?.parent !== undefined &&
    (owner === above.path ||
      owner.split(' ')[0]?.endsWith(`.${above.baseName}`) ||
      isAncestor(above.parent));
  return node.path.startsWith('/reserved-memory/') || isAncestor(node.parent);
}

/** Through an empty `ranges`, Linux drops the high cells that the bus above has no room for. */
function narrowBusAbove(node: TreeNode): TreeNode | undefined {
  const regions = (node.parent && statedRegions(node, node.parent)) ?? [];
  for (let bus = node.parent; bus?.parent && bus.cells('ranges').length === 0; bus = bus.parent) {
    const end = 1n << BigInt(32 * cellsOf(bus.parent)[0]);
    if (regions.some(({ address }) => address >= end)) return bus.parent;
  }
  return undefined;
}

function whyUnplaced(node: TreeNode): string {
  if (!node.has('reg')) return 'it has no reg';
  const { parent } = node;
  return parent?.parent && !parent.has('ranges')
    ? `${parent.path} has no "ranges", so it passes no address on; give it one, or put the node on another bus`
    : 'its parent is not a memory bus';
}

function checkAddresses(added: readonly TreeNode[], claims: Claim[]): void {
  for (const node of added.filter((item) => item.has('compatible') && item.enabled)) {
    const regions = regionsOf(node);
    const isOurs = bankNameOf(node) !== undefined;
    if (typeof regions === 'string' || regions.length === 0) {
      const cause = typeof regions === 'string' ? regions : whyUnplaced(node);
      if (isOurs) throw rejected(`${node.path} has no address: ${cause}`);
      continue;
    }
    const narrow = isOurs ? narrowBusAbove(node) : undefined;
    if (narrow) throw rejected(`${node.path} lies above 4 GiB, which ${narrow.path} cannot reach`);
    for (const { address, size } of regions) {
      const claim = claimsOn(claims, address, size).findLast((item) => !mayOverlap(node, item));
      if (claim) {
        const range = `${hex(claim.first)} to ${hex(claim.last)}`;
        throw rejected(
          `${node.path} at ${hex(address)} overlaps ${range}, which "${claim.owner}" has claimed`,
        );
      }
      if (isOurs) claims.push({ first: address, last: address + size - 1n, owner: node.path });
    }
  }
}

function checkNames(added: readonly TreeNode[], names: readonly string[]): void {
  const taken = new Set(names);
  for (const name of added.flatMap((node) => bankNameOf(node) ?? [])) {
    if (taken.has(name))
      throw rejected(`the bank name ${name} is taken; give the node another label`);
    taken.add(name);
  }
}

/** Why the interrupt of one of our nodes may not work. */
function interruptDoubt(overlay: TreeNode, { node, path }: Placed, base: TreeNode): string[] {
  const bus = base.find(path)?.parent;
  if (!bus || bankNameOf(node) === undefined || !node.has('interrupts')) return [];
  let holder = node;
  while (holder.parent && !holder.has('interrupt-parent')) holder = holder.parent;

  let controller;
  if (holder.parent) {
    const label = labelAt(overlay, holder, 'interrupt-parent');
    if (label === undefined) return [];
    controller = base.find(base.symbols().get(label) ?? '?');
  } else {
    controller = controllerOn(base, bus);
  }
  const [count, own] = [controller?.cell('#interrupt-cells'), node.cells('interrupts').length];
  if (!controller || !count) return [`${path} has an interrupt, but no interrupt controller`];
  return own % count
    ? [`${path} has ${own} interrupt cells, but ${controller.path} takes ${count}`]
    : [];
}

/** Gives the nodes that the overlay will add. `base` has them afterwards. */
export function preflight(
  overlay: TreeNode,
  base: Base,
  warn?: (message: string) => void,
): TreeNode[] {
  const { root } = base;
  checkLabels(overlay, base);
  const placed = place(overlay, root, base.name);
  const fresh = new Set<string>();
  for (const item of placed) {
    const existing = root.find(item.path);
    if (existing) checkAgainstExisting(item, existing, base);
    else if (fresh.has(item.path)) throw rejected(`two of its fragments add ${item.path}`);
    else fresh.add(item.path);
  }

  graft(root, placed);
  const added = [...fresh].flatMap((path) => root.find(path) ?? []);
  const { claims, names } = base.taken(added);
  checkAddresses(added, claims);
  checkNames(added, names);
  if (warn)
    for (const doubt of placed.flatMap((item) => interruptDoubt(overlay, item, root))) warn(doubt);
  return added;
}
