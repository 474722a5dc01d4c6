/** Where an overlay's nodes land in a base tree. */
import type { TreeNode } from '../devicetree/tree.js';
import { PioctlError } from '../errors.js';
import { suggest } from '../text.js';

export const RUNNING = 'the running tree';
export const CELL_COUNTS = ['#address-cells', '#size-cells'];

export interface Placed {
  /** In the overlay. */
  readonly node: TreeNode;
  /** In the base tree. */
  readonly path: string;
}

export function rejected(message: string): PioctlError {
  return new PioctlError('REJECTED', message, { operation: 'overlay' });
}

/** Each label that the overlay needs from the base, and where it uses it. */
export function fixupsOf(overlay: TreeNode): [label: string, uses: string[]][] {
  const table = overlay.children.get('__fixups__');
  return [...(table?.properties.keys() ?? [])].map((label) => [label, table?.strings(label) ?? []]);
}

/** A path may start with an alias. */
function findTarget(base: TreeNode, path: string): TreeNode | undefined {
  const [first = '', ...rest] = path.split('/');
  const start = first === '' ? base : base.find(base.children.get('aliases')?.string(first) ?? '?');
  return rest.filter(Boolean).reduce((node, name) => node?.children.get(name), start);
}

/** The label of the base that a property of the overlay starts with. */
export function labelAt(overlay: TreeNode, node: TreeNode, property: string): string | undefined {
  return fixupsOf(overlay).find(([, uses]) => uses.includes(`${node.path}:${property}:0`))?.[0];
}

function targetOf(overlay: TreeNode, fragment: TreeNode, base: TreeNode, name: string): TreeNode {
  const path = fragment.string('target-path');
  const label = labelAt(overlay, fragment, 'target');
  let target;
  if (label !== undefined) target = base.find(base.symbols().get(label) ?? '?');
  else if (fragment.has('target'))
    target = [...base.walk()].find((node) => node.phandle === fragment.cell('target'));
  else if (path !== undefined) target = findTarget(base, path);
  if (target) return target;

  if (path === undefined) throw rejected(`the target of ${fragment.name} is not in ${name}`);
  const buses = [...base.walk()].filter((node) =>
    node.strings('compatible').includes('simple-bus'),
  );
  throw rejected(
    `${name} has no node ${path}${suggest(
      path,
      buses.map((node) => node.path),
    )}`,
  );
}

/** Every node of every fragment, parents first. */
export function place(overlay: TreeNode, base: TreeNode, name = RUNNING): Placed[] {
  return overlay.fragments().flatMap((fragment) => {
    const top = fragment.child('__overlay__');
    const target = targetOf(overlay, fragment, base, name).path;
    return Array.from(top.walk(), (node) => ({
      node,
      path: `${target}${node.path.slice(top.path.length)}`.replace('//', '/'),
    }));
  });
}

/** Changes `base` as the kernel would. */
export function graft(base: TreeNode, placed: readonly Placed[]): void {
  for (const { node, path } of placed) {
    const landed = path
      .split('/')
      .filter(Boolean)
      .reduce((parent, name) => parent.child(name), base);
    for (const [name, value] of node.properties) landed.properties.set(name, value);
  }
}

/** The paths that the overlay adds or changes. Restating a parent's cell counts changes nothing. */
export function touchedPaths(overlay: TreeNode, placed: readonly Placed[]): string[] {
  const changes = ({ node }: Placed): boolean =>
    [...node.properties.keys()].some((name) => !CELL_COUNTS.includes(name));
  const paths = placed.filter(changes).map(({ path }) => path);
  return overlay.symbols().size ? [...paths, '/__symbols__'] : paths;
}

/** The name that our driver will give a node, if it is one of ours. */
export function bankNameOf(node: TreeNode): string | undefined {
  const isOurs =
    node.enabled && node.strings('compatible').some((name) => name.startsWith('pioctl,'));
  return isOurs ? (node.string('label') ?? node.baseName) : undefined;
}
