/** The files of a design, with those that they include. */
import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { badInput } from '../../errors.js';
import { readUserFile } from '../../text.js';
import type { RtlOptions } from './options.js';

export class Sources {
  /** Absolute, so that none is taken for a simulator's option. */
  readonly files: readonly string[];
  /** Where `include` looks. */
  readonly folders: readonly string[];
  /** Each file that is named or included, by its path. */
  readonly contents = new Map<string, Buffer>();

  constructor({ files, folders }: RtlOptions) {
    const vhdl = files.find((file) => /\.vhdl?$/i.test(file));
    if (vhdl) throw badInput(`${vhdl} is VHDL; "ghdl synth --out=verilog" makes Verilog of it`);
    const stray = folders.find((path) => !existsSync(path) || !statSync(path).isDirectory());
    if (stray) throw badInput(`include=${stray} names no folder`);
    this.files = files.map((file) => resolve(file));
    this.folders = [
      ...new Set([...this.files.map(dirname), ...folders.map((folder) => resolve(folder))]),
    ];
    for (const path of this.files) this.#add(path);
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
}
