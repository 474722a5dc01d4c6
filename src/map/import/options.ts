/** How to read a map's file. Each is also a command-line option, and a key beside `file` in a map. */

export interface LoadOptions {
  /** For a .sopcinfo with several: the module, or MODULE.INTERFACE, whose addresses to use. */
  readonly master?: string | undefined;
  /** For text that is not UTF-8 and does not say so, such as `shift_jis`. */
  readonly encoding?: string | undefined;
}

const FLAGS: Readonly<Record<keyof LoadOptions, readonly [flags: string, help: string]>> = {
  master: ['--master <name>', 'for a .sopcinfo: the master whose addresses to use'],
  encoding: ['--encoding <name>', 'for a map that is not UTF-8 and does not say so'],
};

export const LOAD_FLAGS = Object.values(FLAGS);
export const LOAD_KEYS = Object.keys(FLAGS) as (keyof LoadOptions)[];

/** Those that a command's call, or anything like one, gives. */
export function loadOptionsOf(call: {
  text(name: keyof LoadOptions): string | undefined;
}): LoadOptions {
  const entries = LOAD_KEYS.map((key) => [key, call.text(key)] as const);
  return Object.fromEntries(entries.filter(([, text]) => text !== undefined));
}
