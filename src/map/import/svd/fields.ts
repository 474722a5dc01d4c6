import { type FieldModel, type NamedValue, sortValues } from '../../model.js';
import { describe, type Report } from '../report.js';
import { childrenOf, type Element, textOf } from '../xml.js';
import { type Deriver, membersOf } from './derive.js';
import type { Slips } from './slips.js';
import {
  behaviourFor,
  type Instance,
  instancesOf,
  parseInteger,
  type Rules,
  rulesOf,
  sizeOf,
} from './values.js';

export interface Context {
  readonly report: Report;
  readonly deriver: Deriver;
  readonly slips: Slips;
}

const NO_VALUES = { values: undefined, otherwise: undefined };

export function descriptionOf(
  element: Element,
  { index }: Pick<Instance, 'index'> = {},
): string | undefined {
  const text = describe(textOf(element, 'description'));
  return index === undefined ? text : text?.replaceAll('%s', () => index);
}

function rangeOf(field: Element, report: Report): { lsb: number; width: number } | undefined {
  const text = textOf(field, 'bitRange');
  let lsb = sizeOf(field, 'lsb', report);
  let msb = sizeOf(field, 'msb', report);
  if (text !== undefined) {
    const [, high, low = high] = /^\[?\s*(\d+)\s*(?::\s*(\d+)\s*)?\]?$/.exec(text) ?? [];
    if (high === undefined) report.fail(field.line, `<bitRange> "${text}" is not like [7:4]`);
    [lsb, msb] = [Number(low), Number(high)];
  } else if (lsb === undefined || msb === undefined) {
    const offset = sizeOf(field, 'bitOffset', report);
    return offset === undefined
      ? undefined
      : { lsb: offset, width: sizeOf(field, 'bitWidth', report) ?? 1 };
  }
  if (msb < lsb) report.warn(field.line, `bits ${msb}:${lsb} are the wrong way round`);
  return { lsb: Math.min(lsb, msb), width: Math.abs(msb - lsb) + 1 };
}

function valuesOf(
  field: Element,
  width: number,
  { report, deriver }: Context,
): Pick<FieldModel, 'values' | 'otherwise'> {
  const sets = membersOf(field);
  if (sets.length === 0) return NO_VALUES;
  const values = new Map<string, NamedValue>();
  let otherwise;
  for (const set of sets.map((element) => deriver.resolve(element))) {
    const word = textOf(set, 'usage');
    const usage = word === 'read' || word === 'write' ? word : undefined;
    for (const item of childrenOf(set, 'enumeratedValue')) {
      const text = textOf(item, 'value');
      let name = describe(textOf(item, 'name'));
      const value = text === undefined ? undefined : parseInteger(text);
      if (text === undefined && /^(true|1)$/.test(textOf(item, 'isDefault') ?? '')) {
        otherwise = name;
      } else if (name === undefined || value === undefined || value >> BigInt(width)) {
        report.warn(
          item.line,
          `the value ${name ?? 'with no name'} is left out: it needs a name and a number that fits ${width} bits`,
        );
      } else {
        const namesake = values.get(name);
        if (namesake && namesake.value !== value) {
          report.warn(
            item.line,
            `two values are named ${name}; the second is now ${name}_${value}`,
          );
          name = `${name}_${value}`;
        }
        const both = namesake?.value === value && namesake.usage !== usage;
        values.set(name, {
          name,
          value,
          description: descriptionOf(item),
          usage: both ? undefined : usage,
        });
      }
    }
  }
  return { values: sortValues(values.values()), otherwise };
}

/** Adds to `ofRegister` the warnings about a field that is left out, if an access may suffer by it. */
export function fieldsOf(
  register: Element,
  bits: number,
  rules: Rules,
  context: Context,
  ofRegister: string[],
): FieldModel[] {
  const { report, deriver } = context;
  const fields: FieldModel[] = [];
  for (const member of membersOf(register)) {
    const field = deriver.resolve(member);
    const { line } = field;
    const range = rangeOf(field, report);
    const own = rulesOf(field, rules, report);
    const slips = context.slips.in(field);
    const { read, write } = behaviourFor(own);
    const { values, otherwise } = valuesOf(field, range?.width ?? bits, context);

    for (const instance of instancesOf(field, report)) {
      const { name, array } = instance;
      const lsb = (range?.lsb ?? 0) + instance.shift;
      const width = Math.min(range?.width ?? 0, bits - lsb);
      report.spend(line, 1);
      if (!range || width < 1) {
        const loss = report.warn(
          line,
          `the field ${name} is left out: it has no bits inside its ${bits}-bit register`,
        );
        // One that lies beyond the register is not touched by an access to it.
        if (!range) ofRegister.push(...(slips ?? []), loss);
        continue;
      }
      const isCut = width < range.width;
      if (isCut)
        report.warn(line, `the field ${name} is cut short at the end of its ${bits}-bit register`);
      const fitting = isCut
        ? sortValues(values?.filter(({ value }) => !(value >> BigInt(width))) ?? [])
        : values;
      const description = descriptionOf(field, instance);
      fields.push({
        name,
        description,
        line,
        array,
        lsb,
        width,
        read,
        write,
        values: fitting,
        otherwise,
        warnings: own.warnings,
        slips,
      });
    }
  }
  return report.mendNames(fields);
}
