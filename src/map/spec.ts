/** A map as users write it: in YAML or JSON, or for `defineMap`. schema/map.json says the same. */
import type { PioOptions } from '../bank/pio/options.js';
import type { Width } from '../bank/types.js';
import type { AccessName, ReadKind } from './access.js';
import type { LoadOptions } from './import/options.js';

export type Integer = number | bigint | string;

interface Common {
  readonly description?: string;
  /** Makes an array, whose elements are NAME0, NAME1 and so on. */
  readonly count?: number;
  /** From one element to the next: bytes, or bits for a field. The default leaves no gap. */
  readonly stride?: Integer;
  /** Takes it out of the map that this one builds on. */
  readonly omit?: boolean;
  /** The hardware changes it by itself, so `test registers` does not compare it. */
  readonly volatile?: boolean;
  /** A write may do harm, so no test makes one. */
  readonly dangerous?: boolean;
}

interface Bits {
  readonly access?: AccessName;
  readonly read?: ReadKind;
  readonly reset?: Integer;
  /** What the access may really be. A write that depends on it warns. */
  readonly doubt?: { readonly access: AccessName; readonly reason?: string };
  readonly signed?: boolean;
  /** The bits stand for `number * scale + bias`, in `unit`. */
  readonly scale?: number | string;
  readonly bias?: number | string;
  readonly unit?: string;
  readonly float?: boolean;
}

export interface ValueSpec {
  readonly value: Integer;
  readonly description?: string;
  readonly usage?: 'read' | 'write';
}

export interface FieldSpec extends Common, Bits {
  /** A bit, or "HIGH:LOW". */
  readonly bits: number | string;
  readonly values?: Readonly<Record<string, Integer | ValueSpec>>;
  readonly otherwise?: string;
}

export interface RegisterSpec extends Common, Bits {
  readonly offset: Integer;
  readonly width?: Width;
  readonly endian?: 'little' | 'big';
  readonly alternate?: boolean;
  /** The bits whose reset value is not known. */
  readonly unknownAtReset?: Integer;
  readonly fields?: Readonly<Record<string, FieldSpec>>;
}

/** A file, or `stock:NAME`. */
export type FromSpec =
  | string
  | (LoadOptions & { readonly file: string; readonly block?: string })
  | { readonly stock: string; readonly parameters?: Readonly<Record<string, Integer | boolean>> };

export interface BlockSpec extends Common {
  readonly address?: Integer;
  readonly size?: Integer;
  /** The default for its registers. */
  readonly width?: Width;
  readonly endian?: 'little' | 'big';
  readonly alternate?: boolean;
  readonly pio?: Partial<PioOptions>;
  readonly addressing?: 'byte' | 'register';
  readonly addressBits?: 8 | 16;
  /** The options of an `spi:` target. */
  readonly spi?: string | Readonly<Record<string, string | number>>;
  readonly widths?: readonly Width[];
  readonly interrupts?: readonly number[];
  readonly interruptParent?: string;
  readonly owner?: string;
  readonly type?: string;
  readonly space?: string;
  readonly unplaced?: string;
  readonly from?: FromSpec;
  readonly registers?: Readonly<Record<string, RegisterSpec>>;
}

export interface MapSpec {
  readonly $schema?: string;
  readonly version?: 1;
  readonly description?: string;
  readonly endian?: 'little' | 'big';
  readonly include?: readonly (
    string | (LoadOptions & { readonly file: string; readonly offset?: Integer })
  )[];
  readonly types?: Readonly<Record<string, FromSpec>>;
  readonly blocks?: Readonly<Record<string, BlockSpec>>;
  readonly patch?: Readonly<Record<string, BlockSpec | Partial<RegisterSpec> | Partial<FieldSpec>>>;
}
