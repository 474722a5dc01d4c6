import { hasCode } from '../errors.js';
import { checkOptions } from '../options.js';
import { BASE_KEYS, type BaseOptions, withBase } from './base.js';
import { type OverlayFile, readOverlay, suitedTo } from './file.js';
import { CELL_COUNTS, labelAt } from './graft.js';
import { preflight } from './preflight.js';

export type BuildOptions = BaseOptions;

/** The kernel refuses to change a node's cell counts, but boot loaders and fdtoverlay just do it. */
function cellDoubts({ root, path }: OverlayFile): string[] {
  return root
    .fragments()
    .filter((fragment) => CELL_COUNTS.some((name) => fragment.child('__overlay__').has(name)))
    .map((fragment) => fragment.string('target-path') ?? labelAt(root, fragment, 'target'))
    .map(
      (target) =>
        `${path} sets the cell counts of ${target ?? 'its target'}; if the board's differ, ` +
        'applying it at boot stops the board from booting, so check it with --base',
    );
}

/**
 * Gives the blob for a file's path, or for the bytes of source. With `base` or `via`, it must pass
 * the checks of `applyOverlay` against that tree.
 */
export function buildOverlay(input: string | Uint8Array, options: BuildOptions = {}): Buffer {
  // As the callback of an array's map, this is given an index.
  if (typeof (options as unknown) === 'number') return buildOverlay(input);
  checkOptions(options, BASE_KEYS);
  const file = readOverlay(input);
  return withBase(options, (base) => {
    if (!base) {
      for (const doubt of new Set(cellDoubts(file))) options.warn?.(doubt);
      return file.blob;
    }
    const { root, blob } = suitedTo(base.root, file);
    try {
      preflight(root, base, options.warn);
    } catch (error) {
      throw hasCode(error, 'REJECTED') ? error.explain(`${file.path}: ${error.message}`) : error;
    }
    return blob;
  });
}
