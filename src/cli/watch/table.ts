/** The live table of `watch`. */
import type { Value } from '../../bank/types.js';
import { fieldHex, fieldText } from '../../map/field-text.js';
import { extractBits } from '../../map/field-values.js';
import type { FieldModel } from '../../map/model.js';
import { isQuantity } from '../../map/quantity.js';
import { labelOf, type Reference } from '../../map/references.js';
import { readableFields } from '../decode.js';
import { hasColor, paint, type Terminal } from '../terminal.js';

/** How long a bit stays marked after it changes. */
const GLOW_SECONDS = 1;

interface Row {
  readonly label: string;
  readonly field: FieldModel;
  /** Which reference's register it shows. */
  readonly index: number;
  readonly isPart: boolean;
}

export class LiveTable {
  readonly #rows: Row[];
  /** For each reference's register, when each bit last changed. */
  readonly #changedAt: number[][];
  #values: readonly Value[] = [];
  #drawnLines = 0;

  constructor(
    references: readonly Reference[],
    private readonly terminal: Terminal,
  ) {
    this.#changedAt = references.map(() => []);
    this.#rows = references.flatMap((reference, index) => {
      const parts = reference.isWhole ? readableFields(reference.register.model) : [];
      const [only] = parts.length === 1 && parts[0]?.lsb === 0 && !parts[0].values ? parts : [];
      return [
        { label: labelOf(reference), field: only ?? reference.field, index, isPart: false },
        ...(only
          ? []
          : parts.map((field) => ({ label: `  ${field.name}`, field, index, isPart: true }))),
      ];
    });
  }

  record(seconds: number, values: readonly Value[]): void {
    values.forEach((value, index) => {
      const changes = BigInt(value) ^ BigInt(this.#values[index] ?? value);
      const times = this.#changedAt[index] ?? [];
      for (let bit = 0; changes >> BigInt(bit); bit++)
        if ((changes >> BigInt(bit)) & 1n) times[bit] = seconds;
    });
    this.#values = values;
  }

  #format({ label, field, index, isPart }: Row, seconds: number, labelWidth: number): string {
    const { terminal } = this;
    const value = this.#values[index] ?? 0;
    const glows = Array.from(
      { length: field.width },
      (_, i) => (this.#changedAt[index]?.[field.lsb + i] ?? -Infinity) > seconds - GLOW_SECONDS,
    );
    const hasChanged = glows.includes(true);
    const start = `${hasChanged && !hasColor(terminal) ? '*' : ' '} ${label.padEnd(labelWidth)}  `;
    if (isPart)
      return (
        start +
        (hasChanged ? paint(terminal, 'changed', fieldText(field, value)) : fieldText(field, value))
      );

    const bits = extractBits(field, value);
    const digits = glows.map((isNew, i) => {
      const digit = String((bits >> BigInt(i)) & 1n);
      return (
        (isNew ? paint(terminal, 'changed', digit) : digit) + (i > 0 && i % 4 === 0 ? ' ' : '')
      );
    });
    const text = ((field.values ?? isQuantity(field)) ? fieldText : fieldHex)(field, value);
    return `${start}${text.padEnd(10)}  ${digits.reverse().join('')}`;
  }

  /** Draws over the last drawing. Long lines are cut, so that none wraps and spoils the count. */
  draw(seconds: number, samples: number): void {
    const room = Math.max(1, (this.terminal.rows || Infinity) - 2);
    const shown =
      this.#rows.length > room ? this.#rows.filter(({ isPart }) => !isPart) : this.#rows;
    const labelWidth = shown
      .slice(0, room)
      .reduce((width, { label }) => Math.max(width, label.length), 0);
    const hidden = shown.length > room ? `, ${shown.length - room} more rows do not fit` : '';
    const lines = [
      ...shown.slice(0, room).map((row) => this.#format(row, seconds, labelWidth)),
      paint(
        this.terminal,
        'dim',
        `  ${seconds.toFixed(1)} s, ${samples} samples${hidden}; Ctrl-C stops`,
      ),
    ];
    const up = this.#drawnLines ? `\r\x1b[${this.#drawnLines}A` : '';
    this.terminal.out(
      `${up}\x1b[?7l${lines.map((line) => `${line}\x1b[K\n`).join('')}\x1b[?7h\x1b[J`,
    );
    this.#drawnLines = lines.length;
  }
}
