/** The samples behind the plots. */
import type { Value } from '../../bank/types.js';
import { extractBits } from '../../map/field-values.js';
import { isQuantity, numberOf, quantityOf } from '../../map/quantity.js';
import { labelOf, type Reference } from '../../map/references.js';
import { VcdWriter } from '../watch/vcd.js';

const MOST_SAMPLES = 100_000;

interface Sample {
  readonly seconds: number;
  /** By a reference's place. A read that failed is undefined. */
  readonly values: ReadonlyMap<string, Value | undefined>;
}

/** A spreadsheet would run a cell that starts as a formula does. */
const heading = (text: string): string =>
  `"${text.replace(/^(?=[-=+@])/, "'").replaceAll('"', '""')}"`;

function cell({ field }: Reference, value: Value | undefined): string {
  if (value === undefined) return '';
  return String((isQuantity(field) ? quantityOf : numberOf)(field, extractBits(field, value)));
}

export class Recording {
  readonly #samples: Sample[] = [];

  add(sample: Sample): void {
    if (this.#samples.push(sample) > 1.1 * MOST_SAMPLES)
      this.#samples.splice(0, this.#samples.length - MOST_SAMPLES);
  }

  /** Nothing is known from then until the next sample. */
  addGap(seconds: number): void {
    const places = [...(this.#samples.at(-1)?.values.keys() ?? [])];
    this.add({ seconds, values: new Map(places.map((place) => [place, undefined])) });
  }

  /** Times count from the first row. */
  #rows(
    references: readonly Reference[],
    since: number,
  ): [seconds: number, values: (Value | undefined)[]][] {
    const chosen = this.#samples.filter(
      ({ seconds, values }) =>
        seconds >= since && references.some(({ place }) => values.has(place)),
    );
    const start = chosen[0]?.seconds ?? 0;
    return chosen.map(({ seconds, values }) => [
      seconds - start,
      references.map(({ place }) => values.get(place)),
    ]);
  }

  csv(references: readonly Reference[], since: number): string {
    const headings = references.map((item) =>
      heading(labelOf(item) + (item.field.unit ? ` (${item.field.unit})` : '')),
    );
    const rows = this.#rows(references, since).map(([seconds, values]) => [
      seconds.toFixed(6),
      ...references.map((item, i) => cell(item, values[i])),
    ]);
    return [['seconds', ...headings], ...rows].map((row) => `${row.join()}\n`).join('');
  }

  vcd(references: readonly Reference[], since: number): string {
    const writer = new VcdWriter(references);
    const rows = this.#rows(references, since);
    return (
      writer.header() +
      rows
        .map(([seconds, values], i) => writer.sample(seconds, values, i === rows.length - 1))
        .join('')
    );
  }
}
