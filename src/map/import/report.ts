import { realpathSync } from 'node:fs';
import { unlessItFails } from '../../cache.js';
import { badInput } from '../../errors.js';
import { oneLine, readUserFile } from '../../text.js';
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

/** What the files of one map share. */
class Reading {
  readonly contents = new Map<string, Buffer>();
  /** The map also depends on files that are not among `contents`, or on their absence. */
  hasUnseen = false;
  /** Bytes that were unpacked from archives. */
  unpacked = 0;
  items = 0;
  readonly warnings = new Set<string>();
  /** Those that go once nothing in the map has them. */
  readonly attached = new Set<string>();
}

/** Where an importer says what it finds wrong. Every message names the file and the line. */
export class Report {
  readonly files: Reading;

  constructor(
    readonly source: string,
    private readonly outer?: Report,
    /** Only its registers are wanted, so a block needs no address. */
    readonly isForRegisters = false,
  ) {
    this.files = outer?.files ?? new Reading();
  }

  get #chain(): string[] {
    return [...(this.outer ? this.outer.#chain : []), this.source];
  }

  /** For a map that this file builds on, at `line`. */
  part(path: string, line: number | undefined, isForRegisters: boolean): Report {
    const real = (name: string): string => unlessItFails(() => realpathSync(name)) ?? name;
    const chain = this.#chain;
    const start = chain.map(real).indexOf(real(path));
    if (start >= 0)
      this.fail(line, `the files form a cycle: ${[...chain.slice(start), path].join(' -> ')}`);
    if (chain.length > LIMITS.depth)
      this.fail(line, `files include each other past the limit of ${LIMITS.depth}`);
    return new Report(path, this, isForRegisters);
  }

  /** The bytes of its file. */
  read(): Buffer {
    const { contents } = this.files;
    const bytes = contents.get(this.source) ?? readUserFile(this.source);
    contents.set(this.source, bytes);
    return bytes;
  }

  locate(line: number | undefined, text: string): string {
    return `${this.source}${line === undefined ? '' : `:${line}`}: ${oneLine(text)}`;
  }

  fail(line: number | undefined, text: string): never {
    throw badInput(this.locate(line, text), { path: this.source });
  }

  /** Gives the warning as it will be shown. */
  warn(line: number | undefined, text: string): string {
    const warning = this.locate(line, text);
    const { warnings } = this.files;
    warnings.add(
      warnings.size < MAX_WARNINGS ? warning : this.locate(undefined, 'and more warnings'),
    );
    return warning;
  }

  /**
   * Gives a copy of the item that shows the warning when it is accessed. A patch that states a
   * register's or a field's access drops its warnings, so put any other kind on the block.
   */
  warnOn<T extends Named>(item: T, text: string, line = item.line): T {
    return { ...item, warnings: [...(item.warnings ?? []), this.attach(line, text)] };
  }

  /** As `warn`, for a warning that the caller puts on an item. */
  attach(line: number | undefined, text: string): string {
    const warning = this.warn(line, text);
    this.files.attached.add(warning);
    return warning;
  }

  /** If `work` throws, all that it said is forgotten. */
  attempt<T>(work: () => T): T {
    const { files } = this;
    const [warnings, items] = [new Set(files.warnings), files.items];
    try {
      return work();
    } catch (error) {
      Object.assign(files, { warnings, items });
      throw error;
    }
  }

  /** Forgets the warnings of items that a patch has settled or left out. */
  settle(open: ReadonlySet<string>): void {
    if (this.outer) return;
    for (const warning of this.files.attached)
      if (!open.has(warning)) this.files.warnings.delete(warning);
  }

  warnAbout(block: BlockModel, text: string): BlockModel {
    return this.warnOn(block, `${block.name}: ${text}`);
  }

  /** Call this before making `count` more items. */
  spend(line: number | undefined, count: number): void {
    this.files.items += count;
    if (this.files.items > LIMITS.items) {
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
    const beyond = blocks.find(
      ({ address, size }) => address + BigInt(size) > 1n << 64n || !Number.isSafeInteger(size),
    );
    if (beyond) this.fail(beyond.line, `${beyond.name} does not fit in a 64-bit address space`);
    return {
      source: this.source,
      blocks: this.mendNames(blocks),
      warnings: [...this.files.warnings],
    };
  }
}

/** Blocks, registers and fields are counted alike. */
export function countItems(registers: BlockModel['registers']): number {
  return registers.reduce((sum, { fields }) => sum + 1 + fields.length, 0);
}

export function describe(text: string | undefined): string | undefined {
  return (text && oneLine(text)) || undefined;
}
