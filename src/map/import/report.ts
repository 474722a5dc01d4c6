import { badInput } from '../../errors.js';
import { oneLine } from '../../text.js';
import { type BlockModel, type Named, nameKey, type RegisterMap } from '../model.js';

export const LIMITS = {
  /** Elements of one array. */
  array: 65_536,
  /** Blocks, registers and fields together, once arrays are expanded. */
  items: 2_000_000,
  /** XML elements inside each other, and the length of a chain of derivedFrom, bridges or files. */
  depth: 64,
} as const;

const NAME = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_-]*$/u;
const MAX_WARNINGS = 10_000;

/** A name has no room for what separates the parts of a reference. */
export function isName(name: string): boolean {
  return NAME.test(name) && name !== '__proto__';
}

/** Where an importer says what it finds wrong. Every message names the file and the line. */
export class Report {
  readonly #warnings = new Set<string>();

  constructor(
    readonly source: string,
    /** The files of one map share this. */
    private readonly spent = { items: 0 },
    /** Only its registers are wanted, so a block needs no address. */
    readonly isForRegisters = false,
  ) {}

  #locate(line: number | undefined, text: string): string {
    return `${this.source}${line === undefined ? '' : `:${line}`}: ${oneLine(text)}`;
  }

  fail(line: number | undefined, text: string): never {
    throw badInput(this.#locate(line, text), { path: this.source });
  }

  /** Adds a warning that already says where it is from. */
  keep(warning: string): void {
    const full = this.#warnings.size >= MAX_WARNINGS;
    this.#warnings.add(full ? this.#locate(undefined, 'and more warnings') : warning);
  }

  /** Gives the warning as it will be shown. */
  warn(line: number | undefined, text: string): string {
    const warning = this.#locate(line, text);
    this.keep(warning);
    return warning;
  }

  /**
   * Gives a copy of the item that shows the warning when it is accessed. A patch that states a
   * register's or a field's access drops its warnings, so put any other kind on the block.
   */
  warnOn<T extends Named>(item: T, text: string, line = item.line): T {
    return { ...item, warnings: [...(item.warnings ?? []), this.warn(line, text)] };
  }

  /** Call this before making `count` more items. */
  spend(line: number | undefined, count: number): void {
    this.spent.items += count;
    if (this.spent.items > LIMITS.items) {
      this.fail(
        line,
        `the map expands past the limit of ${LIMITS.items} blocks, registers and fields`,
      );
    }
  }

  checkArray(line: number | undefined, count: number | bigint): number {
    if (count >= 1 && count <= LIMITS.array) return Number(count);
    return this.fail(line, `an array has 1 to ${LIMITS.array} elements, not ${count}`);
  }

  /** Renames the items whose names cannot be typed, or are taken, with a warning for each. */
  mendNames<T extends Named>(items: readonly T[]): T[] {
    const taken = new Map<string, number>();
    return items.map((item) => {
      let name = item.name;
      if (!isName(name)) {
        const letters = name
          .normalize()
          .replace(/[^\p{L}\p{N}_]+/gu, '_')
          .replace(/^_+|_+$/g, '');
        name = letters || 'unnamed';
      }
      for (let uses; (uses = taken.get(nameKey(name))); name = `${name}_${uses + 1}`) {
        taken.set(nameKey(name), uses + 1);
      }
      taken.set(nameKey(name), 1);
      if (name === item.name) return item;
      const cause = isName(item.name) ? 'is used twice' : 'cannot be typed in a reference';
      this.warn(item.line, `the name "${item.name}" ${cause}; it is now ${name}`);
      return { ...item, name };
    });
  }

  finish(blocks: readonly BlockModel[]): RegisterMap {
    return this.finishAsNamed(this.mendNames(blocks));
  }

  finishAsNamed(blocks: readonly BlockModel[]): RegisterMap {
    const beyond = blocks.find(
      ({ address, size }) => address + BigInt(size) > 1n << 64n || !Number.isSafeInteger(size),
    );
    if (beyond) this.fail(beyond.line, `${beyond.name} does not fit in a 64-bit address space`);
    return { source: this.source, blocks, warnings: [...this.#warnings] };
  }
}

/** Blocks, registers and fields are counted alike. */
export function countItems(registers: BlockModel['registers']): number {
  return registers.reduce((sum, { fields }) => sum + 1 + fields.length, 0);
}

export function describe(text: string | undefined): string | undefined {
  return (text && oneLine(text)) || undefined;
}
