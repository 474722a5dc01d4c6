/** An IP-XACT component, from SPIRIT 1.5 to IEEE 1685-2022: a block for each address block. */
import { suggest } from '../../../text.js';
import { overlaps } from '../../check.js';
import { type BlockModel, extentOf, type RegisterMap } from '../../model.js';
import { withHints } from '../hints/apply.js';
import type { LoadOptions } from '../options.js';
import { countItems, type Report } from '../report.js';
import { elementsOf } from '../words.js';
import { childOf, childrenOf, type Element, textOf } from '../xml.js';
import { Definitions } from './definitions.js';
import {
  accessOf,
  type Context,
  descriptionOf,
  dimensionsOf,
  membersOf,
  nameOf,
} from './elements.js';
import { Numbers } from './numbers.js';
import { registersOf } from './registers.js';

/** One address space. `unit` is the bytes that one of its addresses counts. */
interface Space {
  readonly name: string;
  readonly element: Element;
  readonly unit: number;
}

function spacesOf(context: Context): Space[] {
  const { component, numbers, report } = context;
  const space = (element: Element, owner = element): Space => {
    const bits = numbers.size(owner, 'addressUnitBits', 8);
    if (bits === 0 || bits % 8)
      report.fail(owner.line, `an address that counts ${bits} bits is no number of bytes`);
    return { name: nameOf(element, context), element, unit: bits / 8 };
  };
  return [
    ...membersOf(childOf(component, 'memoryMaps'), ['memoryMap'], context).map((map) => space(map)),
    ...membersOf(childOf(component, 'addressSpaces'), ['addressSpace'], context).flatMap((owner) =>
      childrenOf(owner, 'localMemoryMap').map((map) => space(map, owner)),
    ),
  ];
}

function addressBlock(
  element: Element,
  address: bigint,
  unit: number,
  context: Context,
): BlockModel[] {
  const { numbers, report, component } = context;
  const [name, dimensions] = [nameOf(element, context), dimensionsOf(element, context)];
  const access = accessOf(element, { rights: 'rw' }, context);
  const holder = { access, unit, width: numbers.size(element, 'width', 0) || 32, depth: 0 };
  const registers = report.mendNames(withHints(registersOf(element, holder, context), report));
  const range = numbers.size(element, 'range', 0);
  const stride = numbers.size(childOf(element, 'array') ?? element, 'stride', range) * unit;
  const elements = elementsOf(dimensions);
  report.spend(element.line, elements.length + (elements.length - 1) * countItems(registers));
  return elements.map((index, i) => ({
    name: name + index,
    description: descriptionOf(element),
    line: element.line,
    array: dimensions.length === 1 ? name : undefined,
    type: textOf(component, 'name'),
    address: address + BigInt(i * stride),
    size: Math.max(range * unit, extentOf(registers), 1),
    registers,
  }));
}

/** In a serial bank, which gives `start`, each block follows the one before. */
function blocksIn(parent: Element, unit: number, context: Context, start = 0n): BlockModel[] {
  let next = start;
  return membersOf(parent, ['addressBlock', 'bank', 'memoryRemap', 'subspaceMap'], context).flatMap(
    (element) => {
      const { tag, attributes, line } = element;
      const base = context.numbers.integer(element, 'baseAddress');
      const address = base === undefined ? next : base * BigInt(unit);
      const isSerial = tag === 'bank' && Object.values(attributes).includes('serial');
      if (tag !== 'addressBlock' && !isSerial) {
        context.report.warn(
          line,
          `the ${tag === 'bank' ? 'parallel bank' : tag} ${nameOf(element, context)} is left out`,
        );
        return [];
      }
      const blocks = isSerial
        ? blocksIn(element, unit, context, address)
        : addressBlock(element, address, unit, context);
      const last = blocks.at(-1);
      if (last) next = last.address + BigInt(last.size);
      return textOf(element, 'usage') === 'reserved' ? [] : blocks;
    },
  );
}

/** Each memory map is behind a port of its own, so their addresses mean nothing to each other. */
function together(maps: readonly (readonly [Space, BlockModel[]])[], report: Report): BlockModel[] {
  const all = maps.flatMap(([, blocks]) => blocks);
  const names = all.map(({ name }) => name);
  const isShared = overlaps(all, ({ address, size }) => [address, size]).length > 0;
  const prefixes = new Set(names).size < names.length;
  const cure = `choose ${maps.map(([{ name }]) => name).join(' or ')} with --master`;
  return maps.flatMap(([space, blocks]) =>
    blocks.map((block) => {
      const named = prefixes
        ? { ...block, name: `${space.name}_${block.name}`, array: undefined }
        : block;
      return isShared
        ? report.warnAbout(
            { ...named, alternate: true },
            `each memory map has its own addresses; ${cure}`,
          )
        : named;
    }),
  );
}

export function importIpxact(
  component: Element,
  report: Report,
  { master, search = [] }: LoadOptions,
): RegisterMap {
  const numbers = new Numbers(report);
  numbers.collect(component);
  const definitions = new Definitions(component, report, numbers, search);
  const isVivado = component.attributes['xmlns:xilinx'] !== undefined;
  const context = { report, numbers, definitions, component, isVivado };

  const spaces = spacesOf(context);
  const chosen = spaces.filter(({ name }) => name === (master ?? name));
  if (master !== undefined && chosen.length === 0)
    report.fail(
      undefined,
      `it has no memory map "${master}"${suggest(
        master,
        spaces.map(({ name }) => name),
      )}`,
    );
  const maps = chosen
    .map((space) => [space, blocksIn(space.element, space.unit, context)] as const)
    .filter(([, blocks]) => blocks.length > 0);
  if (maps.length === 0) report.fail(component.line, 'this component has no address block');
  return report.finish(maps.length > 1 ? together(maps, report) : (maps[0]?.[1] ?? []));
}
