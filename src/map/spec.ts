/** A map as users write it: in YAML or JSON, or for `defineMap`. schema/map.json says the same. */
import type { PioOptions } from '../bank/pio/options.js';
import type { Width } from '../bank/types.js';
import type { AccessName, ReadKind } from './access.js';

export type Integer = number | bigint | string;

interface Common {
  readonly description?: string;
  /** Makes an array, whose elements are NAME0, NAME1 and so on. */
  readonly count?: number;
  /** From one element to the next: bytes, or bits for a field. The default leaves no gap. */
  readonly stride?: Integer;
}

interface Bits {
  readonly access?: AccessName;
  readonly read?: ReadKind;
  readonly reset?: Integer;
}

export interface ValueSpec {
  readonly value: Integer;
  readonly description?: string;
  readonly usage?: 'read' | 'write';
}

export interface FieldSpec extends Common, Bits {
  /** A bit, or "HIGH:LOW". */
  readonly bits: number | string;
  readonly signed?: boolean;
  readonly values?: Readonly<Record<string, Integer | ValueSpec>>;
  readonly otherwise?: string;
}

export interface RegisterSpec extends Common, Bits {
  readonly offset: Integer;
  readonly width?: Width;
  readonly endian?: 'little' | 'big';
  readonly alternate?: boolean;
  readonly fields?: Readonly<Record<string, FieldSpec>>;
}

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
  readonly widths?: readonly Width[];
  readonly interrupts?: readonly number[];
  readonly owner?: string;
  readonly registers?: Readonly<Record<string, RegisterSpec>>;
}

export interface MapSpec {
  readonly $schema?: string;
  readonly version?: 1;
  readonly description?: string;
  readonly endian?: 'little' | 'big';
  readonly blocks: Readonly<Record<string, BlockSpec>>;
}
