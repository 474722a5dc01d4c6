/** A device tree: a block for each `reg` that the CPU can reach. */
import { WIDTHS } from '../../bank/types.js';
import { PROPERTY } from '../../devicetree/binding.js';
import { InterruptTree } from '../../devicetree/interrupts.js';
import type { TreeNode } from '../../devicetree/tree.js';
import type { BlockModel, RegisterMap } from '../model.js';
import { describe, type Report } from './report.js';
import { withRegisters } from './tree/cores.js';
import { isBehindPci, type Place, placesOf } from './tree/places.js';

const UNOWNED = /^(pioctl,|unknown,|generic-uio$|altr,pio-1\.0$)/;

/** One of our nodes is named as the driver names it, so that a bare `dev:` finds it. */
function nameOf(node: TreeNode, labels: ReadonlyMap<string, string>): string {
  const isOurs = node.strings('compatible').some((name) => name.startsWith('pioctl,'));
  return (
    (isOurs ? node.string('label') : labels.get(node.path)) ?? node.baseName.replace(/[,.+]/g, '_')
  );
}

interface Found {
  readonly node: TreeNode;
  readonly places: readonly (Place & { name: string })[];
}

function find(node: TreeNode, labels: ReadonlyMap<string, string>, report: Report): Found[] {
  const places = placesOf(node);
  if (typeof places === 'string') {
    report.warn(undefined, `${node.path} is left out: ${places}`);
    return [];
  }
  if (places.some(({ size }) => size === 0n)) {
    report.warn(undefined, `${node.path} is left out: its size is 0`);
  }
  const suffix = (i: number): string => (i === 0 ? '' : `_${node.strings('reg-names')[i] ?? i}`);
  const named = places.map((place, i) => ({ ...place, name: nameOf(node, labels) + suffix(i) }));
  return named.length ? [{ node, places: named }] : [];
}

/** Nodes are named for their kind, so namesakes are told apart by address. A card's give way. */
function tellApart(found: readonly Found[]): Found[] {
  const count = (items: readonly Found[]): Map<string, number> => {
    const uses = new Map<string, number>();
    for (const { name, size } of items.flatMap(({ places }) => places)) {
      if (size > 0n) uses.set(name, (uses.get(name) ?? 0) + 1);
    }
    return uses;
  };
  const [all, onBoard] = [count(found), count(found.filter(({ node }) => !isBehindPci(node)))];
  return found.map(({ node, places }) => ({
    node,
    places: places.map((place) =>
      (isBehindPci(node) ? all : onBoard).get(place.name) === 1
        ? place
        : { ...place, name: `${place.name}_${place.literal.toString(16)}` },
    ),
  }));
}

function blocksOf({ node, places }: Found, tree: InterruptTree, report: Report): BlockModel[] {
  const compatible = node.strings('compatible');
  const owner = compatible.some((name) => UNOWNED.test(name))
    ? undefined
    : (compatible[0] ?? node.baseName);
  const widths = WIDTHS.filter((width) => node.cells(PROPERTY.widths).includes(width));

  const blocks = places.map(({ name, address, size, doubt }, index) => {
    const interrupts = index === 0 ? tree.of(node) : undefined;
    const block: BlockModel = {
      name,
      description: describe(`${compatible[0] ?? ''}${node.enabled ? '' : ' (disabled)'}`),
      address,
      type: describe(compatible[0]),
      size: Number(size),
      widths: widths.length ? widths : undefined,
      interrupts: interrupts?.cells,
      interruptParent: describe(interrupts?.parent),
      owner: describe(owner),
      registers: [],
    };
    return doubt === undefined || size === 0n ? block : report.warnAbout(block, doubt);
  });
  return withRegisters(node, blocks, report).filter(({ size }) => size > 0);
}

export function importDeviceTree(root: TreeNode, report: Report): RegisterMap {
  const labels = new Map([...root.symbols()].map(([label, path]) => [path, label]));
  const tops = [...root.children.values()].filter(({ name }) => !name.startsWith('__'));
  const found = tops
    .flatMap((top) => [...top.walk()])
    .flatMap((node) => find(node, labels, report));
  const tree = new InterruptTree(root, labels);
  const blocks = tellApart(found).flatMap((item) => blocksOf(item, tree, report));
  if (blocks.length === 0) report.warn(undefined, 'no node has registers that the CPU can reach');

  return report.finish(blocks);
}
