/** How to read a map's file. Each is also a command-line option, and a key beside `file` in a map. */
import { checkOptions, describeType } from '../../options.js';

export interface LoadOptions {
  /** Of several in a design: the master, memory map or addrmap whose addresses to use. */
  readonly master?: string | undefined;
  /** For text that is not UTF-8 and does not say so, such as `shift_jis`. */
  readonly encoding?: string | undefined;
  /** For a table: which column has what, as in `register=Name,offset=B`. */
  readonly columns?: string | Readonly<Record<string, string>> | undefined;
  /** For a table: what its offsets count. */
  readonly offsets?: 'byte' | 'word' | (string & {}) | undefined;
  /** For a table: what an address or a reset value is, if it has no prefix. */
  readonly radix?: 'hex' | 'decimal' | (string & {}) | undefined;
  /** For a workbook: the one sheet to read. */
  readonly sheet?: string | undefined;
  /** For SystemRDL: files to compile first, in this order. */
  readonly before?: readonly string[] | undefined;
  /** For SystemRDL: macros, each as NAME or NAME=TEXT. */
  readonly define?: readonly string[] | undefined;
  /** For SystemRDL and IP-XACT: more folders in which to look for files. */
  readonly search?: readonly string[] | undefined;
}

type Flag = readonly [flags: string, help: string, times?: 'many'];

const FLAGS: Readonly<Record<keyof LoadOptions, Flag>> = {
  master: ['--master <name>', 'of several in a design, the master whose addresses to use'],
  encoding: ['--encoding <name>', 'for a map that is not UTF-8 and does not say so'],
  columns: ['--columns <list>', "a table's columns, as in register=Name,offset=B"],
  offsets: ['--offsets <unit>', "what a table's offsets count: byte or word"],
  radix: ['--radix <radix>', "what a table's bare numbers are: hex or decimal"],
  sheet: ['--sheet <name>', 'the one sheet of a workbook to read'],
  before: ['--before <file>', 'SystemRDL to compile first', 'many'],
  define: ['--define <name=text>', 'a macro for SystemRDL', 'many'],
  search: ['--search <folder>', 'where else to look for included files', 'many'],
};

export const LOAD_FLAGS = Object.values(FLAGS);
export const LOAD_KEYS = Object.keys(FLAGS) as (keyof LoadOptions)[];
export const LIST_KEYS: readonly string[] = LOAD_KEYS.filter((key) => FLAGS[key][2]);

export function checkLoadOptions(options: LoadOptions): LoadOptions {
  checkOptions(options, LOAD_KEYS);
  for (const key of LOAD_KEYS) {
    const [value, isList] = [options[key], LIST_KEYS.includes(key)];
    const items: unknown =
      key === 'columns' && typeof value === 'object'
        ? Object.values(value)
        : isList
          ? value
          : [value];
    if (
      value !== undefined &&
      !(Array.isArray(items) && items.every((item) => typeof item === 'string'))
    )
      throw new TypeError(
        `${key} must be ${isList ? 'an array of strings' : 'a string'}, not ${describeType(value)}`,
      );
  }
  return options;
}

/** Those among a command's options. */
export function loadOptionsOf(options: Readonly<Record<string, unknown>>): LoadOptions {
  return Object.fromEntries(
    LOAD_KEYS.flatMap((key) => (options[key] === undefined ? [] : [[key, options[key]]])),
  );
}
