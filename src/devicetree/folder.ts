/** Reads a device tree that the kernel shows as folders and files. */
import { badInput } from '../errors.js';
import { localHost } from '../ioctl/host.js';
import { TreeNode } from './tree.js';

export const RUNNING_TREE = '/sys/firmware/devicetree/base';

export function readTreeFolder(folder: string, host = localHost): TreeNode {
  if (!host.list(folder).includes('#address-cells')) {
    throw badInput(`${folder}: a folder, but not a device tree such as ${RUNNING_TREE}`);
  }
  const root = new TreeNode('');
  for (const [path, value] of host.readAll(folder)) {
    const names = path.split('/');
    const property = names.pop() ?? '';
    names.reduce((node, name) => node.child(name), root).properties.set(property, value);
  }
  return root;
}
