/** Reads a device tree that the kernel shows as folders and files. */
import { readdirSync, readFileSync } from 'node:fs';
import { badInput } from '../errors.js';
import { withOsErrors } from '../native/os-error.js';
import { TreeNode } from './tree.js';

export const RUNNING_TREE = '/sys/firmware/devicetree/base';

function readInto(node: TreeNode, folder: string): TreeNode {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) readInto(new TreeNode(entry.name, node), path);
    // The kernel lets only root read these.
    else if (entry.isFile() && !entry.name.startsWith('security-')) {
      node.properties.set(entry.name, readFileSync(path));
    }
  }
  return node;
}

export function readTreeFolder(folder: string): TreeNode {
  return withOsErrors('read', folder, () => {
    if (!readdirSync(folder).includes('#address-cells')) {
      throw badInput(`${folder}: a folder, but not a device tree such as ${RUNNING_TREE}`);
    }
    return readInto(new TreeNode(''), folder);
  });
}
