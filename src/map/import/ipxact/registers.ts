/** IP-XACT's registers, register files and fields. */
import { type Width, WIDTHS } from '../../../bank/types.js';
import { bitMask } from '../../../numbers.js';
import type { Behaviour } from '../../access.js';
import { type FieldModel, type NamedValue, type RegisterModel, sortValues } from '../../model.js';
import { MAX_BITS } from '../rdl/evaluate.js';
import { countItems, LIMITS } from '../report.js';
import { behaviourFor } from '../svd/values.js';
import { elementsOf, type Wide, wordsOf } from '../words.js';
import { childOf, childrenOf, type Element, textOf } from '../xml.js';
import {
  type Access,
  accessOf,
  type Context,
  descriptionOf,
  dimensionsOf,
  findUnder,
  membersOf,
  nameOf,
} from './elements.js';

/** What an address block passes down. */
export interface Holder {
  readonly access: Access;
  /** The bytes that one unit of an address is. */
  readonly unit: number;
  /** The bits of its widest access. */
  readonly width: number;
  readonly depth: number;
}

function behaviourOf(access: Access): Behaviour {
  return access.isBarred ? { read: 'none', write: 'ignore' } : behaviourFor(access);
}

function valuesOf(field: Element, width: number, context: Context): NamedValue[] | undefined {
  const lists = membersOf(field, ['enumeratedValues'], context);
  const items = [
    ...lists.flatMap((list) => childrenOf(list, 'enumeratedValue')),
    ...childrenOf(field, 'values'),
  ];
  const values = new Map<string, NamedValue>();
  for (const item of items) {
    const [name, value] = [textOf(item, 'name'), context.numbers.integer(item, 'value')];
    const word = item.attributes.usage ?? item.attributes['spirit:usage'];
    const usage = word === 'read' || word === 'write' ? word : undefined;
    if (name !== undefined && value !== undefined && value <= bitMask(width) && !values.has(name))
      values.set(name, { name, value, usage, description: descriptionOf(item) });
    else
      context.report.warn(
        item.line,
        `the value ${name ?? ''} is left out: it needs a name of its own, and must fit ${width} bits`,
      );
  }
  return sortValues(values.values());
}

/** An alias has its own place and access, and the width, values and reset of its original. */
function withOriginal(field: Element, context: Context): Element {
  const alias = childOf(field, 'aliasOf');
  if (!alias) return field;
  const follow = (from: Element | undefined, tag: string): Element | undefined => {
    const name = childrenOf(alias, `${tag}Ref`).at(-1)?.attributes[`${tag}Ref`];
    const found = findUnder(from, (item) => item.tag === tag && textOf(item, 'name') === name);
    return name === undefined ? from : found && context.definitions.resolve(found);
  };
  const original =
    ['memoryMap', 'addressBlock', 'registerFile', 'register', 'field'].reduce(
      follow,
      context.component,
    ) ??
    context.report.fail(
      alias.line,
      `${nameOf(field, context)} is an alias of a field that is not there`,
    );
  const taken = original.children.filter(({ tag }) =>
    ['bitWidth', 'resets', 'enumeratedValues'].includes(tag),
  );
  return { ...field, children: [...field.children, ...taken] };
}

/** Its value, and the bits of that which are known. */
function resetOf(
  element: Element,
  width: number,
  { numbers }: Context,
): [bigint, bigint] | undefined {
  const resets = childrenOf(childOf(element, 'resets') ?? element, 'reset');
  const reset = resets.find(({ attributes }) => (attributes.resetTypeRef ?? 'HARD') === 'HARD');
  const value = numbers.integer(reset, 'value');
  if (value === undefined) return undefined;
  return [value & bitMask(width), (numbers.integer(reset, 'mask') ?? -1n) & bitMask(width)];
}

function contentOf(
  register: Element,
  bits: number,
  access: Access,
  context: Context,
): Pick<Wide, 'fields' | 'reset' | 'unknownAtReset'> {
  const { numbers, report } = context;
  let [reset, known] = resetOf(register, bits, context) ?? [0n, 0n];
  let covered = 0n;
  const fields = membersOf(register, ['field'], context).flatMap((stated): FieldModel[] => {
    const field = withOriginal(stated, context);
    const [name, first, width] = [
      nameOf(field, context),
      numbers.size(field, 'bitOffset'),
      numbers.size(field, 'bitWidth'),
    ];
    const dimensions = dimensionsOf(field, context);
    const stride = numbers.size(childOf(field, 'array') ?? field, 'bitStride', width);
    const elements = elementsOf(dimensions);
    if (width === 0 || first + (elements.length - 1) * stride + width > bits) {
      report.warn(
        field.line,
        `${name} is left out: it has no bits, or does not fit in a register of ${bits}`,
      );
      return [];
    }
    const own = resetOf(field, width, context);
    const common = {
      description: descriptionOf(field),
      line: field.line,
      array: dimensions.length === 1 ? name : undefined,
      width,
      ...behaviourOf(accessOf(field, access, context)),
      values: valuesOf(field, width, context),
      volatile: /^(true|1)$/.test(textOf(field, 'volatile') ?? '') || undefined,
      dangerous:
        findUnder(field, ({ tag, text }) =>
          /^(testable false|access .*writeOnce)$/.test(`${tag} ${text.trim()}`),
        ) && true,
    };
    report.spend(field.line, elements.length);
    return elements.map((element, i) => {
      const lsb = first + i * stride;
      covered |= bitMask(width, lsb);
      if (own) [reset, known] = [reset | (own[0] << BigInt(lsb)), known | (own[1] << BigInt(lsb))];
      return { name: name + element, lsb, ...common };
    });
  });
  if (fields.length)
    return { fields: report.mendNames(fields), reset, unknownAtReset: covered & ~known };
  return {
    fields: [{ name: '', lsb: 0, width: bits, ...behaviourOf(access) }],
    reset,
    unknownAtReset: bitMask(bits) & ~known,
  };
}

function accessWidth(size: number, { width }: Holder, { isVivado }: Context): Width {
  const bus = WIDTHS.find((bits) => bits >= width) ?? 64;
  if (isVivado && size <= 32) return 32;
  if (isVivado || size > bus) return bus > 32 && size > 64 ? 32 : bus;
  return WIDTHS.find((bits) => bits === size) ?? bus;
}

/** One element of a register or a register file, from its own address, and its length in bytes. */
function elementOf(element: Element, holder: Holder, context: Context): [RegisterModel[], number] {
  const { numbers, report } = context;
  const access = accessOf(element, holder.access, context);
  if (element.tag === 'registerFile') {
    if (holder.depth > LIMITS.depth)
      report.fail(element.line, `register files are over ${LIMITS.depth} deep`);
    const inner = registersOf(element, { ...holder, access, depth: holder.depth + 1 }, context);
    const joined = inner.map((item) => ({
      ...item,
      name: `_${item.name}`,
      array: item.array && `_${item.array}`,
    }));
    return [joined, numbers.size(element, 'range') * holder.unit];
  }

  const size = numbers.size(element, 'size');
  if (size < 1 || size > MAX_BITS)
    report.fail(element.line, `a register has 1 to ${MAX_BITS} bits, not ${size}`);
  const width = accessWidth(size, holder, context);
  const bits = Math.ceil(size / width) * width;
  const alternates = membersOf(
    childOf(element, 'alternateRegisters'),
    ['alternateRegister'],
    context,
  );
  const words = [element, ...alternates].flatMap((view) => {
    const content = contentOf(
      view,
      bits,
      view === element ? access : accessOf(view, access, context),
      context,
    );
    const suffix = view === element ? '' : `_${nameOf(view, context)}`;
    const common = {
      description: descriptionOf(view),
      line: view.line,
      alternate: view !== element || undefined,
    };
    return wordsOf({ bits, access: width, ...content }).map((word) => ({
      ...word,
      ...common,
      name: suffix + word.name,
    }));
  });
  const stride = context.isVivado ? bits : size;
  return [words, Math.ceil(stride / 8 / holder.unit) * holder.unit];
}

export function registersOf(parent: Element, holder: Holder, context: Context): RegisterModel[] {
  const { numbers, report } = context;
  return membersOf(parent, ['register', 'registerFile'], context).flatMap((element) => {
    const [name, dimensions] = [nameOf(element, context), dimensionsOf(element, context)];
    const [parts, length] = elementOf(element, holder, context);
    const start = numbers.size(element, 'addressOffset') * holder.unit;
    const stride =
      numbers.size(childOf(element, 'array') ?? element, 'stride', length / holder.unit) *
      holder.unit;
    const elements = elementsOf(dimensions);
    report.spend(element.line, 1 + (elements.length - 1) * countItems(parts));
    return elements.flatMap((index, i) =>
      parts.map((part) => ({
        ...part,
        name: name + index + part.name,
        array: part.name
          ? part.array && name + index + part.array
          : dimensions.length === 1
            ? name
            : undefined,
        offset: start + i * stride + part.offset,
      })),
    );
  });
}
