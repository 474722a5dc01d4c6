/** What can be known to be wrong before the kernel sees an overlay. */
import { DRIVER } from '../bank/backends/driver.js';
import { regionsOf } from '../devicetree/regions.js';
import type { TreeNode } from '../devicetree/tree.js';
import { deviceNames } from '../ioctl/device-folder.js';
import type { Host } from '../ioctl/host.js';
import { type Claim, claimsOn, readClaims } from '../ioctl/iomem.js';
import { hex } from '../numbers.js';
import { suggest } from '../text.js';
import { bankNameOf, CELL_COUNTS, fixupsOf, graft, place, type Placed, rejected } from './graft.js';

function checkLabels(overlay: TreeNode, base: TreeNode): void {
  const symbols = fixupsOf(overlay).length ? base.symbols() : new Map<string, string>();
  const missing = fixupsOf(overlay)
    .map(([label]) => label)
    .filter((label) => !symbols.has(label));
  const [first] = missing;
  if (first === undefined) {
    if (base.hasSymbols || overlay.symbols().size === 0) return;
    throw rejected(
      'the overlay defines labels, but the running tree has no __symbols__ to put them in; ' +
        'rebuild the base tree with "dtc -@", or the overlay without it',
    );
  }
  const labels = missing.map((label) => `&${label}`).join(', ');
  if (base.hasSymbols)
    throw rejected(`the running tree has no label ${labels}${suggest(first, [...symbols.keys()])}`);
  throw rejected(
    `the overlay uses ${labels}, but the running tree has no __symbols__; ` +
      'rebuild the base tree with "dtc -@", or use a path instead of the label, as in &{/soc} or target-path',
  );
}

function checkAgainstExisting({ node, path }: Placed, existing: TreeNode): void {
  if (bankNameOf(node) !== undefined && existing.has('compatible')) {
    throw rejected(`${path} is already in the running tree; remove the overlay that added it`);
  }
  for (const name of CELL_COUNTS) {
    const [wanted, actual] = [node.cell(name), existing.cell(name)];
    if (wanted !== undefined && actual !== undefined && wanted !== actual) {
      throw rejected(
        `${path} has ${name} = ${actual}, but the overlay is written for ${wanted}; see --cells`,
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

function checkAddresses(added: readonly TreeNode[], claims: Claim[]): void {
  for (const node of added.filter((item) => item.has('compatible') && item.enabled)) {
    const regions = regionsOf(node);
    const isOurs = bankNameOf(node) !== undefined;
    if (typeof regions === 'string' || regions.length === 0) {
      const cause =
        typeof regions === 'string' ? regions : 'it has no reg, or its parent is not a memory bus';
      if (isOurs) throw rejected(`${node.path} has no address: ${cause}`);
      continue;
    }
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

function checkNames(added: readonly TreeNode[], host: Host): void {
  const taken = new Set(deviceNames(DRIVER, host));
  for (const name of added.flatMap((node) => bankNameOf(node) ?? [])) {
    if (taken.has(name))
      throw rejected(`the bank name ${name} is taken; give the node another label`);
    taken.add(name);
  }
}

/** Gives the nodes that the overlay will add. `base` has them afterwards. */
export function preflight(overlay: TreeNode, base: TreeNode, host: Host): TreeNode[] {
  checkLabels(overlay, base);
  const placed = place(overlay, base);
  const fresh = new Set<string>();
  for (const item of placed) {
    const existing = base.find(item.path);
    if (existing) checkAgainstExisting(item, existing);
    else if (fresh.has(item.path)) throw rejected(`two of its fragments add ${item.path}`);
    else fresh.add(item.path);
  }

  graft(base, placed);
  const added = [...fresh].flatMap((path) => base.find(path) ?? []);
  checkAddresses(added, readClaims(host));
  checkNames(added, host);
  return added;
}
