/** A register map after import: plain data, with every array expanded. */
import type { PioOptions } from '../bank/pio/options.js';
import type { Addressing, Endian, Width } from '../bank/types.js';
import type { AccessName, Behaviour } from './access.js';
import type { MapSpec } from './spec.js';

export type { Endian };

/** What `test registers` must leave alone. */
export interface Marks {
  /** The hardware changes it by itself. */
  readonly volatile?: boolean | undefined;
  /** A write may do harm, so no test makes one. */
  readonly dangerous?: boolean | undefined;
}

export interface Named extends Marks {
  readonly name: string;
  readonly description?: string | undefined;
  /** Where it is in its file. */
  readonly line?: number | undefined;
  /** The file that `line` is in. Unset, it is that of what holds it, or else the map's. */
  readonly source?: string | undefined;
  /** The name of the array that it is an element of. */
  readonly array?: string | undefined;
  /** Those of the map's warnings that bear on an access to it. They show when one is made. */
  readonly warnings?: readonly string[] | undefined;
  /** The same, for the faults of a register or a field that no patch of its access settles. */
  readonly slips?: readonly string[] | undefined;
}

/** A side effect that a name or a word suggests, but that the map does not state. */
export interface Doubt {
  /** What these bits probably are. */
  readonly access: AccessName;
  /** As in `its register is named INTFLAG`. */
  readonly reason: string;
}

/** What a field's number stands for: `number * scale + bias`, in `unit`. */
export interface Quantity {
  readonly scale?: number | undefined;
  readonly bias?: number | undefined;
  readonly unit?: string | undefined;
  /** Its bits are an IEEE 754 number. */
  readonly float?: boolean | undefined;
}

export interface NamedValue {
  readonly name: string;
  readonly value: bigint;
  readonly description?: string | undefined;
  /** Set where the name holds in one direction only. */
  readonly usage?: 'read' | 'write' | undefined;
}

export interface FieldModel extends Named, Behaviour, Quantity {
  readonly lsb: number;
  readonly width: number;
  readonly signed?: boolean | undefined;
  readonly values?: readonly NamedValue[] | undefined;
  /** The name of every value that has no other. */
  readonly otherwise?: string | undefined;
  readonly doubt?: Doubt | undefined;
}

/** Its own behaviour is that of the bits in no field. Only one with no fields is a quantity. */
export interface RegisterModel extends Named, Behaviour, Quantity {
  readonly offset: number;
  readonly width: Width;
  readonly reset: bigint;
  readonly signed?: boolean | undefined;
  /** The bits whose reset value is not known. Writes still use `reset`; comparisons leave them out. */
  readonly unknownAtReset?: bigint | undefined;
  /** About the bits in no field. */
  readonly doubt?: Doubt | undefined;
  readonly endian?: Endian | undefined;
  /** It shares its place with another register on purpose. */
  readonly alternate?: boolean | undefined;
  readonly fields: readonly FieldModel[];
}

export interface BlockModel extends Named {
  /** As the CPU sees it. */
  readonly address: bigint;
  /** Why `address` is not to be trusted, and what to do. An access by address is then refused. */
  readonly unplaced?: string | undefined;
  /** The component that it is an instance of, or its first compatible string. */
  readonly type?: string | undefined;
  /** Which slave it is, of a component that has several. */
  readonly slave?: string | undefined;
  readonly size: number;
  readonly alternate?: boolean | undefined;
  readonly pio?: PioOptions | undefined;
  /** Set for an I2C or SPI chip: what its offsets and its size count. */
  readonly addressing?: Addressing | undefined;
  /** The length of an I2C chip's register address. */
  readonly addressBits?: 8 | 16 | undefined;
  /** For an SPI chip: its framing, as the options of an `spi:` target. */
  readonly spi?: string | undefined;
  /** The access widths that the hardware takes, where its registers do not say. */
  readonly widths?: readonly Width[] | undefined;
  /** The cells of a device tree's `interrupts`. */
  readonly interrupts?: readonly number[] | undefined;
  /** The label of the controller that numbers them, or its path. Unset for the main one. */
  readonly interruptParent?: string | undefined;
  /** Set if `address` is an offset in a space that is not the CPU's, such as a PCI BAR. */
  readonly space?: string | undefined;
  /** Set for memory and for stock cores, which the kernel's own drivers take. */
  readonly owner?: string | undefined;
  readonly registers: readonly RegisterModel[];
}

/** What a design expects of the chip that it is loaded into. */
export interface Design {
  readonly family: string;
  /** As in `7z020`. */
  readonly device: string;
  /** The processor's clocks that the fabric uses. */
  readonly clocks: readonly {
    readonly index: number;
    readonly hertz: number;
    readonly source: string;
    readonly divisors: readonly number[];
  }[];
  /** The processor's AXI masters that it uses, and their data widths. */
  readonly ports: readonly { readonly index: number; readonly bits: number }[];
}

declare const specType: unique symbol;

export interface RegisterMap<S extends MapSpec = MapSpec> {
  /** The file that it came from. */
  readonly source: string;
  /** The other files that it builds on, at any depth. */
  readonly includes?: readonly string[] | undefined;
  readonly blocks: readonly BlockModel[];
  /** Set for a Vivado design. */
  readonly design?: Design | undefined;
  /** What the file got wrong, and what was done about it. */
  readonly warnings: readonly string[];
  /** Carries the names to the type checker. It has no value. */
  readonly [specType]?: S;
}

/** Names that look the same, but for letter case, have one key. */
export function nameKey(name: string): string {
  const lower = name.toLowerCase();
  return /[^ -~]/.test(name) ? lower.replace(/\p{DI}/gu, '').normalize() : lower;
}

/** How many of its block's offsets a register takes. */
export function lengthOf({ width }: { width: number }, addressing?: Addressing): number {
  return addressing === 'register' ? 1 : width / 8;
}

/** From a block's start to the end of its last register. */
export function extentOf(registers: readonly RegisterModel[], addressing?: Addressing): number {
  return registers.reduce(
    (end, item) => Math.max(end, item.offset + lengthOf(item, addressing)),
    0,
  );
}

export function bitRange({ lsb, width }: { lsb: number; width: number }): string {
  return width === 1 ? `${lsb}` : `${lsb + width - 1}:${lsb}`;
}

/** One order for every format, since JavaScript reorders the keys of an object that look like numbers. */
export function sortValues(values: Iterable<NamedValue>): NamedValue[] | undefined {
  const sorted = Array.from(values).sort(
    (a, b) => Number(a.value - b.value) || (a.name < b.name ? -1 : 1),
  );
  return sorted.length ? sorted : undefined;
}

export function checkIsMap(map: unknown, taker: string): void {
  if (!Array.isArray((map as Partial<RegisterMap> | undefined)?.blocks))
    throw new TypeError(`${taker} takes a map from defineMap or loadMap`);
}
