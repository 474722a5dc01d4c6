/** Reads a device tree that the kernel shows as folders and files. */
import { badInput } from '../errors.js';
import { localHost } from '../ioctl/host.js';
import { TreeNode } from './tree.js';

export const RUNNING_TREE = '/sys/firmware/devicetree/base';

/** Each node is read on first use: a whole tree is thousands of files, and may be a serial line away. */
export function readTreeFolder(folder: string, host = localHost): TreeNode {
  if (!host.list(folder).includes('#address-cells')) {
    throw badInput(`${folder}: a folder, but not a device tree such as ${RUNNING_TREE}`);
  }
  const fill = (node: TreeNode): void => {
    for (const [name, content] of host.readFolder(folder + node.path)) {
      if (content) node.properties.set(name, content);
      else new TreeNode(name, node, fill);
    }
  };
  return new TreeNode('', undefined, fill);
}
