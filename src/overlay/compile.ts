/** A generated overlay as a blob for one running tree, which takes no dtc. */
import { formatBlob } from '../devicetree/blob.js';
import { cellBytes, TreeNode } from '../devicetree/tree.js';
import { rejected, RUNNING } from './graft.js';
import type { Node, Property } from './nodes.js';

function bytesOf({ strings = [], cells }: Property, base: TreeNode): Buffer {
  if (!cells) return Buffer.from(strings.map((text) => `${text}\0`).join(''));
  const numbers = cells.map((cell) => {
    if (!String(cell).startsWith('&')) return Number(cell);
    const phandle = base.find(base.symbols().get(String(cell).slice(1)) ?? '?')?.phandle;
    if (phandle === undefined) throw rejected(`${RUNNING} has no node for ${cell}`);
    return phandle;
  });
  return cellBytes(...numbers);
}

/** Each fragment's target must be a path. */
export function compileFor(base: TreeNode, fragments: readonly Node[]): Buffer {
  const fill = (into: TreeNode, { properties, children }: Node): void => {
    for (const property of properties) into.properties.set(property.name, bytesOf(property, base));
    for (const child of children) fill(into.child(child.name), child);
  };
  const root = new TreeNode('');
  for (const [i, node] of fragments.entries()) {
    const fragment = root.child(`fragment@${i}`);
    fragment.properties.set('target-path', Buffer.from(`${node.name}\0`));
    fill(fragment.child('__overlay__'), node);
  }
  return formatBlob(root);
}
