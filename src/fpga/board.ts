/** How this board's FPGA is loaded: its manager, its region and the bridges around it. */
import type { TreeNode } from '../devicetree/tree.js';
import { badInput, PioctlError } from '../errors.js';
import type { Host } from '../ioctl/host.js';
import { requireLinux } from '../ioctl/system.js';
import { runningBase } from '../overlay/base.js';
import { busesOf } from '../overlay/buses.js';
import {
  bridgesOn,
  type Family,
  familyOf,
  type FpgaPart,
  isRegion,
  MANAGERS,
  managersOn,
  regionAbove,
  regionsOn,
} from '../overlay/fabric.js';

export interface FpgaBoard {
  readonly host: Host;
  readonly root: TreeNode;
  readonly manager: FpgaPart;
  readonly family: Family | undefined;
  /** Undefined where the load goes through Xilinx's `firmware` file. */
  readonly region: TreeNode | undefined;
}

export const unsupported = (message: string): PioctlError =>
  new PioctlError('UNSUPPORTED', message, { operation: 'fpga' });

function chooseRegion(
  regions: readonly TreeNode[],
  wanted: string | undefined,
): TreeNode | undefined {
  const paths = regions.map(({ path }) => path).join(', ') || 'none';
  const chosen = regions.filter(({ path }) => path === (wanted ?? path));
  if (wanted !== undefined && chosen.length === 0)
    throw badInput(`${wanted} is not a bound FPGA region; the board has ${paths}`);
  if (chosen.length > 1)
    throw badInput(`the board has several FPGA regions; choose one with --region: ${paths}`);
  return chosen[0];
}

function whyNoRegion(root: TreeNode): string {
  for (const bus of busesOf(root)) {
    const node = [...bus.children.values()].find(
      (child) => !child.name.startsWith('__') && isRegion(child),
    );
    if (node && !node.enabled)
      return `the region ${node.path} is disabled; enable it in the device tree`;
    if (node)
      return (
        `no driver is bound to the region ${node.path}, so the kernel would ignore the bitstream; ` +
        'run "modprobe of-fpga-region", or build the kernel with CONFIG_OF_FPGA_REGION'
      );
  }
  return 'the device tree has no FPGA region; add a node with compatible = "fpga-region" and fpga-mgr';
}

export function findBoard(host: Host, wanted?: string): FpgaBoard {
  requireLinux('loading an FPGA', host.system);
  const managers = managersOn(host);
  if (managers.length === 0)
    throw unsupported(
      'the kernel shows no FPGA manager; load its driver, such as socfpga or zynq-fpga. Over a link, the agent may be too old to see it',
    );
  const { root } = runningBase(host);
  const regions = regionsOn(host).flatMap((path) => root.find(path) ?? []);
  const region = chooseRegion(
    regions.filter((node) => !regionAbove(node)),
    wanted,
  );
  const manager = managers.find(({ device, node }) =>
    region
      ? root.find(node)?.phandle === region.cell('fpga-mgr')
      : host.changedAt(`${MANAGERS}/${device}/firmware`) !== undefined,
  );
  if (!manager)
    throw unsupported(region ? `the manager of ${region.path} has no driver` : whyNoRegion(root));
  return { host, root, manager, family: familyOf(manager), region };
}

/**
 * The phandles that the overlay must list, because the region names no bridge; mainline's Cyclone V
 * tree is so. A string says why the bridges cannot be taken down.
 */
export function bridgesToAdd(
  { host, root, region, family }: FpgaBoard,
  isHeld: boolean,
): number[] | string {
  if (!region) return [];
  const bound = bridgesOn(host).flatMap(({ node }) => root.find(node) ?? []);
  const listed = region.cells('fpga-bridges');
  if (listed.some((phandle) => !bound.some((node) => node.phandle === phandle)))
    throw unsupported(
      `a bridge of ${region.path} has no driver; enable its node in the device tree, and load its module`,
    );
  // While our overlay holds the region, the list may be that overlay's, and would go with it.
  if (listed.length > 0) return isHeld ? [...listed] : [];
  if (bound.includes(region.parent ?? root)) return [];

  const elsewhere = regionsOn(host).flatMap((path) => root.find(path)?.cells('fpga-bridges') ?? []);
  const own = bound.filter((node) => !regionAbove(node) && !elsewhere.includes(node.phandle ?? 0));
  const nameless = own.find((node) => node.phandle === undefined);
  if (nameless)
    return `${region.path} lists no bridge, and ${nameless.path} has no phandle; add it to the region's fpga-bridges, or build the tree with "dtc -@"`;
  if (own.length === 0 && family?.key === 'cyclone5')
    return 'Linux controls none of the HPS bridges; in the device tree, set status = "okay" on those that the design uses, such as &fpga_bridge0';
  return own.flatMap((node) => node.phandle ?? []);
}
