/** From our own format to the model. It is strict: its author can mend it. */
import {
  DEFAULT_PIO,
  EDGES,
  IRQ_TYPES,
  type PioOptions,
  pioProblem,
  pioSpan,
  PORT_MODES,
} from '../../bank/pio/options.js';
import { type Addressing, type Width, WIDTHS } from '../../bank/types.js';
import { bitMask, hex } from '../../numbers.js';
import { ACCESS_NAMES, type Behaviour, behaviourOf, READ_KINDS } from '../access.js';
import {
  type BlockModel,
  type Endian,
  extentOf,
  type FieldModel,
  lengthOf,
  type Named,
  type NamedValue,
  type RegisterMap,
  type RegisterModel,
  sortValues,
} from '../model.js';
import type { MapSpec } from '../spec.js';
import { pioRegisters } from './pio-registers.js';
import { countItems, describe, isName, Report } from './report.js';
import { SpecNode } from './spec-node.js';

const ENDIANS = ['little', 'big'] as const;
const COMMON = ['description', 'count', 'stride'] as const;
const BITS = ['access', 'read', 'reset'] as const;

export const KEYS = {
  map: ['$schema', 'version', 'description', 'endian', 'blocks'],
  block: [
    ...COMMON,
    'address',
    'size',
    'width',
    'endian',
    'alternate',
    'pio',
    'addressing',
    'addressBits',
    'widths',
    'interrupts',
    'owner',
    'registers',
  ],
  register: [...COMMON, ...BITS, 'offset', 'width', 'endian', 'alternate', 'fields'],
  field: [...COMMON, ...BITS, 'bits', 'signed', 'values', 'otherwise'],
  value: ['value', 'description', 'usage'],
  pio: ['width', 'mode', 'resetValue', 'setClear', 'edge', 'bitClearing', 'irq'],
} as const;

type Keys<K extends string> = Partial<Record<K, SpecNode>>;

/** Reads each member of a mapping, which may be an array, and refuses names that clash. */
function readMembers<T extends Named>(
  mapping: SpecNode | undefined,
  read: (node: SpecNode) => T[],
): T[] {
  const taken = new Set<string>();
  return (mapping?.entries() ?? []).flatMap((node) => {
    if (!isName(node.name)) node.fail('a name has only letters, digits, "_" and "-"');
    const items = read(node);
    for (const { name } of items) {
      if (taken.has(name.toLowerCase()))
        node.fail(`${name} is named twice; letter case does not count`);
      taken.add(name.toLowerCase());
    }
    return items;
  });
}

/** `weight` is how many items were counted for the first element. */
function expand<T>(
  node: SpecNode,
  keys: Keys<(typeof COMMON)[number]>,
  { length, weight }: { length: number; weight: number },
  make: (named: Named, shift: number) => T,
): T[] {
  const { name, line, report } = node;
  const description = describe(keys.description?.text());
  if (keys.stride && !keys.count) keys.stride.fail('a stride needs a count');
  const count = keys.count ? report.checkArray(keys.count.line, keys.count.integer()) : 1;
  report.spend(line, 1 + (count - 1) * (1 + weight));
  if (!keys.count) return [make({ name, description, line }, 0)];

  const stride = keys.stride?.size() ?? length;
  return Array.from({ length: count }, (_, i) =>
    make({ name: `${name}${i}`, description, line, array: name }, i * stride),
  );
}

function readBehaviour({ access, read }: Keys<'access' | 'read'>, inherited: Behaviour): Behaviour {
  const base = access ? behaviourOf(access.choice(ACCESS_NAMES)) : inherited;
  return { read: read?.choice(READ_KINDS) ?? base.read, write: base.write };
}

function readRange(node: SpecNode): { lsb: number; width: number } {
  const text = node
    .items()
    .map((item) => item.text())
    .join(':')
    .replace(/^(\d+)\.0$/, '$1');
  const [, first, second = first] =
    /^\[?\s*(\d{1,4})\s*(?:(?::|\.\.)\s*(\d{1,4})\s*)?\]?$/.exec(text.trim()) ?? [];
  if (first === undefined) node.fail(`"${text}" is not a bit or a range such as "7:4"`);
  const [a, b] = [Number(first), Number(second)];
  return { lsb: Math.min(a, b), width: Math.abs(a - b) + 1 };
}

/** A signed field also takes negative numbers. */
function readBits(node: SpecNode, width: number, signed?: boolean): bigint {
  const value = node.integer();
  const isNegative = signed && value < 0 && BigInt.asIntN(width, value) === value;
  return isNegative ? BigInt.asUintN(width, value) : node.unsigned(width);
}

function readValue(node: SpecNode, width: number, signed?: boolean): NamedValue {
  const keys = node.isMapping ? node.keys(KEYS.value) : { value: node };
  node.report.spend(undefined, 1);
  return {
    name: describe(node.name) ?? node.fail('a value needs a name'),
    value: readBits(keys.value ?? node.fail('"value" is missing'), width, signed),
    description: describe(keys.description?.text()),
    usage: keys.usage?.choice(['read', 'write'] as const),
  };
}

interface RegisterDraft extends Behaviour {
  readonly width: Width;
  reset: bigint;
}

function readFields(node: SpecNode, register: RegisterDraft): FieldModel[] {
  const keys = node.keys(KEYS.field);
  const { lsb, width } = readRange(keys.bits ?? node.fail('"bits" is missing'));
  const signed = keys.signed?.boolean() || undefined;
  const shared = {
    ...readBehaviour(keys, register),
    signed,
    values: sortValues(
      keys.values?.entries().map((value) => readValue(value, width, signed)) ?? [],
    ),
    otherwise: describe(keys.otherwise?.text()),
  };

  return expand(node, keys, { length: width, weight: 0 }, (named, shift) => {
    const at = lsb + shift;
    if (at + width > register.width) {
      node.fail(`bit ${at + width - 1} is outside a register of ${register.width} bits`);
    }
    if (keys.reset) {
      const bits = readBits(keys.reset, width, signed) << BigInt(at);
      register.reset = (register.reset & ~bitMask(width, at)) | bits;
    }
    return { ...named, lsb: at, width, ...shared };
  });
}

function readRegisters(
  node: SpecNode,
  defaults: { width: Width; endian?: Endian; addressing?: Addressing },
): RegisterModel[] {
  const keys = node.keys(KEYS.register);
  const offset = (keys.offset ?? node.fail('"offset" is missing')).size();
  const width = keys.width?.choice(WIDTHS) ?? defaults.width;
  const draft = {
    width,
    reset: keys.reset?.unsigned(width) ?? 0n,
    ...readBehaviour(keys, behaviourOf('rw')),
  };
  const fields = readMembers(keys.fields, (field) => readFields(field, draft));
  const endian = keys.endian?.choice(ENDIANS) ?? defaults.endian;
  const alternate = keys.alternate?.boolean() || undefined;

  return expand(
    node,
    keys,
    { length: lengthOf({ width }, defaults.addressing), weight: fields.length },
    (named, shift) => ({
      ...named,
      offset: offset + shift,
      ...draft,
      endian,
      alternate,
      fields,
    }),
  );
}

function readPio(node: SpecNode): PioOptions {
  const keys = node.keys(KEYS.pio);
  const pio = {
    width: keys.width?.size() ?? DEFAULT_PIO.width,
    mode: keys.mode?.choice(PORT_MODES) ?? DEFAULT_PIO.mode,
    resetValue: keys.resetValue?.size() ?? 0,
    setClear: keys.setClear?.boolean() ?? false,
    edge: keys.edge?.choice(EDGES),
    bitClearing: keys.bitClearing?.boolean() ?? false,
    irq: keys.irq?.choice(IRQ_TYPES),
  };
  const problem = pioProblem(pio);
  return problem === undefined ? pio : node.fail(problem);
}

function readBlocks(node: SpecNode, mapEndian?: Endian): BlockModel[] {
  const keys = node.keys(KEYS.block);
  const pio = keys.pio && readPio(keys.pio);
  const addressBits = keys.addressBits?.choice([8, 16] as const);
  const addressing =
    keys.addressing?.choice(['byte', 'register'] as const) ?? (addressBits && 'byte');
  const defaults = {
    addressing,
    width: keys.width?.choice(WIDTHS) ?? 32,
    endian: keys.endian?.choice(ENDIANS) ?? mapEndian,
  };
  const registers =
    pio && !keys.registers
      ? pioRegisters(pio)
      : readMembers(keys.registers, (item) => readRegisters(item, defaults));

  const needed = Math.max(extentOf(registers, addressing), 1);
  const size = keys.size?.size() ?? Math.max(needed, pio ? pioSpan(pio) : 0);
  if (!keys.size && !registers.length) node.fail('a block needs registers or a size');
  if (size < needed) node.fail(`its size is ${hex(size)}, but it needs ${hex(needed)} bytes`);

  const address = keys.address?.unsigned(64) ?? 0n;
  const shared = {
    size,
    alternate: keys.alternate?.boolean() || undefined,
    pio,
    addressing,
    addressBits,
    widths: keys.widths?.items().map((item) => item.choice(WIDTHS)),
    interrupts: keys.interrupts?.items().map((item) => Number(item.unsigned(32))),
    owner: describe(keys.owner?.text()),
    registers,
  };
  return expand(node, keys, { length: size, weight: countItems(registers) }, (named, shift) => ({
    ...named,
    address: address + BigInt(shift),
    ...shared,
  }));
}

export function fromSpec(root: SpecNode): RegisterMap {
  // A newer format may have keys that this one does not know, so its version is the better message.
  const version = root.entries().find(({ name }) => name.toLowerCase() === 'version');
  if (version && version.integer() !== 1n) version.fail('this release reads version 1 only');

  const keys = root.keys(KEYS.map);
  const endian = keys.endian?.choice(ENDIANS);
  const blocks = readMembers(keys.blocks ?? root.fail('"blocks" is missing'), (node) =>
    readBlocks(node, endian),
  );
  return root.report.finish(blocks);
}

/** Checks a map, and keeps its names for the type checker. */
export function defineMap<const S extends MapSpec>(spec: S): RegisterMap<S> {
  return fromSpec(new SpecNode(spec, new Report('defineMap'), () => undefined)) as RegisterMap<S>;
}
