/** What the kernel shows of an FPGA: its managers and bridges, and which nodes lie in its fabric. */
import { regionsOf } from '../devicetree/regions.js';
import type { TreeNode } from '../devicetree/tree.js';
import { type Host, readText } from '../ioctl/host.js';
import { devicesIn } from './running.js';

export interface Family {
  /** As Vivado spells it. */
  readonly key: 'zynq' | 'zynquplus' | 'cyclone5' | 'arria10' | 'stratix10';
  readonly name: string;
  readonly manager: RegExp;
  /** The first and last address of each window through which the CPU reaches the fabric. */
  readonly windows: readonly (readonly [number, number])[];
}

const HPS_WINDOWS = [
  [0xc000_0000, 0xfbff_ffff],
  [0xff20_0000, 0xff3f_ffff],
] as const;

export const FAMILIES: readonly Family[] = [
  {
    key: 'zynquplus',
    name: 'ZynqMP',
    manager: /zynqmp/i,
    windows: [
      [0x8000_0000, 0xbfff_ffff],
      [0x4_0000_0000, 0x5_ffff_ffff],
      [0x10_0000_0000, 0x7f_ffff_ffff],
    ],
  },
  { key: 'zynq', name: 'Zynq-7000', manager: /zynq/i, windows: [[0x4000_0000, 0xbfff_ffff]] },
  { key: 'arria10', name: 'Arria 10', manager: /arria10/i, windows: HPS_WINDOWS },
  {
    key: 'stratix10',
    name: 'Stratix 10 or Agilex',
    manager: /stratix10/i,
    windows: [
      [0x8000_0000, 0xdfff_ffff],
      [0xf900_0000, 0xf91f_ffff],
      [0x20_0000_0000, 0x20_ffff_ffff],
    ],
  },
  {
    key: 'cyclone5',
    name: 'Cyclone V or Arria V',
    manager: /altera socfpga/i,
    windows: HPS_WINDOWS,
  },
];

export interface FpgaPart {
  /** Its name in sysfs, such as `fpga0`. */
  readonly device: string;
  readonly name: string;
  /** A manager is `operating` when its FPGA is configured. A bridge is `enabled` or `disabled`. */
  readonly state: string;
  /** The path of its node in the device tree. */
  readonly node: string;
}

export const MANAGERS = '/sys/class/fpga_manager';
export const OPERATING = 'operating';

function partsIn(host: Host, folder: string): FpgaPart[] {
  return devicesIn(host, folder).map(({ name: device, path }) => {
    const read = (file: string): string => readText(`${folder}/${device}/${file}`, host) ?? '';
    return { device, name: read('name'), state: read('state'), node: path };
  });
}

export const managersOn = (host: Host): FpgaPart[] => partsIn(host, MANAGERS);
export const bridgesOn = (host: Host): FpgaPart[] => partsIn(host, '/sys/class/fpga_bridge');

/** The paths of the regions whose driver is bound. */
export const regionsOn = (host: Host): string[] =>
  devicesIn(host, '/sys/class/fpga_region').map(({ path }) => path);

export const familyOf = ({ name }: FpgaPart): Family | undefined =>
  FAMILIES.find(({ manager }) => manager.test(name));

export const isRegion = (node: TreeNode): boolean =>
  node.strings('compatible').includes('fpga-region');

export const regionAbove = ({ parent }: TreeNode): TreeNode | undefined =>
  parent && (isRegion(parent) ? parent : regionAbove(parent));

export function isInFabric(node: TreeNode, windows: Family['windows']): boolean {
  const regions = regionAbove(node) ? undefined : regionsOf(node);
  if (regions === undefined) return true;
  return (
    typeof regions !== 'string' &&
    regions.some(({ address }) =>
      windows.some(([first, last]) => address >= first && address <= last),
    )
  );
}

/** Why an access to these nodes would hang the board, as far as the kernel shows. */
export function fabricDoubts(host: Host, nodes: readonly TreeNode[]): string[] {
  const managers = managersOn(host).filter((manager) =>
    nodes.some((node) => isInFabric(node, familyOf(manager)?.windows ?? [])),
  );
  if (managers.length === 0) return [];
  const empty = managers.filter(({ state }) => state !== OPERATING);
  const off = bridgesOn(host).filter(({ state }) => state === 'disabled');
  return [
    ...empty.map(({ device, state }) => `the FPGA is not configured (${device} says "${state}")`),
    ...off.map(({ name }) => `the bridge ${name} is off`),
  ].map(
    (doubt) => `${doubt}, so an access to the fabric may hang the board; see "pioctl fpga load"`,
  );
}
