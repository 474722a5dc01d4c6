import { parseBlob } from '../devicetree/blob.js';
import { readTreeFolder, RUNNING_TREE } from '../devicetree/folder.js';
import type { TreeNode } from '../devicetree/tree.js';
import { hasCode } from '../errors.js';
import type { Host } from '../ioctl/host.js';
import { type ViaOptions, withHost } from '../remote/via.js';
import { bankNameOf, place, type Placed, touchedPaths } from './graft.js';
import { OVERLAYS, requireLoader, Slot } from './loader.js';

export interface OverlayInfo {
  readonly name: string;
  /** False for a folder that holds no overlay, or one that failed. */
  readonly applied: boolean;
  /** The paths that it added or changed; none if its blob cannot be found. */
  readonly nodes: readonly string[];
  readonly banks: readonly string[];
}

export interface Loaded extends OverlayInfo {
  readonly slot: Slot;
  readonly placed: readonly Placed[];
}

function describe(slot: Slot, base: TreeNode): Loaded {
  const applied = slot.isApplied;
  const blob = applied ? slot.blob : undefined;
  try {
    const root = blob && parseBlob(blob, slot.name);
    const placed = root ? place(root, base) : [];
    const banks = placed.flatMap(({ node }) => bankNameOf(node) ?? []).map((name) => `dev:${name}`);
    return {
      name: slot.name,
      applied,
      nodes: root ? touchedPaths(root, placed) : [],
      banks,
      slot,
      placed,
    };
  } catch (error) {
    // A firmware file can be replaced after it was applied.
    if (!hasCode(error, 'BAD_INPUT', 'REJECTED')) throw error;
    return { name: slot.name, applied, nodes: [], banks: [], slot, placed: [] };
  }
}

/** Oldest first. */
export function loadedOn(host: Host): Loaded[] {
  requireLoader(host);
  const slots = host.list(OVERLAYS).map((name) => new Slot(host, name));
  if (slots.length === 0) return [];
  const base = readTreeFolder(RUNNING_TREE, host);
  const times = new Map(slots.map((slot) => [slot, slot.madeAt ?? 0]));
  return slots
    .sort((a, b) => (times.get(a) ?? 0) - (times.get(b) ?? 0))
    .map((slot) => describe(slot, base));
}

export function listOn(host: Host): OverlayInfo[] {
  return loadedOn(host).map(({ name, applied, nodes, banks }) => ({ name, applied, nodes, banks }));
}

export function listOverlays(options: ViaOptions = {}): OverlayInfo[] {
  return withHost(options, listOn);
}
