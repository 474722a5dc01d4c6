/** A map's `patch`: keys for the blocks, registers or fields that a pattern names. */
import { messageOf } from '../../../errors.js';
import { lookUp, plainName } from '../../lookup.js';
import { type BlockModel, type Named, nameKey, type RegisterModel } from '../../model.js';
import { checkRoom, readBlock, type Surroundings } from './blocks.js';
import type { SpecNode } from './node.js';
import { readField, readRegister } from './registers.js';

type Test = (item: Named) => boolean;

/** An array's name stands for all its elements. */
function testOf(part: string): Test {
  const key = nameKey(plainName(part));
  const source = key
    .replace(/[^\w*?\u0080-\uffff]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  const pattern = /[*?]/.test(key) ? new RegExp(`^${source}$`) : undefined;
  const matches = (name: string): boolean => pattern?.test(nameKey(name)) ?? nameKey(name) === key;
  return ({ name, array }) => matches(name) || (array !== undefined && matches(array));
}

class Patch {
  count = 0;
  readonly #tests: Test[];

  constructor(
    private readonly node: SpecNode,
    parts: readonly string[],
    private readonly around: Surroundings,
  ) {
    this.#tests = parts.map(testOf);
  }

  /** `change` is for what the pattern ends at, and `descend` for what holds that. */
  #level<T extends Named>(
    items: readonly T[],
    depth: number,
    change: (item: T) => T[],
    descend: (item: T) => T,
  ): readonly T[] {
    const test = this.#tests[depth] as Test;
    if (!items.some(test)) return items;
    return items.flatMap((item) => {
      if (!test(item)) return [item];
      if (depth < this.#tests.length - 1) return [descend(item)];
      this.count++;
      return change(item);
    });
  }

  #inRegister(register: RegisterModel): RegisterModel {
    const draft = { ...register };
    const fields = this.#level(
      register.fields,
      2,
      (field) => readField(this.node, draft, field),
      (field) => field,
    );
    return { ...draft, fields };
  }

  #inBlock(block: BlockModel): BlockModel {
    const defaults = { width: 32, addressing: block.addressing } as const;
    const registers = this.#level(
      block.registers,
      1,
      (item) => readRegister(this.node, defaults, item),
      (item) => this.#inRegister(item),
    );
    checkRoom(this.node, { ...block, registers });
    return { ...block, registers };
  }

  apply(blocks: readonly BlockModel[]): readonly BlockModel[] {
    if (this.#tests.length > 3) return blocks;
    return this.#level(
      blocks,
      0,
      (block) => readBlock(this.node, this.around, block),
      (block) => this.#inBlock(block),
    );
  }
}

/** A reference may leave out the only block, or put a dot after a cluster's name. */
function partsOfReference(node: SpecNode, blocks: readonly BlockModel[]): string[] {
  const isPattern = /[*?]/.test(node.name);
  try {
    const path = node.name.replace(/\.?[^.]*[*?].*/s, '');
    const { block, register, field } = lookUp(
      { source: '', warnings: [], blocks },
      path,
      blocks.length === 1 ? blocks[0] : undefined,
    );
    if (!isPattern) return [block, register, field].flatMap((item) => item?.name ?? []);
  } catch (error) {
    if (!/^[^.]*[*?]/.test(node.name)) node.fail(`it matches nothing: ${messageOf(error)}`);
  }
  return node.fail(
    'it matches nothing; a pattern is BLOCK, BLOCK.REGISTER or BLOCK.REGISTER.FIELD',
  );
}

export function applyPatches(
  patches: SpecNode,
  all: readonly BlockModel[],
  around: Surroundings,
): readonly BlockModel[] {
  return patches.entries().reduce((blocks, node) => {
    const patch = new Patch(node, node.name.split('.'), around);
    const patched = patch.apply(blocks);
    return patch.count
      ? patched
      : new Patch(node, partsOfReference(node, blocks), around).apply(blocks);
  }, all);
}
