/** Every kind of target. Each loads on first use. */
import { badInput, hasCode, messageOf } from '../../errors.js';
import type { Target, TargetKind, Traits } from '../target.js';

interface Module {
  readonly kind: TargetKind;
}

const KINDS: Readonly<Record<string, () => Module>> = {
  dev: () => require('./dev.js') as Module,
  mem: () => require('./mem.js') as Module,
  uio: () => require('./uio.js') as Module,
  file: () => require('./file.js') as Module,
  i2c: () => require('./i2c.js') as Module,
  spi: () => require('./spi.js') as Module,
  pci: () => require('./pci.js') as Module,
  openocd: () => require('./openocd.js') as Module,
  rtl: () => require('./rtl.js') as Module,
  sim: () => require('./sim.js') as Module,
};

export const loadRemote = (): typeof import('../backends/remote.js') =>
  require('../backends/remote.js') as typeof import('../backends/remote.js');

const REGISTERED = Symbol.for('pioctl.targets');

/** The command line is a bundle with its own copy of this file, and must see what a module adds. */
export const registered = ((globalThis as { [REGISTERED]?: Map<string, TargetKind> })[
  REGISTERED
] ??= new Map<string, TargetKind>());

export function schemes(): string[] {
  return [...Object.keys(KINDS), ...registered.keys()];
}

function kindOf(scheme: string): TargetKind | undefined {
  return Object.hasOwn(KINDS, scheme) ? KINDS[scheme]?.().kind : registered.get(scheme);
}

function forms(): string {
  const all = schemes().map((scheme) => kindOf(scheme)?.syntax ?? `${scheme}:`);
  return `${all.slice(0, -1).join(', ')} or ${all.at(-1) ?? ''}`;
}

function traitsOf(kind: TargetKind, rest: string, text: string): Traits {
  try {
    return { ...kind, ...kind.parse?.(rest) };
  } catch (error) {
    if (hasCode(error, 'BAD_INPUT')) throw error;
    throw badInput(`"${text}": ${messageOf(error)}`, { cause: error });
  }
}

export function parseTarget(text: string): Target {
  if (typeof text !== 'string') throw new TypeError(`a target is a string: ${forms()}`);
  if (text.includes('\0')) throw badInput('a target cannot hold a NUL character');
  const full = text.replace(/^(?:\/dev\/pioctl\/|\\\\[.?]\\pioctl\\)(?=.)/i, 'dev:');
  const [, word = '', rest = ''] = /^([\w-]+):(.*)$/s.exec(full) ?? [];
  const scheme = word.toLowerCase();
  const kind = kindOf(scheme);
  if (!kind) throw badInput(`"${text}" is not a target; use ${forms()}`);

  const { layout = 'bank', width = 32, endian = 'little', ...more } = traitsOf(kind, rest, text);
  return { ...more, scheme, rest, kind, layout, width, endian };
}

/** For a target in a script, whose files may be beside that script. */
export function relocateTarget(text: string, find: (path: string) => string): string {
  const { scheme, rest, kind } = parseTarget(text);
  return kind.relocate ? `${scheme}:${kind.relocate(rest, find)}` : text;
}
