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

/** The registers of Xilinx's AXI GPIO. `channel` is how far its second channel is from its first. */
export const AXI = {
  data: 0x0,
  tri: 0x4,
  channel: 8,
  gier: 0x11c,
  isr: 0x120,
  ier: 0x128,
} as const;
export const CORES = ['avalon', 'axi-gpio'] as const;

export type Channel = 1 | 2;
export type PortOptions = Pick<PioOptions, 'width' | 'mode' | 'resetValue' | 'resetDirection'>;

/** How an Avalon PIO or an AXI GPIO core was synthesised. */
export interface PioOptions {
  /** The default is `avalon`. */
  readonly core?: (typeof CORES)[number] | undefined;
  /** For an AXI GPIO: its second channel, if it has one. The other options are the first's. */
  readonly second?: PortOptions | undefined;
  /** For an AXI GPIO: the pins that are outputs after a reset. */
  readonly resetDirection?: number | undefined;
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

export const isAxi = (pio: Partial<PioOptions> | undefined): boolean => pio?.core === 'axi-gpio';

export const dataOffset = (channel: Channel): number => (channel - 1) * AXI.channel;

/** One channel, as a core of its own. Undefined if there is no such channel. */
export function channelOf(pio: PioOptions, channel: Channel): PioOptions | undefined {
  if (channel === 1) return pio;
  return pio.second && { ...pio, second: undefined, resetDirection: undefined, ...pio.second };
}

export function pioSpan(pio: PioOptions): number {
  const { setClear, irq, second } = pio;
  if (isAxi(pio)) return irq ? AXI.ier + 4 : AXI.channel * (second ? 2 : 1);
  return setClear ? 0x20 : 0x10;
}

function axiProblem(pio: PioOptions): string | undefined {
  const { mode, resetDirection = 0, width } = pio;
  if (mode === 'inout' || pio.setClear || pio.edge || pio.bitClearing || pio.irq === 'level')
    return 'an AXI GPIO has no inout mode, set and clear registers, edge capture or level interrupt';
  if (resetDirection >>> 0 !== resetDirection || resetDirection >= 2 ** width)
    return `the reset direction does not fit in ${width} bits`;
  const second = channelOf(pio, 2);
  return second && pioProblem(second);
}

/** Why no core can have these options, if that is so. */
export function pioProblem(pio: PioOptions): string | undefined {
  const { width, mode, resetValue } = pio;
  if (!Number.isInteger(width) || width < 1 || width > 32) return 'a PIO is 1 to 32 bits wide';
  if (!PORT_MODES.includes(mode)) return `the mode must be one of ${PORT_MODES.join(', ')}`;
  if (!Number.isInteger(resetValue) || resetValue < 0 || resetValue >= 2 ** width) {
    return `the reset value does not fit in ${width} bits`;
  }
  if (pio.core !== undefined && !CORES.includes(pio.core))
    return `the core must be one of ${CORES.join(', ')}`;
  if (isAxi(pio)) return axiProblem(pio);
  if (pio.second ?? pio.resetDirection)
    return 'only an AXI GPIO has a second channel or a reset direction';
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

export function describePio(pio: PioOptions): string {
  const ports = [pio, pio.second ?? []]
    .flat()
    .map(({ width, mode }) => `${width} bit${width > 1 ? 's' : ''}, ${mode}`);
  return `${isAxi(pio) ? 'AXI GPIO' : 'PIO'}, ${ports.join('; ')}`;
}
