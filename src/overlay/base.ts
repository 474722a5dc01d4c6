/** The tree that an overlay is meant for: a running board's, or one in a file. */
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { DRIVER } from '../bank/backends/driver.js';
import { isBlob, parseBlob } from '../devicetree/blob.js';
import { isSource, readSource } from '../devicetree/dtc.js';
import { readTreeFolder, RUNNING_TREE } from '../devicetree/folder.js';
import { type Region, regionsOf } from '../devicetree/regions.js';
import type { TreeNode } from '../devicetree/tree.js';
import { badInput } from '../errors.js';
import { deviceNames } from '../ioctl/device-folder.js';
import type { Host } from '../ioctl/host.js';
import { type Claim, readClaims } from '../ioctl/iomem.js';
import { describeType } from '../options.js';
import { type ViaOptions, withHost } from '../remote/via.js';
import { decodeText, readUserFile } from '../text.js';
import { bankNameOf, RUNNING } from './graft.js';

export interface BaseOptions extends ViaOptions {
  /**
   * The board's device tree: the path of a blob, of source or of a folder such as
   * /proc/device-tree, or the bytes of a file. With `via`, the default is that board's running tree.
   */
  readonly base?: string | Uint8Array | false | undefined;
  /** Told of each doubt that is no reason to stop. */
  readonly warn?: ((message: string) => void) | undefined;
}

export const BASE_KEYS = ['base', 'warn', 'via', 'linkTimeoutMs'];

export interface Base {
  /** For messages. */
  readonly name: string;
  readonly root: TreeNode;
  /** Its phandles were made up by our own run of dtc, so the board's may differ. */
  readonly isSource?: boolean;
  /** The addresses and bank names that are taken, by anything but the nodes in `except`. */
  taken(except?: readonly TreeNode[]): { claims: Claim[]; names: string[] };
}

export function runningBase(host: Host): Base {
  if (host.changedAt(RUNNING_TREE) === undefined) {
    throw badInput("that machine shows no device tree; give the board's with --base FILE");
  }
  return {
    name: RUNNING,
    root: readTreeFolder(RUNNING_TREE, host),
    taken: () => ({ claims: readClaims(host), names: deviceNames(DRIVER, host) }),
  };
}

const isLive = (node: TreeNode): boolean => node.enabled && (!node.parent || isLive(node.parent));

function rangesOf(node: TreeNode): Claim[] {
  const regions = regionsOf(node);
  const toClaim = ({ address, size }: Region): Claim[] =>
    size ? [{ first: address, last: address + size - 1n, owner: node.path }] : [];
  return typeof regions === 'string' ? [] : regions.flatMap(toClaim);
}

function without(claims: readonly Claim[], hole: Claim): Claim[] {
  return claims
    .flatMap((claim) => [
      { ...claim, last: claim.last < hole.first ? claim.last : hole.first - 1n },
      { ...claim, first: claim.first > hole.last ? claim.first : hole.last + 1n },
    ])
    .filter(({ first, last }) => first <= last);
}

/** What /proc/iomem would show. The drivers of bridges, syscons and UIO claim nothing. */
function likelyClaims(nodes: readonly TreeNode[]): Claim[] {
  const isReserved = (node: TreeNode): boolean => node.parent?.name === 'reserved-memory';
  const memory = nodes.filter((node) => node.string('device_type') === 'memory');
  const holes = nodes.filter((node) => isReserved(node) && node.has('no-map'));
  const devices = nodes.filter(
    (node) =>
      node.has('compatible') &&
      !node.has('ranges') &&
      !isReserved(node) &&
      !node.strings('compatible').some((name) => ['syscon', 'generic-uio'].includes(name)),
  );
  return [
    ...holes.flatMap(rangesOf).reduce(without, memory.flatMap(rangesOf)),
    ...devices.flatMap(rangesOf),
  ];
}

function storedBase(name: string, root: TreeNode, isSource = false): Base {
  if (root.fragments().length > 0 || !root.has('#address-cells')) {
    throw badInput(`${name}: an overlay or a part of a tree; a base is the board's whole tree`);
  }
  return {
    name,
    root,
    isSource,
    taken(except = []) {
      const skipped = new Set(except);
      const nodes = [...root.walk()].filter((node) => isLive(node) && !skipped.has(node));
      return {
        claims: likelyClaims(nodes),
        names: nodes.flatMap((node) => bankNameOf(node) ?? []),
      };
    },
  };
}

function readBase(input: string | Uint8Array): Base {
  const name = typeof input === 'string' ? input : 'the base tree';
  if (typeof input === 'string' && statSync(input, { throwIfNoEntry: false })?.isDirectory()) {
    return storedBase(name, readTreeFolder(input));
  }
  const bytes = typeof input === 'string' ? readUserFile(input) : Buffer.from(input);
  if (isBlob(bytes)) return storedBase(name, parseBlob(bytes, name));
  const text = decodeText(bytes, name);
  if (!isSource(text) && !/^\s*#\s*include\b/m.test(text))
    throw badInput(`${name}: not device-tree source, a blob or a folder`, { path: name });
  return storedBase(name, readSource(text, name), true);
}

const isRunningTree = (base: unknown): boolean =>
  typeof base === 'string' &&
  [RUNNING_TREE, '/proc/device-tree'].some((path) => resolve(path) === resolve(base));

/** Gives `use` the tree that the options name, if they name one. A link is up only meanwhile. */
export function withBase<T>(options: BaseOptions, use: (base?: Base) => T): T {
  const { base, via } = options;
  if (isRunningTree(base) || (base === undefined && via))
    return withHost(options, (host) => use(runningBase(host)));
  if (base === undefined || base === false) return use();
  if (typeof base === 'string' || ArrayBuffer.isView(base)) return use(readBase(base));
  throw new TypeError(`base must be a path, bytes or false, not ${describeType(base)}`);
}
