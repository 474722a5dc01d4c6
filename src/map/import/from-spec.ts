/** From our own format to the model. It is strict: its author can mend it. */
import { parse } from 'node:path';
import { suggest } from '../../text.js';
import { type BlockModel, nameKey, type RegisterMap } from '../model.js';
import { isName } from './report.js';
import { readBlock, type Surroundings } from './spec/blocks.js';
import { readMembers } from './spec/common.js';
import { ENDIANS, KEYS, type Keys } from './spec/keys.js';
import type { SpecNode } from './spec/node.js';
import { applyPatches } from './spec/patch.js';
import { Types } from './spec/types.js';

/** Loads the files that a map builds on. */
export interface Parts extends Pick<Surroundings, 'from'> {
  readonly include: (node: SpecNode) => RegisterMap;
}

const refuse = (node: SpecNode): never => node.fail('this map cannot build on other files');
const NO_PARTS: Parts = { include: refuse, from: refuse };

function readIncludes(
  list: SpecNode | undefined,
  parts: Parts,
): Pick<RegisterMap, 'blocks' | 'design'> {
  const blocks = new Map<string, BlockModel>();
  let design: RegisterMap['design'];
  for (const node of list?.items() ?? []) {
    const map = parts.include(node);
    design ??= map.design;
    for (const block of map.blocks) {
      const other = blocks.get(nameKey(block.name)) ?? block;
      if (other !== block)
        node.fail(
          `${other.source ?? 'an earlier file'} has a block ${other.name} too; to give it registers, use "from" under "blocks"`,
        );
      blocks.set(nameKey(block.name), block);
    }
  }
  return { blocks: [...blocks.values()], design };
}

/** A file of registers alone is one block, which is named after the file. */
function blocksOf(root: SpecNode, keys: Keys<typeof KEYS.map>): SpecNode | undefined {
  if (!keys.registers) {
    keys.width?.fail('it is for a file that has "registers" and no "blocks"');
    return keys.blocks ?? (keys.include ? undefined : root.fail('"blocks" is missing'));
  }
  (keys.blocks ?? keys.include)?.fail(
    'a file with "registers" at its top is one block, and has no others',
  );
  const { name } = parse(root.report.source);
  return root.asMember(isName(name) ? name : 'registers', ['description', 'width', 'registers']);
}

/** Beside an included design, a block with no address is most likely a misspelt name. */
function checkPlaced(node: SpecNode, included: readonly BlockModel[]): void {
  const keys = node.keys(KEYS.block);
  if (included.length === 0 || (keys.address ?? keys.addressing ?? keys.addressBits ?? keys.spi))
    return;
  node.fail(
    `no included map has this block, so it needs an address${suggest(
      node.name,
      included.map(({ name }) => name),
    )}`,
  );
}

function warningsIn(blocks: readonly BlockModel[]): Set<string> {
  const items = blocks.flatMap((block) => [
    block,
    ...block.registers.flatMap((register) => [register, ...register.fields]),
  ]);
  return new Set(items.flatMap(({ warnings }) => warnings ?? []));
}

export function fromSpec(root: SpecNode, parts = NO_PARTS): RegisterMap {
  // A newer format may have keys that this one does not know, so its version is the better message.
  const version = root.entries().find(({ name }) => name.toLowerCase() === 'version');
  if (version && version.integer() !== 1n) version.fail('this release reads version 1 only');

  const keys = root.keys(KEYS.map);
  const types = new Types(keys.types);
  const around = { endian: keys.endian?.choice(ENDIANS), from: parts.from, typed: types.find };
  const { blocks: included, design } = readIncludes(keys.include, parts);
  let blocks = readMembers(
    blocksOf(root, keys),
    types.apply(included, parts.from),
    (node, base) => {
      if (!base) checkPlaced(node, included);
      return readBlock(node, around, base);
    },
  );
  if (keys.patch) blocks = applyPatches(keys.patch, blocks, around);
  types.checkAllUsed(blocks);
  if (keys.include ?? keys.patch) root.report.settle(warningsIn(blocks));
  return { ...root.report.finish(blocks), design };
}
