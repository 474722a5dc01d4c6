/** The parts of a volume or a thin disk that hold data. */
import { ifAnswered } from '../attempts.js';
import type { Range } from '../types.js';
import { rootOf, win32 } from './calls.js';
import { allocationMap, type BitmapPage, retrievalPointerBase, volumeBitmap } from './control.js';

/** What lies before and after the bitmap's units, such as the FAT or a backup boot sector, counts as used. */
function* toRanges(
  pages: Iterable<BitmapPage>,
  base: number,
  unit: number,
  size: number,
): Generator<Range> {
  let [usedFrom, end]: [number | undefined, number] = [0, base];
  for (const { first, count, bits } of pages) {
    for (let i = 0; i < count; i++) {
      const isUsed = (((bits[i >> 3] ?? 0) >> (i & 7)) & 1) === 1;
      const at = base + (first + i) * unit;
      if (!isUsed && usedFrom !== undefined && at > usedFrom)
        yield { offset: usedFrom, length: at - usedFrom };
      usedFrom = isUsed ? (usedFrom ?? at) : undefined;
    }
    end = base + (first + count) * unit;
  }
  const offset = usedFrom ?? end;
  if (offset < size) yield { offset, length: size - offset };
}

function firstOf<T>(pages: Iterable<T>): T | undefined {
  const [page] = pages;
  return page;
}

export function allocatedRanges(
  path: string,
  size: number,
  sectorSize: number,
): Iterable<Range> | undefined {
  const byClusters = (): Iterable<Range> | undefined => {
    const base = retrievalPointerBase(path) * sectorSize;
    const { clusterSize } = win32('measure', path, (calls) => calls.volumeSpace(rootOf(path)));
    return firstOf(volumeBitmap(path)) && toRanges(volumeBitmap(path), base, clusterSize, size);
  };
  const bySlabs = (): Iterable<Range> | undefined => {
    const page = firstOf(allocationMap(path));
    return page && toRanges(allocationMap(path), 0, page.slabSize, size);
  };
  return ifAnswered(byClusters) ?? ifAnswered(bySlabs);
}
