/** An overlay as a user has it: source or a blob. */
import { basename } from 'node:path';
import { BANK_NAME } from '../bank/target.js';
import { isBlob, parseBlob } from '../devicetree/blob.js';
import { compileSource, isSource } from '../devicetree/dtc.js';
import type { TreeNode } from '../devicetree/tree.js';
import { badInput } from '../errors.js';
import { decodeText, readUserFile } from '../text.js';

/** The loaders take no more. */
const MAX_BLOB_BYTES = 2 ** 20;

export interface OverlayFile {
  readonly path: string;
  readonly blob: Buffer;
  readonly root: TreeNode;
  /** For source: the blob again, but with its own labels left out. */
  readonly withoutSymbols?: (() => OverlayFile) | undefined;
}

/** `input` is a file's path, or the bytes of one. */
export function readOverlay(input: string | Uint8Array): OverlayFile {
  const path = typeof input === 'string' ? input : 'the overlay';
  let blob = typeof input === 'string' ? readUserFile(input) : Buffer.from(input);
  let withoutSymbols;
  if (!isBlob(blob)) {
    const text = decodeText(blob, path);
    if (!isSource(text)) throw badInput(`${path}: not device-tree source or a blob`, { path });
    blob = compileSource(text, path);
    withoutSymbols = (): OverlayFile => ({
      ...readOverlay(compileSource(text, path, false)),
      path,
    });
  }

  const root = parseBlob(blob, path);
  if (root.fragments().length === 0) {
    throw badInput(
      `${path}: a device tree, but not an overlay; it needs /plugin/ and a node like &{/soc}`,
      { path },
    );
  }
  if (blob.length > MAX_BLOB_BYTES)
    throw badInput(`${path}: an overlay is at most 1 MiB`, { path });
  return { path, blob, root, withoutSymbols };
}

/** A tree without symbols has nowhere to put an overlay's own labels. */
export function suitedTo(base: TreeNode, file: OverlayFile): OverlayFile {
  const mustStrip = file.root.symbols().size > 0 && !base.hasSymbols;
  return (mustStrip ? file.withoutSymbols?.() : undefined) ?? file;
}

/** A name becomes a folder, so it has no room for "/" or "..". */
export function checkName(name: string): string {
  if (typeof name === 'string' && BANK_NAME.test(name)) return name;
  throw badInput(
    `"${name}" cannot name an overlay; use up to 63 letters, digits, "_", "-" and "."`,
  );
}

export function defaultName(path: string): string {
  return basename(path)
    .replace(/\.dt[bs]o?$/i, '')
    .replace(/[^\w.-]|^[.-]/g, '_')
    .slice(0, 63);
}
