/** Chooses whose view of the design the map gives. */
import { childrenOf, type Element } from '../xml.js';
import { assignment, type Design, kindOf, masterPorts, nameOf, type Slave } from './design.js';

export interface View {
  readonly module: Element;
  readonly slaves: readonly Slave[];
}

/** Where each HPS has its two bridges, for files that do not describe its ARM cores. */
const HPS_BRIDGES = [
  { kind: /^altera_(arria10_)?hps$/, full: 0xc000_0000n, lightweight: 0xff20_0000n },
  { kind: /^(altera_stratix10|intel_agilex)_hps$/, full: 0x8000_0000n, lightweight: 0xf900_0000n },
  { kind: /^intel_agilex_5_soc$/, full: 0x4000_0000n, lightweight: 0x2000_0000n },
];

const bridgesOf = (module: Element): (typeof HPS_BRIDGES)[number] | undefined =>
  HPS_BRIDGES.find(({ kind }) => kind.test(kindOf(module)));

export const isHps = (module: Element): boolean => bridgesOf(module) !== undefined;
export const isArm = (module: Element): boolean =>
  kindOf(module).startsWith('arm_a') || isHps(module);

export function isInside(module: Element, outer: Element): boolean {
  return module.attributes.path?.startsWith(`${outer.attributes.path ?? nameOf(outer)}.`) ?? false;
}

function isCpu(module: Element): boolean {
  return (
    /^(altera_nios2(_qsys|_gen2)?|intel_niosv_\w|arm_a\d+)$/.test(kindOf(module)) ||
    assignment(module, 'dts.group') === 'cpu'
  );
}

/** The host chooses where each BAR of a PCI Express core lies. */
const isPcie = (module: Element): boolean =>
  /^(alt|intel).*pcie/i.test(kindOf(module)) || masterPorts(module).some((port) => isBar(port));
const isBar = (port: Element): boolean => /(^|_)bar_?\d/i.test(nameOf(port));

function viewFrom(design: Design, module: Element, ports: readonly Element[]): View {
  const bridges = bridgesOf(module);
  const hasSpaces = isPcie(module);
  // Where a BAR and the core's own DMA reach one slave, the BAR is the way for a host.
  const ordered = [...ports.filter(isBar), ...ports.filter((port) => !isBar(port))];
  const slaves = ordered.flatMap((port) => {
    const base = nameOf(port).includes('lw') ? bridges?.lightweight : bridges?.full;
    const space = hasSpaces ? nameOf(port) : undefined;
    return design.slavesOf(module, port, base).map((slave) => ({ ...slave, space }));
  });
  const key = ({ module: owner, port, address }: Slave): string =>
    `${nameOf(owner)}.${port}@${address}`;
  const seen = new Set<string>();
  return {
    module,
    slaves: slaves.filter((slave) => !seen.has(key(slave)) && seen.add(key(slave))),
  };
}

function dataView(design: Design, module: Element): View {
  const core =
    isHps(module) && design.modules.find((other) => isCpu(other) && isInside(other, module));
  if (core) return dataView(design, core);
  const ports = masterPorts(module).filter((port) => !nameOf(port).includes('instruction'));
  return viewFrom(design, module, ports);
}

function distinct(views: readonly View[]): View[] {
  const key = ({ slaves }: View): string =>
    slaves.map((slave) => `${nameOf(slave.module)}@${slave.address}`).join();
  const keys = views.map(key);
  return views.filter((view, i) => view.slaves.length > 0 && keys.indexOf(key(view)) === i);
}

/** `master` is a module, or MODULE.INTERFACE. Without it, the design must have one CPU, or one master. */
export function chooseView(design: Design, master: string | undefined): View {
  const isBridge = (module: Element): boolean => kindOf(module).includes('bridge');
  const masters = design.modules.filter((module) => masterPorts(module).length > 0);
  const names = (modules: readonly Element[]): string => modules.map(nameOf).join(', ') || 'none';

  if (master !== undefined) {
    const [name, portName] = master.toLowerCase().split('.');
    const module = masters.find((item) => nameOf(item).toLowerCase() === name);
    const port = childrenOf(module, 'interface').find(
      (item) => nameOf(item).toLowerCase() === portName,
    );
    if (module && portName === undefined) return dataView(design, module);
    if (module && port) return viewFrom(design, module, [port]);
    return design.report.fail(
      undefined,
      `there is no master "${master}"; the masters are ${names(masters)}`,
    );
  }

  const cpus = masters.filter(
    (module) =>
      isHps(module) ||
      (isCpu(module) && !masters.some((hps) => isHps(hps) && isInside(module, hps))),
  );
  // Some PCI Express cores are called bridges.
  const tiers = [cpus, masters.filter((module) => !isBridge(module)), masters.filter(isPcie)];
  const candidates = tiers.find((modules) => modules.length > 0) ?? [];
  const [only, other] = distinct(candidates.map((module) => dataView(design, module)));
  if (!only) return design.report.fail(undefined, 'no master in this design reaches a slave');
  if (!other) return only;
  return design.report.fail(
    undefined,
    `its masters see different addresses; choose one with --master: ${names(candidates)}`,
  );
}
