/** What the page knows of each register: how to draw it, and what it read last. */
import { signal } from '@preact/signals';
import type { Failure, Reading, RegisterView } from '../cli/ui/protocol.js';
import { call, isFailure, messageOf } from './api.js';

/** How long a bit stays lit after it changes. */
const GLOW_MS = 900;

export class Entry {
  readonly view = signal<RegisterView | Failure | undefined>(undefined);
  readonly reading = signal<Reading | undefined>(undefined);
  /** The bits that have just changed. */
  readonly changed = signal(0n);
  /** When it was read on purpose, if it is not polled. */
  readonly readAt = signal<Date | undefined>(undefined);
  #changes: { bits: bigint; atMs: number }[] = [];
  #isAsked = false;

  constructor(readonly ref: string) {}

  get isPolled(): boolean {
    const view = this.view.value;
    return view !== undefined && !isFailure(view) && view.obstacle === undefined;
  }

  #glow(): void {
    this.#changes = this.#changes.filter(({ atMs }) => performance.now() - atMs < GLOW_MS);
    this.changed.value = this.#changes.reduce((all, { bits }) => all | bits, 0n);
  }

  show(reading: Reading | undefined): void {
    const old = this.reading.peek();
    if (JSON.stringify(old) === JSON.stringify(reading)) return;
    this.reading.value = reading;
    if (!old || !reading || isFailure(old) || isFailure(reading)) return;
    this.#changes.push({ bits: BigInt(old.hex) ^ BigInt(reading.hex), atMs: performance.now() });
    this.#glow();
    setTimeout(() => this.#glow(), GLOW_MS + 10);
  }

  /** Those that are asked for together go in one request. */
  describe(): void {
    if (this.#isAsked) return;
    this.#isAsked = true;
    if (undescribed.push(this) === 1) setTimeout(() => void Entry.#describeAll());
  }

  static async #describeAll(): Promise<void> {
    const asked = undescribed.splice(0);
    try {
      const views = await call('describe', { refs: asked.map(({ ref }) => ref) });
      asked.forEach((entry, i) => (entry.view.value = views[i]));
    } catch (error) {
      for (const entry of asked) {
        entry.#isAsked = false;
        entry.view.value = { failure: messageOf(error) };
      }
    }
  }
}

const undescribed: Entry[] = [];
const entries = new Map<string, Entry>();

export function entryOf(ref: string): Entry {
  const entry = entries.get(ref) ?? new Entry(ref);
  entries.set(ref, entry);
  return entry;
}
