/** What can be told from the text of a design, once a simulator has applied its macros. */
import { badInput } from '../../errors.js';
import { suggest } from '../../text.js';

const NOT_CODE = /\/\/[^\n]*|\/\*[^]*?\*\/|"(?:[^"\\\n]|\\.)*"/g;

export class Code {
  /** Without comments and strings. */
  readonly #text: string;

  constructor(text: string) {
    this.#text = text.replace(NOT_CODE, ' ');
  }

  #modules(): { name: string; body: string }[] {
    const found = this.#text.matchAll(/\bmodule\s+(?:automatic\s+)?(\w+)([^]*?)\bendmodule\b/g);
    return [...found].map(([, name = '', body = '']) => ({ name, body }));
  }

  /** The modules that may be the top: those that have ports, and that no such module uses. */
  tops(wanted: string | undefined): string[] {
    const modules = this.#modules();
    const names = modules.map(({ name }) => name);
    if (wanted !== undefined && !names.includes(wanted))
      throw badInput(`these files have no module "${wanted}"${suggest(wanted, names)}`);
    if (wanted !== undefined) return [wanted];

    const withPorts = modules.filter(({ body }) => !/^\s*(\(\s*\)\s*)?;/.test(body));
    const used = new Set(
      withPorts.flatMap(({ body }) => body.match(/\b\w+(?=\s*#|\s+\w+\s*[([])/g) ?? []),
    );
    return [...new Set(withPorts.map(({ name }) => name))].filter((name) => !used.has(name));
  }

  parametersOf(top: string): string[] {
    const body = this.#modules().find(({ name }) => name === top)?.body ?? '';
    const lists = body.match(/\bparameter\b[^]*?(;|\b(localparam|input|output|inout)\b)/g) ?? [];
    return lists.flatMap((list) => list.match(/\w+(?=\s*=[^=])/g) ?? []);
  }

  /** The lowest bit of a port, if its declaration has a plain number for that. */
  lowestBit(port: string): number {
    const declared = new RegExp(
      `\\binput\\b[^;,()]*?\\[[^\\]]*:\\s*(\\d+)\\s*\\]\\s*${port}\\b`,
    ).exec(this.#text);
    return Number(declared?.[1] ?? 0);
  }

  /** Whether the design throws away the low bits of an address, as it would those of a byte address. */
  dropsLowBits(port: string): boolean {
    return new RegExp(`\\b${port}\\s*(>>|\\[[^\\]]*:\\s*[1-3]\\s*\\]|\\[\\s*[1-3]\\s*\\+:)`).test(
      this.#text,
    );
  }
}
