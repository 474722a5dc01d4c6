/** IP-XACT's numbers: scaled integers until 2009, and since then SystemVerilog expressions of parameters. */
import { evaluate, integerOf, type Names } from '../rdl/evaluate.js';
import { parseExpression } from '../rdl/parse.js';
import type { Expression } from '../rdl/syntax.js';
import { integer, type Value } from '../rdl/values.js';
import { LIMITS, type Report } from '../report.js';
import { childOf, type Element } from '../xml.js';

const SCALED = /^\+?(?:(?:0x|#)([\da-f]+)|(\d+))([kmgt])?$/i;

function parseScaled(text: string): bigint | undefined {
  const [, hex, decimal, scale] = SCALED.exec(text) ?? [];
  if (hex === undefined && decimal === undefined) return undefined;
  const power = scale ? 'kmgt'.indexOf(scale.toLowerCase()) + 1 : 0;
  return BigInt(decimal ?? `0x${hex ?? ''}`) << BigInt(10 * power);
}

export class Numbers {
  /** By ID; and by name, which some writers use instead. */
  readonly #parameters = new Map<string, Element>();
  readonly #values = new Map<Element, Value | undefined>();
  #depth = 0;

  constructor(private readonly report: Report) {}

  /** Takes in every parameter under an element, and every value that is set for one. */
  collect(element: Element): void {
    const { parameterId, referenceId } = element.attributes;
    const value = childOf(element, 'value');
    if (referenceId !== undefined) this.#parameters.set(referenceId, element);
    if (parameterId !== undefined && value) {
      for (const key of [parameterId, childOf(element, 'name')?.text.trim() ?? parameterId])
        if (!this.#parameters.has(key)) this.#parameters.set(key, value);
    }
    for (const child of element.children) this.collect(child);
  }

  #parse({ line, tag }: Element, text: string): [Expression, Names] {
    const source = {
      fail: (_: number, why: string): never =>
        this.report.fail(line, `<${tag}> "${text.slice(0, 200)}": ${why}`),
    };
    const names: Names = {
      source,
      value: (name) => this.#parameter(name),
      hasInstance: () => false,
      names: () => [...this.#parameters.keys()],
    };
    return [parseExpression(text, source), names];
  }

  #parameter(name: string): Value | undefined {
    const element = this.#parameters.get(name);
    if (!element) return undefined;
    if (this.#values.has(element))
      return (
        this.#values.get(element) ??
        this.report.fail(element.line, `the parameter ${name} depends on itself`)
      );
    if (++this.#depth > LIMITS.depth)
      this.report.fail(
        element.line,
        `parameters depend on each other past the limit of ${LIMITS.depth}`,
      );
    this.#values.set(element, undefined);
    const text = element.text.trim();
    const plain = parseScaled(text);
    let value = plain === undefined ? evaluate(...this.#parse(element, text)) : integer(plain);
    // Worked out now, since a chain of parameters would otherwise be worked out again at each use.
    if (value.is === 'integer')
      value = integer(value.at(Math.max(64, value.width)), Math.max(64, value.width));
    this.#values.set(element, value);
    this.#depth--;
    return value;
  }

  valueOf(element: Element): bigint | undefined {
    const text = element.text.trim();
    if (text === '') return undefined;
    if (/^'[01]$/.test(text)) return -BigInt(text.slice(1));
    // Vivado writes a string of bits in quotes.
    const bits = /^"([01]+)"$/.exec(text)?.[1];
    const plain = bits === undefined ? parseScaled(text) : BigInt(`0b${bits}`);
    if (plain !== undefined) return plain;
    const named = this.#parameter(text);
    const value = named?.is === 'integer' ? named : integerOf(...this.#parse(element, text));
    return value.at(Math.max(64, value.width));
  }

  integer(parent: Element | undefined, tag: string): bigint | undefined {
    const element = childOf(parent, tag);
    return element && this.valueOf(element);
  }

  /** A count, an offset or a width. Without a `fallback`, it must be there. */
  size(parent: Element, tag: string, fallback?: number): number {
    const value =
      this.integer(parent, tag) ??
      fallback ??
      this.report.fail(parent.line, `<${parent.tag}> has no <${tag}>`);
    if (value >= 0 && value < 2 ** 48) return Number(value);
    return this.report.fail(childOf(parent, tag)?.line, `<${tag}> is too large, or negative`);
  }
}
