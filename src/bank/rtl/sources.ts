/** What can be told from the text of a design, before a simulator has seen it. */
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { badInput } from '../../errors.js';
import { readUserFile, suggest } from '../../text.js';
import type { RtlOptions } from './options.js';

const NOT_CODE = /\/\/[^\n]*|\/\*[^]*?\*\/|"(?:[^"\\\n]|\\.)*"/g;

export class Sources {
  /** Absolute, so that none is taken for a simulator's option. */
  readonly files: readonly string[];
  /** Where `include` looks. */
  readonly folders: readonly string[];
  /** Each file that is named or included, by its path. */
  readonly contents = new Map<string, Buffer>();
  /** All of it, without comments and strings. */
  readonly #code: string;

  constructor({ files, folders }: RtlOptions) {
    const vhdl = files.find((file) => /\.vhdl?$/i.test(file));
    if (vhdl) throw badInput(`${vhdl} is VHDL; "ghdl synth --out=verilog" makes Verilog of it`);
    this.files = files.map((file) => resolve(file));
    this.folders = [
      ...new Set([...this.files.map(dirname), ...folders.map((folder) => resolve(folder))]),
    ];
    for (const path of this.files) this.#add(path);
    this.#code = [...this.contents.values()]
      .map((bytes) => bytes.toString('latin1').replace(NOT_CODE, ' '))
      .join('\n');
  }

  #add(path: string): void {
    if (this.contents.has(path)) return;
    const bytes = readUserFile(path);
    this.contents.set(path, bytes);
    for (const [, name = ''] of bytes.toString().matchAll(/`include\s*"([^"\n]+)"/g)) {
      const choices = [
        resolve(name),
        ...[dirname(path), ...this.folders].map((folder) => join(folder, name)),
      ];
      for (const choice of choices.filter((item) => existsSync(item))) this.#add(choice);
    }
  }

  /** The modules that may be the top: those that have ports, and that no such module uses. */
  tops(wanted: string | undefined): string[] {
    const modules = [
      ...this.#code.matchAll(/\bmodule\s+(?:automatic\s+)?(\w+)([^]*?)\bendmodule\b/g),
    ];
    const names = modules.map(([, name = '']) => name);
    if (wanted !== undefined && !names.includes(wanted))
      throw badInput(`these files have no module "${wanted}"${suggest(wanted, names)}`);
    if (wanted !== undefined) return [wanted];

    const withPorts = modules.filter(([, , body = '']) => !/^\s*(\(\s*\)\s*)?;/.test(body));
    const used = new Set(
      withPorts.flatMap(([, , body = '']) => body.match(/\b\w+(?=\s*#|\s+\w+\s*[([])/g) ?? []),
    );
    return [...new Set(withPorts.map(([, name = '']) => name))].filter((name) => !used.has(name));
  }

  /** The lowest bit of a port, if its declaration has a plain number for that. */
  lowestBit(port: string): number {
    const declared = new RegExp(
      `\\binput\\b[^;,()]*?\\[[^\\]]*:\\s*(\\d+)\\s*\\]\\s*${port}\\b`,
    ).exec(this.#code);
    return Number(declared?.[1] ?? 0);
  }

  /** Whether the design throws away the low bits of an address, as it would those of a byte address. */
  dropsLowBits(port: string): boolean {
    return new RegExp(`\\b${port}\\s*(>>|\\[[^\\]]*:\\s*[1-3]\\s*\\]|\\[\\s*[1-3]\\s*\\+:)`).test(
      this.#code,
    );
  }
}
