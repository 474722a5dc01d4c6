/** The Value Change Dump format of IEEE 1364, which waveform viewers read. */
import type { Value } from '../../bank/types.js';
import { extractBits } from '../../map/field-values.js';
import type { FieldModel } from '../../map/model.js';
import { isQuantity, quantityOf } from '../../map/quantity.js';
import type { Reference } from '../../map/references.js';
import { readableFields } from '../decode.js';

interface Signal {
  readonly scopes: readonly string[];
  readonly name: string;
  readonly field: FieldModel;
  /** Which reference's register it is part of. */
  readonly row: number;
  /** It is the field's quantity, and not its bits. */
  readonly isReal?: boolean;
}

/** Codes are numbers in base 94, written with the printable characters. */
function codeOf(index: number): string {
  return (
    String.fromCharCode(33 + (index % 94)) + (index < 94 ? '' : codeOf(Math.floor(index / 94) - 1))
  );
}

const identifier = (name: string): string => name.replace(/\W/g, '_').replace(/^(?=\d)/, '_');

function signalsOf({ register, field, isWhole, text }: Reference, row: number): Signal[] {
  const path = register.path.split('.');
  if (field.name) return [{ scopes: path, name: field.name, field, row }];
  const own = { scopes: path.slice(0, -1), name: isWhole ? register.model.name : text, field, row };
  const parts = isWhole ? readableFields(register.model) : [];
  return [own, ...parts.map((part) => ({ scopes: path, name: part.name, field: part, row }))];
}

export class VcdWriter {
  readonly #signals: Signal[];
  readonly #last: (bigint | 'x')[] = [];
  #lastTime = -1;

  constructor(references: readonly Reference[]) {
    this.#signals = references.flatMap(signalsOf).flatMap((signal) => {
      const name = `${signal.name}_${signal.field.unit ?? 'value'}`;
      return isQuantity(signal.field) ? [signal, { ...signal, name, isReal: true }] : signal;
    });
  }

  header(): string {
    const lines = [
      `$date ${new Date().toISOString()} $end`,
      '$version pioctl $end',
      '$timescale 1 us $end',
    ];
    let open: readonly string[] = [];
    const enter = (scopes: readonly string[]): void => {
      const differing = open.findIndex((name, i) => name !== scopes[i]);
      const shared = differing < 0 ? open.length : differing;
      lines.push(...open.slice(shared).map(() => '$upscope $end'));
      lines.push(...scopes.slice(shared).map((name) => `$scope module ${identifier(name)} $end`));
      open = scopes;
    };
    for (const [i, { scopes, name, field, isReal }] of this.#signals.entries()) {
      enter(['board', ...scopes]);
      const type = isReal ? 'real 64' : `wire ${field.width}`;
      lines.push(`$var ${type} ${codeOf(i)} ${identifier(name)} $end`);
    }
    enter([]);
    return `${lines.join('\n')}\n$enddefinitions $end\n`;
  }

  /** `values` has each reference's register, or undefined if that is not known. A sample with no change still marks its time if `isLast`. */
  sample(seconds: number, values: readonly (Value | undefined)[], isLast = false): string {
    const changes = this.#signals.flatMap(({ field, row, isReal }, i) => {
      const value = values[row];
      const bits = value === undefined ? 'x' : extractBits(field, value);
      if (bits === this.#last[i]) return [];
      this.#last[i] = bits;
      if (isReal) return `r${bits === 'x' ? 'nan' : quantityOf(field, bits)} ${codeOf(i)}\n`;
      return field.width === 1 ? `${bits}${codeOf(i)}\n` : `b${bits.toString(2)} ${codeOf(i)}\n`;
    });
    if (changes.length === 0 && !isLast) return '';
    this.#lastTime = Math.max(this.#lastTime + 1, Math.round(seconds * 1e6));
    return `#${this.#lastTime}\n${changes.join('')}`;
  }
}
