/** How a stock core is described: what names it, and how its parameters change its registers. */
import type { PioOptions } from '../../../bank/pio/options.js';
import type { Layout } from './layout.js';

export interface Parameter {
  /** Without one, a design that does not state the parameter leaves it unknown. */
  readonly usual?: bigint;
  readonly accepts: (value: bigint) => boolean;
  /** What `accepts` wants, as in `1 to 32`. */
  readonly wanted: string;
  /** Its names in other tools, where they differ by more than prefix, case and punctuation. */
  readonly aliases?: readonly string[];
}

export type Values<P extends string> = Readonly<Record<P, bigint | undefined>>;

export interface Core<P extends string = string> {
  /** The vendor's name for the component, and that of its file in the package's `cores` folder. */
  readonly name: string;
  /** Its component types and compatible strings. */
  readonly matches: RegExp;
  readonly parameters: Readonly<Record<P, Parameter>>;
  /** For a core with several slaves: each one's name, and the other names that it goes by. */
  readonly ports?: Readonly<Record<string, RegExp>>;
  /** Which block of the file to use. The default is the port's namesake, or the first. */
  blockFor?(values: Values<P>, port: string | undefined): string | undefined;
  /** For a core that the `Pio` class and the driver serve. */
  pio?(values: Values<P>): PioOptions;
  tailor(layout: Layout, values: Values<P>): void;
}

/** Keeps the names of the parameters for `tailor`'s type check. */
export const defineCore = <P extends string>(core: Core<P>): Core => core;

export function range(low: number, high: number, usual?: number, ...aliases: string[]): Parameter {
  return {
    usual: usual === undefined ? undefined : BigInt(usual),
    accepts: (value) => value >= low && value <= high,
    wanted: `${low} to ${high}`,
    aliases,
  };
}

export function flag(usual: boolean, ...aliases: string[]): Parameter {
  return { ...range(0, 1, Number(usual), ...aliases), wanted: 'true or false' };
}

/** Tools print a word with its top bit set as a negative number too. */
export function word(bits: number, usual?: bigint): Parameter {
  return {
    usual,
    accepts: (value) => [BigInt.asUintN(bits, value), BigInt.asIntN(bits, value)].includes(value),
    wanted: `a number of ${bits} bits`,
  };
}
