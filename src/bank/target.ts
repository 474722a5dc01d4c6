import { badInput } from '../errors.js';
import { parseNumber, parseSize } from '../numbers.js';
import { type I2cTarget, parseI2c } from './i2c/target.js';
import type { Addressing } from './types.js';

/** Part of an address space or of a file. */
export interface Window {
  readonly address: bigint;
  readonly size: number;
  /** What traces and errors call it. */
  readonly name?: string | undefined;
  /** For a simulated chip. Each of its registers takes 8 bytes if offsets count registers. */
  readonly addressing?: Addressing | undefined;
}

/** A bare `dev:` or `mem:` has no name, path or window; a map supplies them. */
export type Target =
  | { readonly kind: 'dev'; readonly name?: string; readonly path?: string }
  | { readonly kind: 'mem'; readonly window?: Window }
  | { readonly kind: 'uio'; readonly name: string; readonly map: number }
  | { readonly kind: 'file'; readonly path: string }
  | I2cTarget
  | { readonly kind: 'sim' };

const FORMS = 'dev:NAME, mem:ADDRESS+SIZE, uio:NAME, file:PATH, i2c:BUS:ADDRESS or sim:';

export const BANK_NAME = /^\w[\w.-]{0,62}$/;

function parseDev(rest: string): Target {
  if (rest === '') return { kind: 'dev' };
  if (/^[/\\]/.test(rest)) return { kind: 'dev', path: rest };
  if (BANK_NAME.test(rest)) return { kind: 'dev', name: rest };
  throw badInput(
    `"${rest}" is not a bank's name, which has only letters, digits, "_", "-" and "."`,
  );
}

function parseMem(rest: string): Target {
  if (rest === '') return { kind: 'mem' };
  const [address, size, extra] = rest.split('+');
  if (address === undefined || size === undefined || extra !== undefined) {
    throw badInput(`"mem:${rest}" needs an address and a size, like mem:0xFF200000+0x1000`);
  }
  const window = { address: parseNumber(address, 'address'), size: parseSize(size, 'size') };
  if (window.size === 0) throw badInput(`"mem:${rest}" has a size of 0`);
  if (window.address + BigInt(window.size) > 1n << 63n) {
    throw badInput(`"mem:${rest}" ends past the highest physical address`);
  }
  return { kind: 'mem', window };
}

function parseUio(rest: string): Target {
  const [, name = rest, map = '0'] = /^(.+):(\d{1,3})$/.exec(rest) ?? [];
  if (name === '') throw badInput('"uio:" needs a name or a number, like uio:0');
  return { kind: 'uio', name, map: Number(map) };
}

export function parseTarget(text: string): Target {
  if (typeof text !== 'string') throw new TypeError(`a target is a string: ${FORMS}`);
  const bank = /^(?:\/dev\/pioctl\/|\\\\[.?]\\pioctl\\)(.+)/i.exec(text)?.[1];
  if (bank !== undefined) return parseDev(bank);

  const [, scheme = '', rest = ''] = /^(\w+):(.*)$/s.exec(text) ?? [];
  const kind = scheme.toLowerCase();
  if (text.includes('\0')) throw badInput('a target cannot hold a NUL character');
  if (kind === 'dev') return parseDev(rest);
  if (kind === 'mem') return parseMem(rest);
  if (kind === 'uio') return parseUio(rest);
  if (kind === 'i2c') return parseI2c(rest);
  if (kind === 'file' && rest !== '') return { kind, path: rest };
  if (kind === 'sim' && rest === '') return { kind };
  throw badInput(`"${text}" is not a target; use ${FORMS}`);
}
