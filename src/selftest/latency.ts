/** How long one read takes, from here to the register and back. */
import { misuse } from '../errors.js';
import type { Register } from '../map/register.js';
import { breathe } from './result.js';

/** Times are in nanoseconds, and include that of reading the clock. */
export interface Latency {
  readonly count: number;
  readonly min: number;
  readonly median: number;
  readonly mean: number;
  readonly p99: number;
  readonly max: number;
  /** Each bucket takes the times from `from` to just under `to`. */
  readonly histogram: readonly {
    readonly from: number;
    readonly to: number;
    readonly count: number;
  }[];
}

const MAX_COUNT = 10_000_000;
const MAX_BUCKETS = 10;
const BREATH_MS = 50;

export function checkCount(count: number): number {
  if (Number.isInteger(count) && count >= 1 && count <= MAX_COUNT) return count;
  throw misuse('INVALID', `the count must be 1 to ${MAX_COUNT}, not ${count}`);
}

/** Latencies have a long tail, so each bucket is wider than the last by the same factor. */
function histogramOf(sorted: Float64Array): Latency['histogram'] {
  const [least, most] = [Math.max(1, sorted[0] ?? 1), (sorted.at(-1) ?? 1) + 1];
  const edges = Array.from({ length: MAX_BUCKETS + 1 }, (_, i) =>
    Math.round(least * (most / least) ** (i / MAX_BUCKETS)),
  );
  const ends = [...new Set(edges)].slice(1);
  let taken = 0;
  return ends.map((to, i) => {
    const start = taken;
    while ((sorted[taken] ?? Infinity) < to) taken++;
    return { from: ends[i - 1] ?? sorted[0] ?? 0, to, count: taken - start };
  });
}

/** It makes exactly `count` reads. */
export async function measureLatency(
  register: Register,
  count: number,
  signal?: AbortSignal,
): Promise<Latency> {
  const times = new Float64Array(checkCount(count));
  const [bank, { width }] = [register.bank(), register.model];
  register.planRead('survey', 'time');
  for (let [i, breathAt] = [0, 0]; i < count; i++) {
    if (performance.now() > breathAt) {
      await breathe(signal);
      breathAt = performance.now() + BREATH_MS;
    }
    const start = performance.now();
    if (width === 32) bank.read32(register.offset);
    else bank.read(register.offset, width);
    times[i] = Math.round((performance.now() - start) * 1e6);
  }
  times.sort();
  const rank = (share: number): number => times[Math.max(0, Math.ceil(share * count) - 1)] ?? 0;
  const mean = Math.round(times.reduce((sum, time) => sum + time) / count);
  return {
    count,
    min: rank(0),
    median: rank(0.5),
    mean,
    p99: rank(0.99),
    max: rank(1),
    histogram: histogramOf(times),
  };
}
