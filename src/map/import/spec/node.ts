/** Checked reading of a map's parts, from JavaScript values or from YAML's strings. */
import { tryParseNumber } from '../../../numbers.js';
import { suggest } from '../../../text.js';
import type { Report } from '../report.js';

export type LineFinder = (path: readonly string[]) => number | undefined;

const BOOLEANS = new Map([
  ['true', true],
  ['yes', true],
  ['false', false],
  ['no', false],
]);

export class SpecNode {
  constructor(
    private readonly value: unknown,
    readonly report: Report,
    private readonly lineOf: LineFinder,
    private readonly path: readonly string[] = [],
  ) {}

  get line(): number | undefined {
    return this.lineOf(this.path);
  }

  get name(): string {
    return this.path.at(-1) ?? '';
  }

  get isMapping(): boolean {
    return typeof this.value === 'object' && this.value !== null && !Array.isArray(this.value);
  }

  fail(text: string): never {
    return this.report.fail(this.line, `${this.path.join('.') || 'the map'}: ${text}`);
  }

  #child(key: string, value: unknown): SpecNode {
    return new SpecNode(value, this.report, this.lineOf, [...this.path, key]);
  }

  /** The members of a mapping. */
  entries(): SpecNode[] {
    if (!this.isMapping) this.fail('expected a mapping, with a name and a colon on each line');
    return Object.entries(this.value as object).map(([key, value]) => this.#child(key, value));
  }

  /** A mapping whose one member has some of this one's keys, at their own lines. */
  asMember(name: string, keys: readonly string[]): SpecNode {
    const kept = Object.entries(this.value as object).filter(([key]) =>
      keys.includes(key.toLowerCase()),
    );
    const lineOf: LineFinder = (path) => this.lineOf(path.slice(1));
    return new SpecNode({ [name]: Object.fromEntries(kept) }, this.report, lineOf);
  }

  /** The items of a list; a lone value is a list of one. */
  items(): SpecNode[] {
    if (!Array.isArray(this.value)) return [this];
    return this.value.map((value, index) => this.#child(String(index), value));
  }

  /** The members of a mapping that may have only these keys. Empty ones are left out. */
  keys<K extends string>(known: readonly K[]): Partial<Record<K, SpecNode>> {
    const found: Partial<Record<K, SpecNode>> = {};
    for (const node of this.entries()) {
      const lower = node.name.toLowerCase();
      const key = known.find((name) => name.toLowerCase() === lower);
      if (key === undefined) node.fail(`unknown key${suggest(node.name, known)}`);
      else if (found[key]) node.fail('this key is given twice');
      else if ((node.value ?? '') !== '') found[key] = node;
    }
    return found;
  }

  text(): string {
    const { value } = this;
    if (typeof value === 'string') return value;
    if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') {
      return String(value);
    }
    return this.fail('expected a single value');
  }

  integer(): bigint {
    if (typeof this.value === 'number' && !Number.isSafeInteger(this.value)) {
      this.fail(`${this.value} is not an exact integer; use a bigint or a string`);
    }
    const text = this.text().trim();
    if (/^-?0\d/.test(text) && Number(text) > 7) {
      this.fail(`${text} may be octal, decimal or hex; drop the leading 0, or write 0x`);
    }
    const size = tryParseNumber(text.replace(/^-|(?<=^-?\d+)\.0+$/g, ''));
    if (size === undefined) return this.fail(`"${text}" is not a number; write it like 0x1F or 31`);
    return text.startsWith('-') ? -size : size;
  }

  /** It may be a quotient, as in 3.3/4096. */
  number(): number {
    const parts = this.text().split('/');
    const [top = NaN, bottom = 1] = parts.map((part) => (part.trim() ? Number(part) : NaN));
    if (parts.length <= 2 && Number.isFinite(top / bottom)) return top / bottom;
    return this.fail(`"${this.text()}" is not a number; write it like 0.001, 1e-3 or 3.3/4096`);
  }

  unsigned(bits: number): bigint {
    const value = this.integer();
    if (BigInt.asUintN(bits, value) !== value)
      this.fail(`${this.text()} does not fit in ${bits} unsigned bits`);
    return value;
  }

  size(): number {
    return Number(this.unsigned(52));
  }

  boolean(): boolean {
    return BOOLEANS.get(this.text().toLowerCase()) ?? this.fail('expected true or false');
  }

  choice<T extends string | number>(choices: readonly T[]): T {
    const text =
      typeof choices[0] === 'number' ? String(this.integer()) : this.text().trim().toLowerCase();
    return (
      choices.find((choice) => String(choice) === text) ??
      this.fail(`"${this.text()}" is not one of ${choices.join(', ')}`)
    );
  }
}
