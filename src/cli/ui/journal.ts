/** What has happened so far, for pages that wait to hear of it. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Interrupt, Listening, News } from './protocol.js';

const [MOST_INTERRUPTS, LINES_SHOWN] = [200, 500];
const LONGEST_WAIT_MS = 20_000;
/** A storm of interrupts comes to a page in lots, this far apart. */
const GATHER_MS = 30;

export class Journal {
  /** The lines of the script that replays it. */
  readonly lines: string[] = [];
  readonly listening = new Map<string, Listening>();
  snapshot: News['snapshot'];
  isPaused = false;
  readonly #startMs = performance.now();
  readonly #interrupts: Interrupt[] = [];
  readonly #warnings: string[] = [];
  #version = 1;
  #count = 0;
  readonly #waiting = new Set<() => void>();

  get seconds(): number {
    return (performance.now() - this.#startMs) / 1000;
  }

  changed(): void {
    this.#version++;
    for (const wake of this.#waiting) wake();
  }

  log(line: string): void {
    this.lines.push(line.replace(/[\p{Cc}\u2028\u2029]/gu, ' '));
    this.changed();
  }

  warn(message: string): void {
    this.#warnings.push(message);
    this.changed();
  }

  interrupt(event: Omit<Interrupt, 'id' | 'seconds'>): void {
    if (
      this.#interrupts.push({ ...event, id: ++this.#count, seconds: this.seconds }) >
      MOST_INTERRUPTS
    )
      this.#interrupts.shift();
    this.changed();
  }

  #nextChange(): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, LONGEST_WAIT_MS).unref();
      this.#waiting.add(wake);
    });
  }

  async newsSince(version: number): Promise<News> {
    if (version === this.#version) await this.#nextChange();
    await sleep(GATHER_MS);
    return {
      version: this.#version,
      seconds: this.seconds,
      isPaused: this.isPaused,
      interrupts: this.#interrupts,
      listening: [...this.listening.values()],
      log: this.lines.slice(-LINES_SHOWN),
      warnings: this.#warnings.slice(-LINES_SHOWN),
      snapshot: this.snapshot,
    };
  }
}
