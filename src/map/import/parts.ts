/** The files and stock cores that a map in our own format builds on. */
import { isAbsolute, join } from 'node:path';
import { hasCode } from '../../errors.js';
import { suggest } from '../../text.js';
import { overlaps } from '../check.js';
import { byName } from '../lookup.js';
import { type BlockModel, extentOf, type RegisterMap } from '../model.js';
import { type Format, stockCores } from './formats.js';
import type { Parts } from './from-spec.js';
import { LIST_KEYS, LOAD_KEYS, type LoadOptions } from './options.js';
import { countItems, type Report } from './report.js';
import type { Taker } from './spec/blocks.js';
import type { Keys } from './spec/keys.js';
import type { SpecNode } from './spec/node.js';

export interface Loaded {
  readonly map: RegisterMap;
  readonly format: Format;
}

export type Load = (report: Report, options: LoadOptions) => Loaded;

const INCLUDE_KEYS = ['file', 'offset', ...LOAD_KEYS] as const;
const FROM_KEYS = ['file', 'block', 'stock', 'parameters', ...LOAD_KEYS] as const;

/** A block's `from` wants one block, and a component's file may have it in several parts. */
function joinBlocks(blocks: readonly BlockModel[], node: SpecNode): BlockModel {
  const [first] = blocks as [BlockModel];
  const holders = blocks.filter(({ registers }) => registers.length);
  const registers = holders.flatMap((block) => {
    // The top addrmap of SystemRDL is the component itself, so it goes by the name of its type.
    const prefix =
      holders.length === 1 || (block === first && block.type === block.name)
        ? ''
        : `${block.name}_`;
    return block.registers.map((item) => ({
      ...item,
      name: prefix + item.name,
      array: item.array && prefix + item.array,
      offset: Number(block.address) + item.offset,
    }));
  });
  const size = blocks.reduce(
    (end, block) => Math.max(end, Number(block.address) + block.size),
    extentOf(registers),
  );
  return { ...first, address: 0n, size, registers: node.report.mendNames(registers) };
}

function chooseBlock(
  { map, format }: Loaded,
  taker: Taker,
  node: SpecNode,
  named?: SpecNode,
): BlockModel {
  const { blocks, source } = map;
  const names = blocks.map(({ name }) => name);
  if (named)
    return (
      byName(blocks, named.text()) ??
      named.fail(`${source} has no such block${suggest(named.text(), names)}`)
    );

  const fits = blocks.every(({ address }) => address < (taker.size ?? 2 ** 28));
  const isOneSpace = overlaps(blocks, ({ address, size }) => [address, size]).length === 0;
  if (format.isComponent && fits && isOneSpace && blocks.length) return joinBlocks(blocks, node);
  const holders = blocks.length === 1 ? blocks : blocks.filter(({ registers }) => registers.length);
  return (
    (holders.length === 1
      ? holders[0]
      : (byName(blocks, taker.name) ?? byName(blocks, taker.type ?? ''))) ??
    node.fail(
      `${source} has ${blocks.length} blocks; choose one with { file: …, block: NAME }${suggest('', names)}`,
    )
  );
}

export class Files implements Parts {
  /** `loaded` is shared by all the files of one map, so that each is read once. */
  constructor(
    private readonly folder: string,
    private readonly load: Load,
    private readonly loaded: Map<string, Loaded>,
  ) {}

  /** A map that was written on Windows still loads elsewhere. */
  #path(node: SpecNode): string {
    const path = node.text().replaceAll('\\', '/');
    return isAbsolute(path) ? path : join(this.folder, path);
  }

  #options(keys: Keys<typeof LOAD_KEYS>): LoadOptions {
    const read = (key: string, node: SpecNode): unknown => {
      if (key === 'define') return node.items().map((item) => item.text());
      if (LIST_KEYS.includes(key)) return node.items().map((item) => this.#path(item));
      return node.isMapping && key === 'columns'
        ? Object.fromEntries(node.entries().map((item) => [item.name, item.text()]))
        : node.text();
    };
    return Object.fromEntries(
      LOAD_KEYS.flatMap((key) => (keys[key] ? [[key, read(key, keys[key])]] : [])),
    );
  }

  #load(
    node: SpecNode,
    keys: Keys<['file', ...typeof LOAD_KEYS]>,
    isForRegisters: boolean,
  ): Loaded {
    const [path, options] = [
      this.#path(keys.file ?? node.fail('"file" is missing')),
      this.#options(keys),
    ];
    const key = JSON.stringify([path, options, isForRegisters]);
    const known = this.loaded.get(key);
    if (known) return known;
    const report = node.report.part(path, node.line, isForRegisters);
    try {
      const { map, format } = this.load(report, options);
      const blocks = map.blocks.map((block) => ({ ...block, source: block.source ?? path }));
      const loaded = { map: { ...map, blocks }, format };
      this.loaded.set(key, loaded);
      return loaded;
    } catch (error) {
      // A file that cannot be read is the fault of the line that names it.
      if (hasCode(error, 'BAD_INPUT') && error.path === path && error.errno !== undefined)
        node.fail(error.message);
      throw error;
    }
  }

  readonly include = (node: SpecNode): RegisterMap => {
    const keys: Keys<typeof INCLUDE_KEYS> = node.isMapping
      ? node.keys(INCLUDE_KEYS)
      : { file: node };
    const { map } = this.#load(node, keys, false);
    const offset = keys.offset?.integer();
    if (!offset) return map;
    if (map.blocks.some(({ address }) => address + offset < 0))
      keys.offset?.fail('it takes an address below 0');
    return {
      ...map,
      blocks: map.blocks.map((block) => ({
        ...block,
        address: block.address + offset,
        space: undefined,
      })),
    };
  };

  #core(node: SpecNode, taker: Taker): BlockModel {
    const keys: Keys<typeof FROM_KEYS> = node.isMapping ? node.keys(FROM_KEYS) : { file: node };
    const stock = keys.stock?.text() ?? /^stock:(.*)$/i.exec(keys.file?.text() ?? '')?.[1];
    if (stock !== undefined) return stockCores().namedCore(stock, keys.parameters, node);
    keys.parameters?.fail('only a stock core takes them');
    const block = chooseBlock(this.#load(node, keys, true), taker, node, keys.block);
    // A table of whole addresses starts at its first register, which may be some way into the block.
    const inside = block.address - (taker.address ?? block.address);
    const shift =
      inside > 0 && taker.address && inside < (taker.size ?? 0x1000) ? Number(inside) : 0;
    const registers = block.registers.map((item) => ({
      ...item,
      offset: item.offset + shift,
      source: item.source ?? block.source,
    }));
    return { ...block, size: block.size + shift, registers };
  }

  readonly from = (node: SpecNode, taker: Taker): BlockModel => {
    const core = this.#core(node, taker);
    node.report.spend(node.line, countItems(core.registers));
    return core;
  };
}
