/** A register's fields: their bits, their access and their values. */
import { bitMask } from '../../../numbers.js';
import type { Behaviour } from '../../access.js';
import { type FieldModel, type Marks, sortValues } from '../../model.js';
import { describe } from '../report.js';
import type { Wide } from '../words.js';
import { numberIn } from './evaluate.js';
import { childrenOf, settle, type Settled } from './overrides.js';
import type { Properties } from './properties.js';
import type { Source } from './source.js';
import { ON_READ, ON_WRITE } from './values.js';

interface Field {
  readonly model: FieldModel;
  /** Undefined if it has none, or takes it from a signal. */
  readonly reset: bigint | undefined;
}

/** Without the marks of its formatting language, such as [b] and [br]. */
export function descriptionOf(properties: Properties): string | undefined {
  const text = properties.text('desc') ?? properties.text('name');
  if (!text?.includes('[')) return describe(text);
  const plain = text
    .replace(/\[(br|sp|\*|\/?(p|list(=\w)?))\]/g, ' ')
    .replace(/\[\/?(b|i|u|code|quote|(color|size|url|email|img)(=[^\]]*)?)\]/g, '')
    .replace(/\[([lr])b\]/g, (_, side) => (side === 'l' ? '[' : ']'));
  return describe(plain);
}

function behaviourOf(properties: Properties): Behaviour {
  const rights = properties.word('sw') ?? 'rw';
  const flagged = <T extends string>(names: readonly T[]): T | undefined =>
    names.find((name) => properties.flag(name));
  const onRead = properties.word('onread') ?? flagged(['rclr', 'rset'] as const);
  const onWrite = properties.word('onwrite') ?? flagged(['woclr', 'woset'] as const);
  // What a `wuser` write does is not said, so its bits are never written back.
  const plain = onWrite === 'wuser' ? 'separate' : 'plain';
  const write = onWrite && onWrite !== 'wuser' ? ON_WRITE[onWrite] : 'store';
  return {
    read: rights.includes('r') ? (onRead ? ON_READ[onRead] : plain) : 'none',
    write: rights.includes('w') ? write : 'ignore',
  };
}

/** `hw` has a default that few mean, so it counts only where it is stated. */
function marksOf(properties: Properties, { write }: Behaviour): Marks {
  const isOn = (name: string): boolean =>
    properties.has(name) &&
    (properties.value(name)?.is !== 'integer' || properties.flag(name) === true);
  const hw = properties.value('hw');
  const isContested =
    (hw?.is === 'word' && hw.text.includes('w')) ||
    ['hwset', 'hwclr', 'singlepulse', 'swwe', 'swwel'].some(isOn);
  const isOnce = properties.word('sw')?.endsWith('1') === true;
  return {
    volatile:
      isOn('counter') || isOn('dontcompare') || (write === 'store' && isContested) || undefined,
    dangerous: isOn('donttest') || isOnce || undefined,
  };
}

/** `[A:B]` as it was written; or else only the width. */
function shapeOf({ child: { instance, scope }, properties }: Settled): {
  width: number;
  range?: [number, number];
} {
  const [first, second] = (instance.suffixes[0] ?? []).map(
    (item) => item && Number(numberIn(item, scope)),
  );
  const stated = properties.number('fieldwidth');
  const range: [number, number] | undefined =
    second === null || second === undefined ? undefined : [first ?? 0, second];
  const width = range ? Math.abs(range[0] - range[1]) + 1 : (first ?? Number(stated ?? 1));
  if (width < 1) scope.source.fail(instance.at, `${instance.name} has no bits`);
  if (stated !== undefined && Number(stated) !== width)
    scope.source.fail(
      instance.at,
      `${instance.name} has ${width} bits, but its fieldwidth is ${stated}`,
    );
  return { width, range };
}

function toField(
  { child, properties }: Settled,
  lsb: number,
  width: number,
  isMsb0: boolean,
  source: Source,
): Field {
  const { at, name } = child.instance;
  const stated =
    properties.value('reset')?.is === 'signal' ? undefined : properties.number('reset');
  if (stated !== undefined && stated > bitMask(width))
    source.fail(at, `the reset value of ${name}, ${stated}, does not fit in ${width} bits`);
  const encode = properties.value('encode');
  const entries =
    encode && (encode.is === 'enum' ? encode.entries : properties.fail('encode', 'an enum'));
  const behaviour = behaviourOf(properties);
  const isStrobed =
    properties.flag('swacc') && behaviour.read === 'plain' && behaviour.write === 'ignore';
  const fraction =
    properties.number('fracwidth') ??
    BigInt(width) - (properties.number('intwidth') ?? BigInt(width));

  const model: FieldModel = {
    name,
    description: descriptionOf(properties),
    ...source.placeOf(at),
    lsb,
    width,
    ...behaviour,
    values:
      entries && sortValues([...entries.values()].filter(({ value }) => value <= bitMask(width))),
    ...marksOf(properties, behaviour),
    signed: properties.flag('is_signed') || undefined,
    scale: fraction ? 2 ** -Number(BigInt.asIntN(16, fraction)) : undefined,
    doubt: isStrobed
      ? { access: 'rc', reason: 'it has swacc, so the hardware sees each read' }
      : undefined,
    warnings:
      isMsb0 && width > 1
        ? [source.warn(at, `${name} is msb0, so some hardware has its bits the other way round`)]
        : undefined,
  };
  return { model, reset: stated };
}

/** `isMsb0` is what the addrmap says. A range that is written low to high, or high to low, overrides it. */
export function fieldsOf(
  { child, inner }: Settled,
  regwidth: number,
  isMsb0: boolean,
  source: Source,
): Pick<Wide, 'fields' | 'reset' | 'unknownAtReset'> {
  const all = childrenOf(child.component, inner).map(([field, overrides]) => {
    const settled = settle(field, overrides);
    return { settled, ...shapeOf(settled) };
  });
  const orders = new Set(all.flatMap(({ range: [a, b] = [0, 0] }) => (a === b ? [] : a < b)));
  if (orders.size > 1)
    source.fail(
      child.instance.at,
      `${child.instance.name} has both [high:low] and [low:high] fields`,
    );
  const [isDownward = isMsb0] = orders;

  let [above, below] = [0, regwidth];
  const fields = all.flatMap(({ settled, width, range }) => {
    const lsb = range ? Math.min(...range) : isDownward ? below - width : above;
    [above, below] = [lsb + width, lsb];
    const { at, name } = settled.child.instance;
    if (lsb < 0 || above > regwidth)
      source.fail(at, `${name} does not fit in a register of ${regwidth} bits`);
    return settled.properties.flag('ispresent') === false
      ? []
      : toField(settled, lsb, width, isDownward, source);
  });
  let [reset, unknownAtReset] = [0n, 0n];
  for (const { model, reset: bits } of fields) {
    if (bits === undefined) unknownAtReset |= bitMask(model.width, model.lsb);
    else reset |= bits << BigInt(model.lsb);
  }
  return {
    fields: source.originOf(child.instance.at).report.mendNames(fields.map(({ model }) => model)),
    reset,
    unknownAtReset,
  };
}
