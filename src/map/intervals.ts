import type { Value } from '../bank/types.js';

interface Entry<T> {
  readonly item: T;
  readonly index: number;
  readonly start: Value;
  readonly end: Value;
  /** The highest end of this entry and those that start before it. */
  reach: Value;
}

/** Finds the items that overlap a range, without looking at them all. */
export class Intervals<T> {
  readonly #entries: Entry<T>[];

  constructor(items: readonly T[], rangeOf: (item: T) => readonly [start: Value, end: Value]) {
    this.#entries = items
      .map((item, index) => {
        const [start, end] = rangeOf(item);
        return { item, index, start, end, reach: end };
      })
      .sort((a, b) => (a.start < b.start ? -1 : a.start > b.start ? 1 : 0));
    let reach: Value = 0;
    for (const entry of this.#entries) entry.reach = reach = entry.end > reach ? entry.end : reach;
  }

  /** In the order in which they were given. */
  overlapping(start: Value, end: Value): T[] {
    const entries = this.#entries;
    let [low, high] = [0, entries.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((entries[middle]?.start ?? end) < end) low = middle + 1;
      else high = middle;
    }
    const found = [];
    for (let entry; (entry = entries[--low]) && entry.reach > start;) {
      if (entry.end > start) found.push(entry);
    }
    return found.sort((a, b) => a.index - b.index).map(({ item }) => item);
  }
}
