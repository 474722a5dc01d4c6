/** What lives in the fabric now, and must be gone before its design is. */
import { DRIVER } from '../bank/backends/driver.js';
import type { TreeNode } from '../devicetree/tree.js';
import { PioctlError } from '../errors.js';
import type { BlockModel } from '../map/model.js';
import { isBus } from '../overlay/buses.js';
import { isInFabric, isRegion } from '../overlay/fabric.js';
import { bankNameOf } from '../overlay/graft.js';
import { type Loaded, loadedOn } from '../overlay/list.js';
import { loaderProblem } from '../overlay/loader.js';
import { removeOn } from '../overlay/remove.js';
import { type SystemDevice, treeDevices } from '../overlay/running.js';
import type { FpgaBoard } from './board.js';

/** The overlay that carries a design and its banks. */
export const OVERLAY = 'pioctl-fpga';

type Tenant = SystemDevice & { readonly node: TreeNode };

const isOurs = ({ node, driver }: Tenant): boolean =>
  (driver ?? (bankNameOf(node) && DRIVER)) === DRIVER;
const hasNode = ({ nodes }: Loaded, { path }: Tenant): boolean => nodes.includes(path);

export class Tenants {
  /** Newest first. They have nothing but our banks, and perhaps a bitstream of ours. */
  readonly overlays: readonly Loaded[];
  /** Our banks that no such overlay has, since they came with the boot tree. */
  readonly fixed: readonly Tenant[];
  /** The nodes of all the banks that will go. */
  readonly banks: readonly TreeNode[];
  /** What pioctl may not take away. */
  readonly obstacles: readonly string[];

  /**
   * `blocks` are the coming design's banks, which count as fabric wherever they are. `earlier` is a
   * reading of the same tree, which spares a link the nodes that are known to lie elsewhere.
   */
  constructor(
    private readonly board: FpgaBoard,
    blocks: readonly BlockModel[] = [],
    earlier = board.root,
  ) {
    const { host, root, family, region } = board;
    const windows = [
      ...(family?.windows ?? []),
      ...blocks.map(({ address, size }) => [Number(address), Number(address) + size - 1] as const),
    ];
    const loaded = loaderProblem(host) === undefined ? loadedOn(host) : [];
    const isTenant = (node: TreeNode): boolean =>
      !isBus(node) && !isRegion(node) && isInFabric(node, windows);
    const tenants = treeDevices(host).flatMap((device): Tenant[] => {
      const known = earlier.find(device.path);
      const node = known && !isTenant(known) ? undefined : root.find(device.path);
      return node && isTenant(node) ? [{ ...device, node }] : [];
    });
    const hasOnlyBanks = ({ placed }: Loaded): boolean =>
      placed.every(
        ({ node }) =>
          !node.has('firmware-name') &&
          (!node.has('compatible') || isBus(node) || bankNameOf(node)),
      );
    this.overlays = loaded
      .filter(
        (overlay) =>
          overlay.name === OVERLAY ||
          (hasOnlyBanks(overlay) && tenants.some((item) => hasNode(overlay, item))),
      )
      .reverse();
    this.fixed = tenants.filter(
      (item) => isOurs(item) && !this.overlays.some((overlay) => hasNode(overlay, item)),
    );
    const paths = this.overlays.flatMap(({ nodes }) => nodes);
    this.banks = [
      ...paths.flatMap((path) => root.find(path) ?? []),
      ...this.fixed.map(({ node }) => node),
    ].filter(bankNameOf);

    const holders = loaded.filter(
      ({ name, placed }) =>
        name !== OVERLAY &&
        placed.some(({ node, path }) => path === region?.path && node.has('firmware-name')),
    );
    this.obstacles = [
      ...holders.map(
        ({ name }) => `the overlay ${name} holds the region; run "pioctl overlay remove ${name}"`,
      ),
      ...tenants.flatMap((item) => {
        if (item.driver === undefined || isOurs(item)) return [];
        const overlay = loaded.find((other) => hasNode(other, item));
        return `the driver ${item.driver} has ${item.name}; ${overlay ? `run "pioctl overlay remove ${overlay.name}"` : 'unbind it'}`;
      }),
    ];
  }

  get bankNames(): string[] {
    return this.banks.flatMap((node) => bankNameOf(node) ?? []);
  }

  refuseIfInUse(): void {
    if (this.obstacles.length === 0) return;
    throw new PioctlError(
      'BUSY',
      `the fabric is in use, so nothing was changed: ${this.obstacles.join('. Also, ')}`,
      { operation: 'fpga' },
    );
  }

  #tellDriver(file: 'bind' | 'unbind', { name }: Tenant): void {
    this.board.host.write(`/sys/bus/platform/drivers/${DRIVER}/${file}`, Buffer.from(name));
  }

  /** Ours goes last where it can, since that takes the bridges down. */
  evict(): void {
    for (const tenant of this.fixed) if (tenant.driver) this.#tellDriver('unbind', tenant);
    const names = this.overlays.map(({ name }) => name);
    for (const name of names.toSorted((a, b) => Number(a === OVERLAY) - Number(b === OVERLAY)))
      removeOn(this.board.host, name);
  }

  /** Gives the banks that it bound. */
  rebindFixed(): string[] {
    return this.fixed.map((tenant) => {
      this.#tellDriver('bind', tenant);
      return `dev:${bankNameOf(tenant.node) ?? tenant.name}`;
    });
  }
}
