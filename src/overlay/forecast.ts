/** What an overlay will add, from its file alone. */
import { type BankInfo, WIDTHS } from '../bank/types.js';
import { COMPATIBLE, PROPERTY } from '../devicetree/binding.js';
import { regionsOf } from '../devicetree/regions.js';
import type { TreeNode } from '../devicetree/tree.js';
import { OWN_BUS } from './buses.js';
import type { OverlayFile } from './file.js';
import { bankNameOf } from './graft.js';

function bankOf(node: TreeNode): BankInfo[] {
  const [name, regions] = [bankNameOf(node), regionsOf(node)];
  if (name === undefined) return [];
  const size = typeof regions === 'string' ? undefined : regions[0]?.size;
  const widths = WIDTHS.filter((width) => node.cells(PROPERTY.widths).includes(width));
  return [
    {
      name,
      backend: 'driver',
      size: Number(size ?? Number.MAX_SAFE_INTEGER),
      widths: widths.length ? widths : [32],
      readOnly: node.has('read-only'),
      atomic: true,
    },
  ];
}

/** `others` is whether it may add GPIO lines, buses or any other device that is not a bank. */
export function forecast({ root }: OverlayFile): { banks: BankInfo[]; others: boolean } {
  const nodes = root.fragments().flatMap((fragment) => [...fragment.walk()]);
  const isOther = (node: TreeNode): boolean =>
    (node.has('compatible') || node.has('status')) &&
    ![COMPATIBLE.bank, ...OWN_BUS].includes(node.string('compatible') ?? '');
  return { banks: nodes.flatMap(bankOf), others: nodes.some(isOther) };
}
