/** Vivado's .hwh: a block for each slave that the CPU reaches. */
import { tryParseNumber } from '../../../numbers.js';
import { suggest } from '../../../text.js';
import type { BlockModel, RegisterMap } from '../../model.js';
import { describe, type Report } from '../report.js';
import type { Element } from '../xml.js';
import { designOf } from './design.js';
import { type Interrupt, InterruptTracer } from './interrupts.js';
import { listOf, Module } from './modules.js';
import { withRegisters } from './registers.js';

const HARD_CPU = /^(processing_system7|zynq_ultra_ps_e|versal_cips|ps_wizard)$/;
const SOFT_CPU = /^microblaze(_riscv)?$/;
const PCIE = /^(xdma|qdma|axi_pcie\d*|pcie\w*)$/;
/** The kernel's own drivers take these. */
const OWNED =
  /^(axi_intc|axi_uartlite|axi_uart16550|axi_iic|axi_quad_spi|axi_ethernet\w*|axi_timer|axi_dma|axi_vdma|axi_cdma|axi_mcdma|mdm)$/;

/** What issues accesses, and the ranges that it reaches. */
interface Master {
  readonly name: string;
  readonly module: Module | undefined;
  readonly ranges: readonly Element[];
}

const portOf = ({ attributes }: Element): string => attributes.MASTERBUSINTERFACE ?? '';

function mastersOf(root: Element, modules: readonly Module[]): Master[] {
  const inside = modules.map((module) => ({ name: module.name, module, ranges: module.ranges }));
  // A design that is only part of a system is reached through its ports.
  const outside = listOf(root, 'BUSINTERFACE', 'EXTERNALINTERFACES').map((port) => ({
    name: port.attributes.NAME ?? '',
    module: undefined,
    ranges: listOf(port, 'MEMRANGE', 'MEMORYMAP'),
  }));
  return [...inside, ...outside];
}

function chooseMaster(
  all: readonly Master[],
  wanted: string | undefined,
  report: Report,
): Master | undefined {
  const reaching = all.filter(({ ranges }) => ranges.length > 0);
  const names = reaching.map(({ name }) => name);
  if (wanted !== undefined) {
    const [name = '', port] = wanted.toLowerCase().split('.');
    const master =
      reaching.find((item) => item.name.toLowerCase() === name) ??
      report.fail(undefined, `it has no master "${wanted}"${suggest(name, names)}`);
    const ranges = master.ranges.filter(
      (range) => portOf(range).toLowerCase() === (port ?? portOf(range).toLowerCase()),
    );
    if (ranges.length === 0)
      report.fail(
        undefined,
        `${master.name} has no interface "${port ?? ''}"${suggest(port ?? '', [...new Set(master.ranges.map(portOf))])}`,
      );
    return { ...master, ranges };
  }
  const ofKind = (kind: RegExp, from: readonly Master[]): Master[] =>
    from.filter(({ module }) => kind.test(module?.type ?? ''));
  const kinds = [
    ofKind(HARD_CPU, reaching),
    ofKind(SOFT_CPU, reaching),
    ofKind(HARD_CPU, all),
    ofKind(PCIE, reaching),
    reaching.filter(({ module }) => !module),
    reaching,
  ];
  const [first, second] = kinds.find(({ length }) => length > 0) ?? [];
  if (second)
    report.fail(undefined, `it has several masters; choose one with --master: ${names.join(', ')}`);
  return first;
}

/** A PCIe bridge's registers are behind its AXI-Lite master, if it has one. Each master is a BAR of its own. */
function barOf(
  { module, name, ranges }: Master,
  report: Report,
): { ranges: readonly Element[]; base: bigint; space?: string } {
  if (!module || !PCIE.test(module.type)) return { ranges, base: 0n };
  const ports = [...new Set(ranges.map(portOf))];
  const port =
    ports.find((item) => /lite/i.test(item)) ??
    ports.find((item) => /bypass|_b$/i.test(item)) ??
    ports[0] ??
    '';
  if (ports.length > 1)
    report.warn(
      module.element.line,
      `this is the map of ${name}.${port}; --master chooses among ${ports.map((item) => `${name}.${item}`).join(', ')}`,
    );
  const keys = /lite/i.test(port)
    ? ['PCIEBAR2AXIBAR_AXIL_MASTER', 'C_PCIEBAR2AXIBAR_0']
    : /bypass/i.test(port)
      ? ['PCIEBAR2AXIBAR_AXIST_BYPASS']
      : module.type === 'xdma' && !/_b$/i.test(port)
        ? []
        : ['C_PCIEBAR2AXIBAR_0', 'PCIEBAR2AXIBAR_0'];
  const base =
    keys
      .map((key) => tryParseNumber(module.text(key) ?? ''))
      .find((value) => value !== undefined) ?? 0n;
  return {
    ranges: ranges.filter((range) => portOf(range) === port),
    base,
    space: `the BAR of ${name}.${port}`,
  };
}

/** A bank takes one interrupt, and a map's block one controller. */
function wiring(
  interrupts: readonly Interrupt[] = [],
): Pick<BlockModel, 'interrupts' | 'interruptParent'> {
  const [first] = interrupts;
  const order = ({ port }: Interrupt): number => port.module.ports.indexOf(port);
  const same = interrupts
    .filter(({ parent }) => parent === first?.parent)
    .sort((a, b) => order(a) - order(b));
  return {
    interrupts: first && same.flatMap(({ cells }) => cells),
    interruptParent: first?.parent,
  };
}

/** `inner` has the modules of each block-design container, which is a file of its own. */
export function importHwh(
  root: Element,
  report: Report,
  wanted: string | undefined,
  inner: readonly Module[] = [],
): RegisterMap {
  const modules = [...listOf(root, 'MODULE').map((element) => new Module(element)), ...inner];
  const byName = new Map(modules.map((module) => [module.name, module]));
  const master = chooseMaster(mastersOf(root, modules), wanted, report);
  const cpu = modules.find(({ type }) => HARD_CPU.test(type));
  const found = new InterruptTracer(modules, report).trace(
    master?.module === cpu ? cpu : undefined,
  );
  const { ranges, base, space } = master ? barOf(master, report) : { ranges: [], base: 0n };

  const data = ranges.filter(({ attributes }) => attributes.IS_DATA !== 'FALSE');
  const keyOf = ({ attributes: { INSTANCE, BASEVALUE } }: Element): string =>
    `${INSTANCE ?? ''} ${BASEVALUE ?? ''}`;
  const distinct = [...new Map(data.map((range) => [keyOf(range), range])).values()];
  const siblings = new Map<string | undefined, Element[]>();
  for (const range of distinct)
    siblings.set(range.attributes.INSTANCE, [
      ...(siblings.get(range.attributes.INSTANCE) ?? []),
      range,
    ]);

  const blocks = distinct.flatMap((range): BlockModel[] => {
    const { INSTANCE = '', MEMTYPE, SLAVEBUSINTERFACE = '', ADDRESSBLOCK = '' } = range.attributes;
    const [first, last] = ['BASEVALUE', 'HIGHVALUE'].map(
      (key) =>
        tryParseNumber(range.attributes[key] ?? '') ??
        report.fail(range.line, `${INSTANCE}: ${key} is not a number`),
    ) as [bigint, bigint];
    if (last < first) report.fail(range.line, `${INSTANCE} ends before it starts`);
    if (first < base) {
      report.warn(range.line, `${INSTANCE} is left out: it is below ${space ?? ''}`);
      return [];
    }

    const [module, others = []] = [byName.get(INSTANCE), siblings.get(INSTANCE)];
    const sharesPort = others.some(
      (other) => other !== range && other.attributes.SLAVEBUSINTERFACE === SLAVEBUSINTERFACE,
    );
    const slave = others.length > 1 ? (sharesPort ? ADDRESSBLOCK : SLAVEBUSINTERFACE) : undefined;
    const isMain =
      range ===
      (others.find(
        ({ attributes }) =>
          /control|ctrl|lite/i.test(attributes.SLAVEBUSINTERFACE ?? '') &&
          !/_r$/.test(attributes.SLAVEBUSINTERFACE ?? ''),
      ) ?? others[0]);
    const type = describe(module?.type);
    const block: BlockModel = {
      name: slave === undefined ? INSTANCE : `${INSTANCE}_${slave}`,
      description: describe(module?.element.attributes.VLNV),
      line: range.line,
      address: first - base,
      size: Number(last - first + 1n),
      type,
      slave,
      space,
      owner:
        MEMTYPE === 'MEMORY'
          ? 'memory'
          : module && (module === cpu || OWNED.test(module.type))
            ? type
            : undefined,
      ...wiring(module && isMain ? found.get(module) : undefined),
      registers: [],
    };
    return [
      module && module !== cpu && MEMTYPE !== 'MEMORY'
        ? withRegisters(block, module, range, report)
        : block,
    ];
  });
  if (blocks.length === 0)
    report.warn(undefined, `${master?.name ?? 'its processor'} reaches nothing in the fabric`);
  return {
    ...report.finish(blocks.sort((a, b) => Number(a.address - b.address))),
    design: designOf(root, cpu),
  };
}
