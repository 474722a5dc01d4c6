/** A component's properties. Each is evaluated when it is asked for; most concern only the hardware. */
import { describeValue, evaluate } from './evaluate.js';
import type { Scope } from './scope.js';
import type { Expression } from './syntax.js';
import { numberOf, truth, type Value, WORDS } from './values.js';

export interface Setting {
  readonly at: number;
  readonly value: Expression | null;
  readonly scope: Scope;
}

/** Those that say where a register is, or what an access does. A slip in one of these must not pass. */
export const VITAL = (
  'accesswidth addressing alignment bigendian bridge encode fieldwidth ispresent littleendian lsb0 ' +
  'mementries memwidth msb0 onread onwrite rclr regwidth reset rset sw woclr woset'
).split(' ');

export const STANDARD = new Set([
  ...VITAL,
  ...(
    'activehigh activelow anded async constraint_disable counter cpuif_reset decr decrsaturate ' +
    'decrthreshold decrvalue decrwidth desc dontcompare donttest enable errextbus field_reset halt ' +
    'haltenable haltmask hdl_path hdl_path_gate hdl_path_gate_slice hdl_path_slice hw hwclr hwenable ' +
    'hwmask hwset incr incrsaturate incrthreshold incrvalue incrwidth intr mask name next ored ' +
    'overflow paritycheck precedence resetsignal rsvdset rsvdsetX saturate shared sharedextbus ' +
    'signalwidth singlepulse sticky stickybit swacc swmod swwe swwel sync threshold underflow we wel xored'
  ).split(' '),
]);

/** Each set is one choice, so setting one of its properties drops the others. */
const RIVALS = [
  ['onread', 'rclr', 'rset'],
  ['onwrite', 'woclr', 'woset'],
  ['msb0', 'lsb0'],
  ['bigendian', 'littleendian'],
];
const RIVALS_OF = new Map(RIVALS.flatMap((names) => names.map((name) => [name, names])));

export class Properties {
  readonly #settings: Map<string, Setting>;

  constructor(from?: Properties) {
    this.#settings = new Map(from && from.#settings);
  }

  set(name: string, setting: Setting): this {
    for (const rival of RIVALS_OF.get(name) ?? []) this.#settings.delete(rival);
    this.#settings.set(name, setting);
    return this;
  }

  has(name: string): boolean {
    return this.#settings.has(name);
  }

  value(name: string): Value | undefined {
    const setting = this.#settings.get(name);
    return setting && (setting.value ? evaluate(setting.value, setting.scope) : truth(true));
  }

  fail(name: string, wanted: string): never {
    const { at, scope } = this.#settings.get(name) as Setting;
    return scope.source.fail(
      at,
      `${name} must be ${wanted}, not ${describeValue(this.value(name) as Value)}`,
    );
  }

  number(name: string): bigint | undefined {
    const value = this.value(name);
    return value && (value.is === 'integer' ? numberOf(value) : this.fail(name, 'a number'));
  }

  flag(name: string): boolean | undefined {
    const value = this.value(name);
    return (
      value && (value.is === 'integer' ? numberOf(value) !== 0n : this.fail(name, 'true or false'))
    );
  }

  text(name: string): string | undefined {
    const value = this.value(name);
    return value?.is === 'text' ? value.text : undefined;
  }

  word<K extends keyof typeof WORDS>(name: K): (typeof WORDS)[K][number] | undefined {
    const value = this.value(name);
    const choices: readonly (typeof WORDS)[K][number][] = WORDS[name];
    const word = choices.find((choice) => value?.is === 'word' && value.text === choice);
    return value && (word ?? this.fail(name, `one of ${choices.join(', ')}`));
  }

  /** A power of two, from `least` to `most`. */
  power(name: string, least: number, most: number): number | undefined {
    const number = this.number(name);
    if (number === undefined) return undefined;
    if (number >= least && number <= most && !(number & (number - 1n))) return Number(number);
    return this.fail(name, `a power of two from ${least} to ${most}`);
  }
}
