/** CMSIS-SVD. A register in a cluster is named CLUSTER_REGISTER. */
import { isDeepStrictEqual } from 'node:util';
import { WIDTHS } from '../../../bank/types.js';
import { bitMask } from '../../../numbers.js';
import {
  type BlockModel,
  type Endian,
  extentOf,
  type RegisterMap,
  type RegisterModel,
} from '../../model.js';
import { withHints } from '../hints/apply.js';
import { prepareRegmap } from '../regmap.js';
import { countItems, LIMITS, type Report } from '../report.js';
import { childOf, childrenOf, type Element, textOf } from '../xml.js';
import { Deriver, membersOf } from './derive.js';
import { type Context, descriptionOf, fieldsOf } from './fields.js';
import { Slips } from './slips.js';
import { behaviourFor, instancesOf, integerOf, type Rules, rulesOf, sizeOf } from './values.js';

/** What each level passes down to the next. */
interface Properties {
  readonly size: number;
  readonly reset: bigint | undefined;
  readonly resetMask: bigint;
  readonly rules: Rules;
  readonly endian: Endian | undefined;
  readonly alternate: true | undefined;
  readonly depth: number;
  /** The slips of the clusters that it is in, and its own. */
  readonly slips?: readonly string[] | undefined;
}

const ALTERNATES = ['alternateRegister', 'alternateGroup', 'alternateCluster'];

function propertiesOf(
  element: Element,
  outer: Properties,
  report: Report,
  slips?: readonly string[],
): Properties {
  if (outer.depth >= LIMITS.depth) {
    report.fail(
      element.line,
      `clusters nest past the limit of ${LIMITS.depth}; is derivedFrom a cycle?`,
    );
  }
  return {
    size: sizeOf(element, 'size', report) ?? outer.size,
    reset: integerOf(element, 'resetValue', report) ?? outer.reset,
    resetMask: integerOf(element, 'resetMask', report) ?? outer.resetMask,
    rules: rulesOf(element, outer.rules, report),
    endian: outer.endian,
    alternate: ALTERNATES.some((tag) => childOf(element, tag)) || outer.alternate,
    depth: outer.depth + 1,
    slips,
  };
}

function nameOf(element: Element): string {
  return textOf(element, 'name') ?? `a ${element.tag} with no name`;
}

function readRegister(
  element: Element,
  offset: number,
  properties: Properties,
  context: Context,
): RegisterModel[] {
  const { report } = context;
  const { line } = element;
  const { size, rules, endian, alternate } = properties;
  const width = WIDTHS.find((bits) => bits >= size);
  if (!width) {
    report.warn(line, `${nameOf(element)} is left out: no single access has ${size} bits`);
    return [];
  }
  if (width !== size)
    report.warn(line, `${nameOf(element)} has ${size} bits; it is accessed as ${width}`);
  if ((properties.reset ?? 0n) >> BigInt(width) && childOf(element, 'resetValue')) {
    report.warn(line, `the reset value of ${nameOf(element)} is cut to its ${width} bits`);
  }

  const reset = (properties.reset ?? 0n) & bitMask(width);
  const unknownAtReset =
    ~(properties.reset === undefined ? 0n : properties.resetMask) & bitMask(width) || undefined;
  const { read, write } = behaviourFor(rules);
  const slips = [...(properties.slips ?? [])];
  const fields = fieldsOf(element, width, rules, context, slips);
  const instances = instancesOf(element, report);
  report.spend(line, instances.length * (1 + fields.length) - fields.length);

  const group = textOf(element, 'alternateGroup');
  return instances.map((instance) => ({
    name: group === undefined ? instance.name : `${instance.name}_${group}`,
    description: descriptionOf(element, instance),
    line,
    array: instance.array,
    offset: offset + instance.shift,
    width,
    reset,
    unknownAtReset,
    read,
    write,
    endian,
    alternate,
    fields,
    warnings: rules.warnings,
    slips: slips.length ? slips : undefined,
  }));
}

function readCluster(
  element: Element,
  offset: number,
  properties: Properties,
  context: Context,
): RegisterModel[] {
  const instances = instancesOf(element, context.report);
  const registers = readRegisters(element, properties, context);
  context.report.spend(element.line, 1 + Math.max(0, instances.length - 1) * countItems(registers));
  return instances.flatMap(({ name, shift }) =>
    registers.map((register) => ({
      ...register,
      name: `${name}_${register.name}`,
      array: register.array && `${name}_${register.array}`,
      offset: offset + shift + register.offset,
    })),
  );
}

function readRegisters(parent: Element, outer: Properties, context: Context): RegisterModel[] {
  const { report, deriver } = context;
  return membersOf(parent).flatMap((member) => {
    const element = deriver.resolve(member);
    const offset = sizeOf(element, 'addressOffset', report);
    const slips = context.slips.in(element, outer.slips);
    if (offset === undefined) {
      report.warn(element.line, `${nameOf(element)} is left out: it has no <addressOffset>`);
      return [];
    }
    const read = element.tag === 'cluster' ? readCluster : readRegister;
    return read(element, offset, propertiesOf(element, outer, report, slips), context);
  });
}

/** What each peripheral gave, by its first member. Most that are derived give the same again. */
type Seen = Map<
  Element | undefined,
  { members: Element[]; properties: Properties; registers: RegisterModel[] }
>;

function registersOf(
  peripheral: Element,
  properties: Properties,
  context: Context,
  seen: Seen,
): RegisterModel[] {
  const { report } = context;
  const members = membersOf(peripheral);
  const twin = seen.get(members[0]);
  if (
    twin?.members.length === members.length &&
    twin.members.every((member, i) => member === members[i]) &&
    isDeepStrictEqual(twin.properties, properties)
  ) {
    report.spend(peripheral.line, countItems(twin.registers));
    return twin.registers;
  }
  const registers = report.mendNames(
    withHints(readRegisters(peripheral, properties, context), report),
  );
  seen.set(members[0], { members, properties, registers });
  return registers;
}

function readPeripheral(
  element: Element,
  outer: Properties,
  context: Context,
  seen: Seen,
): BlockModel[] {
  const { report } = context;
  const { line } = element;
  const warnings = context.slips.in(element, outer.slips);
  const address = integerOf(element, 'baseAddress', report);
  if (address === undefined) {
    report.warn(line, `${nameOf(element)} is left out: it has no <baseAddress>`);
    return [];
  }

  const registers = registersOf(element, propertiesOf(element, outer, report), context, seen);
  const size = childrenOf(element, 'addressBlock').reduce(
    (end, block) =>
      Math.max(end, (sizeOf(block, 'offset', report) ?? 0) + (sizeOf(block, 'size', report) ?? 0)),
    Math.max(extentOf(registers), 1),
  );
  const instances = instancesOf(element, report);
  report.spend(line, instances.length + Math.max(0, instances.length - 1) * countItems(registers));
  return instances.map((instance) => ({
    name: instance.name,
    description: descriptionOf(element, instance),
    line,
    array: instance.array,
    address: address + BigInt(instance.shift),
    size,
    alternate: childOf(element, 'alternatePeripheral') && true,
    registers,
    warnings,
  }));
}

export function importSvd(device: Element, report: Report): RegisterMap {
  const unit = sizeOf(device, 'addressUnitBits', report) ?? 8;
  if (unit !== 8)
    report.warn(device.line, `<addressUnitBits> is ${unit}, but addresses are taken as bytes`);

  const defaults: Properties = {
    size: 32,
    reset: undefined,
    resetMask: bitMask(64),
    rules: { rights: 'rw' },
    endian: textOf(childOf(device, 'cpu'), 'endian') === 'big' ? 'big' : undefined,
    alternate: undefined,
    depth: 0,
  };
  const place = prepareRegmap(device, report);
  const context = { report, deriver: new Deriver(device, report), slips: new Slips(report) };
  const properties = propertiesOf(device, defaults, report, context.slips.in(device));
  const peripherals = membersOf(device).map((element) => context.deriver.resolve(element));
  if (peripherals.length === 0) report.fail(device.line, 'the device has no <peripheral>');
  const seen: Seen = new Map();
  return report.finish(
    place(peripherals.flatMap((element) => readPeripheral(element, properties, context, seen))),
  );
}
