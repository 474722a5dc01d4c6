/** Between line options and the kernel's flags. */
import { misuse } from '../errors.js';
import type { Input } from '../ioctl/layout.js';
import { bitMask } from '../numbers.js';
import { ATTRIBUTE, FLAG, type lineConfig } from './abi.js';

const CHOICES = {
  direction: { 'as-is': 0, input: FLAG.input, output: FLAG.output },
  bias: { 'pull-up': FLAG.biasPullUp, 'pull-down': FLAG.biasPullDown, disabled: FLAG.biasDisabled },
  drive: { 'push-pull': 0, 'open-drain': FLAG.openDrain, 'open-source': FLAG.openSource },
  edge: {
    both: FLAG.edgeRising | FLAG.edgeFalling,
    rising: FLAG.edgeRising,
    falling: FLAG.edgeFalling,
  },
} as const;

type Kind = keyof typeof CHOICES;
export type Choice<K extends Kind> = keyof (typeof CHOICES)[K];
export type Level = 0 | 1 | boolean;

export interface LineOptions {
  /** The default is `output` with `values` or `drive`, `input` with a bias, debounce or edge, and else `as-is`. */
  readonly direction?: Choice<'direction'> | undefined;
  /** The first level of each output. The default is 0. */
  readonly values?: readonly Level[] | undefined;
  readonly activeLow?: boolean | undefined;
  readonly bias?: Choice<'bias'> | undefined;
  readonly drive?: Choice<'drive'> | undefined;
  readonly debounceUs?: number | undefined;
  /** The edges that `events` reports. */
  readonly edge?: Choice<'edge'> | undefined;
  /** Who others are told has the lines. */
  readonly consumer?: string | undefined;
}

export function namesOf<K extends Kind>(kind: K): (Choice<K> & string)[] {
  return Object.keys(CHOICES[kind]) as (Choice<K> & string)[];
}

function flagFor(kind: Kind, choice: string | undefined): number {
  const flag =
    choice === undefined ? 0 : new Map<string, number>(Object.entries(CHOICES[kind])).get(choice);
  if (flag === undefined)
    throw misuse('INVALID', `${kind} must be one of ${namesOf(kind).join(', ')}`);
  return flag;
}

export function choiceIn<K extends Kind>(kind: K, flags: number): Choice<K> | undefined {
  return namesOf(kind).find((name) => {
    const flag = flagFor(kind, name);
    return flag !== 0 && (flags & flag) === flag;
  });
}

export function checkLevel(level: unknown): boolean {
  if (level === 0 || level === 1 || typeof level === 'boolean') return Boolean(level);
  throw misuse('VALUE_TOO_BIG', `a line's value is 0 or 1, not ${String(level)}`);
}

export function toBits(levels: readonly boolean[]): bigint {
  return levels.reduce((bits, level, i) => bits | (BigInt(level) << BigInt(i)), 0n);
}

export function flagsFor(options: LineOptions): number {
  const { bias, drive, edge, values, debounceUs } = options;
  const [needsOutput, needsInput] = [Boolean(values ?? drive), Boolean(edge ?? debounceUs)];
  const direction =
    options.direction ?? (needsOutput ? 'output' : needsInput || bias ? 'input' : 'as-is');
  if (needsOutput && direction !== 'output')
    throw misuse('INVALID', 'values and drive are for outputs');
  if (needsInput && direction !== 'input')
    throw misuse('INVALID', 'edges and debounce are for inputs');
  if (bias && direction === 'as-is') throw misuse('INVALID', 'a bias needs a direction');
  if (debounceUs !== undefined && debounceUs >>> 0 !== debounceUs) {
    throw misuse('INVALID', 'debounceUs must be a whole number of up to 32 bits');
  }
  return (
    flagFor('direction', direction) |
    flagFor('bias', bias) |
    flagFor('drive', drive) |
    flagFor('edge', edge) |
    (options.activeLow ? FLAG.activeLow : 0)
  );
}

/** `levels` has one for each line of the request. */
export function toConfig(
  options: LineOptions,
  levels: readonly boolean[],
): Input<typeof lineConfig> {
  const flags = flagsFor(options);
  const mask = bitMask(levels.length);
  const attrs = [];
  if (flags & FLAG.output)
    attrs.push({ attr: { id: ATTRIBUTE.outputValues, values: toBits(levels) }, mask });
  if (options.debounceUs)
    attrs.push({ attr: { id: ATTRIBUTE.debounce, values: options.debounceUs }, mask });
  return { flags, numAttrs: attrs.length, attrs };
}
