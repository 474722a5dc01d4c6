/** The one overlay that carries a design: its bitstream's name, its bridges and its banks. */
import { DRIVER } from '../bank/backends/driver.js';
import { parseBlob } from '../devicetree/blob.js';
import { regionsOf } from '../devicetree/regions.js';
import type { BlockModel } from '../map/model.js';
import { type Base, runningBase } from '../overlay/base.js';
import { compileFor } from '../overlay/compile.js';
import type { OverlayFile } from '../overlay/file.js';
import { fitPlan } from '../overlay/fit.js';
import { requireLoader } from '../overlay/loader.js';
import { cells, fragmentsOf, text } from '../overlay/nodes.js';
import { preflight } from '../overlay/preflight.js';
import { type FpgaBoard, unsupported } from './board.js';
import type { Tenants } from './tenants.js';

export interface Cargo {
  readonly path: string;
  readonly firmware: string;
  readonly bridges: readonly number[];
  readonly blocks: readonly BlockModel[];
  readonly allowMmap: boolean;
}

/** The running tree, as it will be once the tenants have gone. */
function baseWithout({ host }: FpgaBoard, tenants: Tenants): Base {
  const base = runningBase(host);
  const leaving = tenants.banks.filter((node) => !tenants.fixed.some((item) => item.node === node));
  for (const { path, name } of leaving) base.root.find(path)?.parent?.children.delete(name);
  const freed = tenants.banks.flatMap((node) =>
    [regionsOf(node)]
      .flat()
      .flatMap((region) => (typeof region === 'string' ? [] : region.address)),
  );
  return {
    ...base,
    taken() {
      const { claims, names } = base.taken();
      return {
        claims: claims.filter(({ first }) => !freed.includes(first)),
        names: names.filter((name) => !tenants.bankNames.includes(name)),
      };
    },
  };
}

/** It has passed the checks of `overlay apply`. Undefined if there is nothing for one to do. */
export function designOverlay(
  board: FpgaBoard,
  tenants: Tenants,
  cargo: Cargo,
  warn?: (message: string) => void,
): OverlayFile | undefined {
  const { host, region } = board;
  const { path, firmware, bridges, blocks, allowMmap } = cargo;
  if (!region && blocks.length === 0) return undefined;
  requireLoader(host);
  if (blocks.length > 0 && host.changedAt(`/sys/bus/platform/drivers/${DRIVER}`) === undefined)
    throw unsupported(`the banks need our driver; run "modprobe ${DRIVER}"`);

  const base = baseWithout(board, tenants);
  const plan = fitPlan(blocks, base, {});
  // Linux names a device by its node's name and address, so a namesake on another bus would clash too.
  const isFixed = (name: string): boolean => tenants.fixed.some(({ node }) => node.name === name);
  const sites = new Map(
    plan.banks.map(({ site }) => [
      site,
      { ...site, has: (name: string) => isFixed(name) || site.has?.(name) === true },
    ]),
  );
  const banks = plan.banks.map((bank) => ({ ...bank, site: sites.get(bank.site) ?? bank.site }));
  const properties = [
    text('firmware-name', firmware),
    ...(bridges.length ? [cells('fpga-bridges', ...bridges)] : []),
  ];
  const blob = compileFor(base.root, [
    ...(region ? [{ name: region.path, properties, children: [] }] : []),
    ...fragmentsOf(banks, allowMmap),
  ]);
  const root = parseBlob(blob, path);
  preflight(root, base);
  for (const warning of plan.warnings) warn?.(warning);
  return { path, blob, root };
}
