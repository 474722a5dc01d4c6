/**
 * What blocks, registers and fields share. Each reader takes a `base`: the item of that name in a
 * map that this one builds on. What is not stated stays as it is there.
 */
import { ACCESS_NAMES, type Behaviour, behaviourOf, READ_KINDS } from '../../access.js';
import { type Doubt, type Named, nameKey, type Quantity } from '../../model.js';
import { describe, isName } from '../report.js';
import { type BITS, type COMMON, KEYS, type Keys, type QUANTITY } from './keys.js';
import type { SpecNode } from './node.js';

export type Reader<T> = (node: SpecNode, base: T | undefined) => T[];

/** A member takes the place of its namesake among `bases`, or else follows them. */
export function readMembers<T extends Named>(
  mapping: SpecNode | undefined,
  bases: readonly T[],
  read: Reader<T>,
): readonly T[] {
  if (!mapping) return bases;
  const places = bases.map((base) => [base]);
  const indices = new Map(bases.map(({ name }, i) => [nameKey(name), i]));
  const taken = new Set<string>();
  for (const node of mapping.entries()) {
    if (!isName(node.name)) node.fail('a name has only letters, digits, "_" and "-"');
    const index = indices.get(nameKey(node.name));
    const items = read(node, bases[index ?? -1]);
    for (const { name } of items) {
      if (taken.has(name.toLowerCase()) || (indices.get(nameKey(name)) ?? index) !== index)
        node.fail(`${name} is named twice; letter case does not count`);
      taken.add(name.toLowerCase());
    }
    places[index ?? places.length] = items;
  }
  return places.flat();
}

export const flagOf = (node: SpecNode | undefined, base: boolean | undefined): true | undefined =>
  (node?.boolean() ?? base) || undefined;

/** `weight` is how many items were counted for the first element. */
export function expand<T>(
  node: SpecNode,
  keys: Keys<typeof COMMON>,
  { base, length, weight }: { base: Named | undefined; length: number; weight: number },
  make: (named: Named, shift: number) => T,
): T[] {
  const { line, report } = node;
  if (keys.omit?.boolean()) return [];
  const named: Named = {
    name: base?.name ?? node.name,
    description: describe(keys.description?.text()) ?? base?.description,
    line: base ? base.line : line,
    source: base ? base.source : line === undefined ? undefined : report.source,
    array: base?.array,
    slips: base?.slips,
    volatile: flagOf(keys.volatile, base?.volatile),
    dangerous: flagOf(keys.dangerous, base?.dangerous),
  };
  if (keys.stride && !keys.count) keys.stride.fail('a stride needs a count');
  const count = keys.count ? report.checkArray(keys.count.line, keys.count.integer()) : 1;
  report.spend(line, (base ? 0 : 1) + (count - 1) * (1 + weight));
  if (!keys.count) return [make(named, 0)];

  const stride = keys.stride?.size() ?? length;
  return Array.from({ length: count }, (_, i) =>
    make({ ...named, name: `${named.name}${i}`, array: named.name }, i * stride),
  );
}

type Conduct = Behaviour & Pick<Named, 'warnings'> & { readonly doubt?: Doubt | undefined };

function readDoubt(node: SpecNode): Doubt {
  const { access, reason } = node.keys(KEYS.doubt);
  return {
    access: (access ?? node.fail('"access" is missing')).choice(ACCESS_NAMES),
    reason: describe(reason?.text()) ?? 'its map says so',
  };
}

/** To state the access is to settle every doubt about it. */
export function readConduct(
  { access, read, doubt }: Keys<typeof BITS>,
  inherited: Behaviour,
  base?: Conduct,
): Conduct {
  const stated = access ? behaviourOf(access.choice(ACCESS_NAMES)) : (base ?? inherited);
  const open = (access ?? read) ? undefined : base;
  return {
    read: read?.choice(READ_KINDS) ?? stated.read,
    write: stated.write,
    doubt: doubt ? readDoubt(doubt) : open?.doubt,
    warnings: open?.warnings,
  };
}

type Meaning = Quantity & { readonly signed?: boolean | undefined };

export function readMeaning(
  node: SpecNode,
  keys: Keys<typeof QUANTITY>,
  width: number,
  base?: Meaning,
): Meaning {
  const meaning = {
    signed: flagOf(keys.signed, base?.signed),
    scale: keys.scale?.number() ?? base?.scale,
    bias: keys.bias?.number() ?? base?.bias,
    unit: describe(keys.unit?.text()) ?? base?.unit,
    float: flagOf(keys.float, base?.float),
  };
  if (meaning.scale === 0) (keys.scale ?? node).fail('a scale cannot be 0');
  if (meaning.float && ![16, 32, 64].includes(width))
    node.fail(`a float has 16, 32 or 64 bits, not ${width}`);
  if (/^[\d.]|[=<>]/.test(meaning.unit ?? ''))
    (keys.unit ?? node).fail('a unit cannot start with a digit, or hold "=", "<" or ">"');
  return meaning;
}

/** Signed bits also take negative numbers. */
export function readBits(node: SpecNode, width: number, signed?: boolean): bigint {
  const value = node.integer();
  const isNegative = signed && value < 0 && BigInt.asIntN(width, value) === value;
  return isNegative ? BigInt.asUintN(width, value) : node.unsigned(width);
}
