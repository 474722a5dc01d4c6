import { setImmediate as yieldToEvents } from 'node:timers/promises';

/** One thing that was tested. */
export interface TestCase {
  readonly name: string;
  readonly status: 'passed' | 'failed' | 'skipped';
  readonly faults: readonly string[];
  /** What was left out, and why. */
  readonly notes: readonly string[];
  readonly seconds: number;
}

export interface TestOptions {
  /** An abort ends the test early, once it has put back what it changed. */
  readonly signal?: AbortSignal | undefined;
  /** Called as each case ends. */
  readonly onCase?: ((result: TestCase) => void) | undefined;
}

export class Findings {
  readonly faults = new Set<string>();
  readonly notes = new Set<string>();
  /** Whether anything at all was put to the test. */
  isTried = false;
  readonly #start = performance.now();

  constructor(readonly name: string) {}

  finish(): TestCase {
    const { name, faults, notes, isTried } = this;
    const status = faults.size ? 'failed' : isTried ? 'passed' : 'skipped';
    const seconds = Math.round((performance.now() - this.#start) * 1000) / 1e6;
    return { name, status, faults: [...faults], notes: [...notes], seconds };
  }
}

/** Lets a Ctrl-C through. */
export async function breathe(signal: AbortSignal | undefined): Promise<void> {
  await yieldToEvents();
  signal?.throwIfAborted();
}

export function bitsIn(mask: bigint): number[] {
  return Array.from({ length: mask.toString(2).length }, (_, bit) => bit).filter(
    (bit) => (mask >> BigInt(bit)) & 1n,
  );
}

/** As in "bit 3 is" or "bits 7:4, 1 are". */
export function listBits(mask: bigint, noun: string, one: string, many: string): string {
  const runs: [number, number][] = [];
  for (const bit of bitsIn(mask).reverse()) {
    const last = runs.at(-1);
    if (last?.[1] === bit + 1) last[1] = bit;
    else runs.push([bit, bit]);
  }
  const text = runs.map(([high, low]) => (high === low ? high : `${high}:${low}`)).join(', ');
  return mask & (mask - 1n) ? `${noun}s ${text} ${many}` : `${noun} ${text} ${one}`;
}
