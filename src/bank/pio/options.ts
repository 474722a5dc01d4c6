import { misuse } from '../../errors.js';
import { hex } from '../../numbers.js';
import { checkValue } from '../values.js';

export const PORT_MODES = ['input', 'output', 'bidirectional', 'inout'] as const;
export const EDGES = ['rising', 'falling', 'both'] as const;
export const IRQ_TYPES = ['edge', 'level'] as const;

/** The registers of an Avalon PIO core. Which of them exist depends on its options. */
export const PIO = {
  data: 0x00,
  direction: 0x04,
  interruptmask: 0x08,
  edgecapture: 0x0c,
  outset: 0x10,
  outclear: 0x14,
} as const;

/** How an Avalon PIO core was synthesised. */
export interface PioOptions {
  /** 1 to 32 bits. */
  readonly width: number;
  /** `inout` has separate input and output pins; `bidirectional` has a direction register. */
  readonly mode: (typeof PORT_MODES)[number];
  readonly resetValue: number;
  /** Whether it has the outset and outclear registers. */
  readonly setClear: boolean;
  /** The edges that it captures, if any. */
  readonly edge?: (typeof EDGES)[number] | undefined;
  /** Whether writing 1 clears one captured edge. Otherwise, any write clears them all. */
  readonly bitClearing: boolean;
  /** What raises its interrupt, if it has one. */
  readonly irq?: (typeof IRQ_TYPES)[number] | undefined;
}

/** The defaults trust the least: a read of data may not give the latch. */
export const DEFAULT_PIO: PioOptions = {
  width: 32,
  mode: 'bidirectional',
  resetValue: 0,
  setClear: false,
  bitClearing: false,
};

export function pioSpan({ setClear }: PioOptions): number {
  return setClear ? 0x20 : 0x10;
}

/** Why no core can have these options, if that is so. */
export function pioProblem(pio: PioOptions): string | undefined {
  const { width, mode, resetValue } = pio;
  if (!Number.isInteger(width) || width < 1 || width > 32) return 'a PIO is 1 to 32 bits wide';
  if (!PORT_MODES.includes(mode)) return `the mode must be one of ${PORT_MODES.join(', ')}`;
  if (!Number.isInteger(resetValue) || resetValue < 0 || resetValue >= 2 ** width) {
    return `the reset value does not fit in ${width} bits`;
  }
  if (mode === 'input' && pio.setClear) return 'an input port has no set and clear registers';
  if (mode === 'output' && (pio.edge || pio.irq)) return 'an output port has no edges or interrupt';
  if (!pio.edge && (pio.bitClearing || pio.irq === 'edge')) {
    return 'bit-clearing and an edge interrupt need edge capture';
  }
  return undefined;
}

export function toPioOptions(...layers: (Partial<PioOptions> | undefined)[]): PioOptions {
  const entries = layers.flatMap((layer) => Object.entries<unknown>(layer ?? {}));
  const pio = {
    ...DEFAULT_PIO,
    ...Object.fromEntries(entries.filter(([, value]) => value !== undefined)),
  };
  const problem = pioProblem(pio);
  if (problem !== undefined) throw misuse('INVALID', problem);
  return pio;
}

export function portMask({ width }: PioOptions): number {
  return 2 ** width - 1;
}

/** Refuses bits that the port does not have. */
export function portBits(pio: PioOptions, value: number): number {
  const bits = checkValue(value, 32) as number;
  if (bits <= portMask(pio)) return bits;
  throw misuse('VALUE_TOO_BIG', `${hex(bits)} does not fit in a port of ${pio.width} bits`);
}
