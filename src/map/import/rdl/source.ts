/** Preprocessed text, which remembers the file and the line that each part came from. */
import type { Report } from '../report.js';

export interface Origin {
  readonly report: Report;
  readonly line: number;
}

export class Source {
  readonly #parts: string[] = [];
  /** Where each run of text from one line starts. */
  readonly #starts: number[] = [];
  readonly #origins: Origin[] = [];
  length = 0;

  constructor(private readonly report: Report) {}

  append(text: string, origin: Origin): void {
    const last = this.#origins.at(-1);
    if (last?.line !== origin.line || last.report !== origin.report) {
      this.#starts.push(this.length);
      this.#origins.push(origin);
    }
    this.#parts.push(text);
    this.length += text.length;
  }

  get text(): string {
    return this.#parts.join('');
  }

  originOf(at: number): Origin {
    let [low, high] = [0, this.#starts.length];
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if ((this.#starts[middle] ?? 0) <= at) low = middle;
      else high = middle;
    }
    return this.#origins[low] ?? { report: this.report, line: 1 };
  }

  placeOf(at: number): { line: number; source: string } {
    const { report, line } = this.originOf(at);
    return { line, source: report.source };
  }

  /** Gives the warning, to show again when what it is about is accessed. */
  warn(at: number, text: string): string {
    const { report, line } = this.originOf(at);
    return report.warn(line, text);
  }

  fail(at: number, text: string): never {
    const { report, line } = this.originOf(at);
    return report.fail(line, text);
  }
}
