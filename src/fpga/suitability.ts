/** Whether a design suits the board that it is about to be loaded into. */
import { regionsOf } from '../devicetree/regions.js';
import { badInput, PioctlError } from '../errors.js';
import { readText } from '../ioctl/host.js';
import type { Design, RegisterMap } from '../map/model.js';
import { hex } from '../numbers.js';
import { FAMILIES } from '../overlay/fabric.js';
import type { Bitstream } from './bitstream.js';
import type { FpgaBoard } from './board.js';

/** Reads one of the processor's own registers; undefined if that is not allowed. */
export type Peek = (address: bigint) => number | undefined;

/** Bits 16:12 of a Zynq-7000's JTAG ID, which Linux shows as its soc_id. */
const ZYNQS: Readonly<Record<number, string>> = {
  0x03: '7z007s',
  0x1c: '7z012s',
  0x08: '7z014s',
  0x02: '7z010',
  0x1b: '7z015',
  0x07: '7z020',
  0x0c: '7z030',
  0x12: '7z035',
  0x11: '7z045',
  0x16: '7z100',
};
/** The values of a Cyclone V's MSEL pins with which the processor can load it. */
const PARALLEL_MODES = [0, 1, 2, 4, 5, 6, 8, 9, 0xa, 0xc, 0xd, 0xe];
/** Where a ZynqMP keeps the data width of each AXI master. */
const PORTS = [
  { name: 'M_AXI_HPM0_FPD', address: 0xfd61_5000n, lsb: 8 },
  { name: 'M_AXI_HPM1_FPD', address: 0xfd61_5000n, lsb: 10 },
  { name: 'M_AXI_HPM0_LPD', address: 0xff41_9000n, lsb: 8 },
];
const CLOCK_TOLERANCE = 0.001;

const bare = (part: string): string => part.toLowerCase().replace(/^x[caq]/, '');

/** It needs no board. */
export function checkAgainstMap(
  { path, part, family }: Bitstream,
  map: RegisterMap | undefined,
): void {
  const device = map?.design?.device;
  if (
    !device ||
    (family !== 'altera' && (part === undefined || bare(part).startsWith(bare(device))))
  )
    return;
  throw badInput(
    `${path} is for ${part ?? "one of Altera's FPGAs"}, but ${map.source} describes a design for ${device}`,
  );
}

export function checkPart(
  { host, family: board }: FpgaBoard,
  { path, family, part, idCode }: Bitstream,
): void {
  if (!board) return;
  if (family !== (board.key.startsWith('zynq') ? board.key : 'altera')) {
    const other =
      FAMILIES.find(({ key }) => key === family)?.name ??
      (family === 'altera' ? "one of Altera's FPGAs" : 'another Xilinx family');
    throw badInput(`${path} is for ${part ?? other}, but this board is a ${board.name}`);
  }
  const own =
    board.key === 'zynq' ? ZYNQS[Number(readText('/sys/devices/soc0/soc_id', host))] : undefined;
  const wanted = part ?? ZYNQS[((idCode ?? 0) >>> 12) & 0x1f];
  if (own && wanted && !bare(wanted).startsWith(own))
    throw badInput(`${path} is for ${wanted}, but this board has a ${own}`);
}

/** A Cyclone V's MSEL pins; undefined on other boards, or if they cannot be read. */
export function readModePins({ root, manager, family }: FpgaBoard, peek: Peek): number | undefined {
  const regions = family?.key === 'cyclone5' ? regionsOf(root.find(manager.node) ?? root) : [];
  const address = typeof regions === 'string' ? undefined : regions[0]?.address;
  const status = address === undefined ? undefined : peek(address);
  return status === undefined ? undefined : (status >>> 3) & 0x1f;
}

export const describeModePins = (pins: number): string =>
  `MSEL[4:0] is ${pins.toString(2).padStart(5, '0')}`;

export function checkModePins(pins: number | undefined): void {
  if (pins === undefined || PARALLEL_MODES.includes(pins)) return;
  throw new PioctlError(
    'REJECTED',
    `${describeModePins(pins)}, so the processor cannot load the FPGA; with the power off, set the switches to 01010 for a compressed .rbf, or 00000 for a plain one`,
    { operation: 'fpga' },
  );
}

const megahertz = (hertz: number): string => `${Number((hertz / 1e6).toFixed(3))} MHz`;

function clockDoubts({ host, family }: FpgaBoard, { clocks }: Design): string[] {
  return clocks.flatMap(({ index, hertz }) => {
    const name = family?.key === 'zynq' ? `fclk${index}` : `pl${index}_ref`;
    const read = (file: string): number => {
      try {
        return Number(readText(`/sys/kernel/debug/clk/${name}/${file}`, host));
      } catch (error) {
        if (error instanceof PioctlError && error.code === 'PERMISSION_DENIED') return NaN;
        throw error;
      }
    };
    const [rate, needs] = [read('clk_rate'), `the design needs ${name} at ${megahertz(hertz)}`];
    const cure = "boot with this design's first-stage loader, or set the clock in the device tree";
    if (Number.isNaN(rate))
      return `${needs}, and the board's rate cannot be read; mount debugfs to have it compared`;
    if (read('clk_enable_count') === 0)
      return `${needs}, but no driver keeps it on, and an access without it hangs the board; enable it in the device tree`;
    return Math.abs(rate - hertz) > CLOCK_TOLERANCE * hertz
      ? `${needs}, but it runs at ${megahertz(rate)}; ${cure}`
      : [];
  });
}

function portDoubts({ ports }: Design, peek: Peek): string[] {
  return ports.flatMap(({ index, bits }) => {
    const port = PORTS[index];
    if (!port) return [];
    const { name, address, lsb } = port;
    const [word, needs] = [peek(address), `the design needs ${name} to be ${bits} bits wide`];
    if (word === undefined)
      return `${needs}, and the board's width cannot be read, which takes /dev/mem`;
    const actual = 32 << ((word >>> lsb) & 3);
    const cure = `pioctl write -t mem:${hex(address)}+4 0:${lsb + 1}:${lsb}=${Math.log2(bits / 32)}`;
    return actual === bits
      ? []
      : `${needs}, but it has ${actual}, so accesses will go wrong; set it with "${cure}"`;
  });
}

/** What a bitstream does not set, and the board may have otherwise than the design expects. */
export function settingDoubts(
  board: FpgaBoard,
  map: RegisterMap | undefined,
  peek: Peek,
): string[] {
  if (!board.family?.key.startsWith('zynq')) return [];
  if (map?.design) return [...clockDoubts(board, map.design), ...portDoubts(map.design, peek)];
  return [
    "a bitstream does not set the fabric's clocks or AXI widths; give the .xsa or .hwh as the map to have them compared",
  ];
}
