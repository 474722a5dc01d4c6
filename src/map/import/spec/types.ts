/** A map's `types`: registers for every instance of a component. */
import { suggest } from '../../../text.js';
import { type BlockModel, nameKey } from '../../model.js';
import { checkRoom, type Surroundings } from './blocks.js';
import type { SpecNode } from './node.js';

export class Types {
  readonly #nodes: Map<string, SpecNode>;
  readonly #used = new Set<SpecNode>();

  constructor(mapping: SpecNode | undefined) {
    this.#nodes = new Map(mapping?.entries().map((node) => [nameKey(node.name), node]));
  }

  readonly find = (type: string): SpecNode | undefined => {
    const node = this.#nodes.get(nameKey(type));
    if (node) this.#used.add(node);
    return node;
  };

  /** A component with several slaves gives blocks named INSTANCE_SLAVE, and each is TYPE.SLAVE. */
  #nodeFor(block: BlockModel, all: readonly BlockModel[]): SpecNode | undefined {
    const { type, name, slave, source, line } = block;
    if (type === undefined) return undefined;
    const own = slave === undefined ? undefined : this.find(`${type}.${slave}`);
    const node = own ?? this.#nodes.get(nameKey(type));
    if (!node || own || slave === undefined) return node && this.find(node.name);
    if (block.owner === 'memory') return undefined;
    const isRival = (other: BlockModel): boolean =>
      other !== block &&
      other.line === line &&
      other.source === source &&
      other.owner !== 'memory' &&
      !this.#nodes.has(nameKey(`${type}.${other.slave ?? ''}`));
    if (all.some(isRival))
      node.fail(`${name} is one of several slaves; name it as "${type}.${slave}"`);
    return this.find(type);
  }

  apply(blocks: readonly BlockModel[], from: Surroundings['from']): BlockModel[] {
    return blocks.map((block) => {
      const node = this.#nodeFor(block, blocks);
      if (!node) return block;
      const { registers, pio, widths, warnings = [] } = from(node, block);
      const all = [...(block.warnings ?? []), ...warnings];
      const typed = {
        ...block,
        registers,
        pio,
        widths: block.widths ?? widths,
        warnings: all.length ? all : undefined,
      };
      checkRoom(node, typed);
      return typed;
    });
  }

  checkAllUsed(blocks: readonly BlockModel[]): void {
    const known = [...new Set(blocks.flatMap(({ type }) => type ?? []))];
    for (const node of this.#nodes.values()) {
      if (this.#used.has(node)) continue;
      const instance = blocks.find(({ name }) => nameKey(name) === nameKey(node.name));
      // Vivado's vendor:library:name:version is known by its name.
      node.fail(
        instance?.type
          ? `that is a block, whose type is ${instance.type}`
          : `no block has this type${suggest(node.name.split(':')[2] ?? node.name, known)}`,
      );
    }
  }
}
