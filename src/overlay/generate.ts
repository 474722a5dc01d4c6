/** From a map to an overlay: which blocks get a bank, and which tree it is written for. */
import { basename } from 'node:path';
import { BANK_NAME } from '../bank/target.js';
import { RUNNING_TREE } from '../devicetree/folder.js';
import { badInput, hasCode } from '../errors.js';
import { localHost } from '../ioctl/host.js';
import { findBlock } from '../map/lookup.js';
import type { BlockModel, RegisterMap } from '../map/model.js';
import { checkOptions } from '../options.js';
import { type Base, BASE_KEYS, type BaseOptions, runningBase, withBase } from './base.js';
import { fitPlan } from './fit.js';
import { widthsOf } from './nodes.js';
import { checkNode, guessPlan, type Plan, type PlanOptions } from './plan.js';
import { sourceOf } from './source.js';

/** With neither `base` nor `via`, this machine's tree is used if it has one. `base: false` uses none. */
export interface GenerateOptions extends PlanOptions, BaseOptions {
  /** The default is the PIOs and the blocks that have no `owner`. */
  readonly blocks?: readonly string[] | undefined;
  readonly allowMmap?: boolean;
}

const KEYS = [...BASE_KEYS, 'blocks', 'parent', 'cells', 'interruptParent', 'allowMmap'];
const OWN_BUS_DRIVER = '/sys/bus/platform/drivers/simple-pm-bus';

function obstacleTo(block: BlockModel, chosen: readonly BlockModel[]): string | undefined {
  const { name, address, size } = block;
  if (block.addressing) return `it is an ${block.spi === undefined ? 'I2C' : 'SPI'} chip`;
  if (block.space) return `its address is an offset in ${block.space}, not the CPU's`;
  if (block.unplaced) return block.unplaced;
  if (size === 0) return 'it has no size';
  if (!BANK_NAME.test(name))
    return 'a bank\'s name has up to 63 ASCII letters, digits, "_" and "-"';
  if (address % BigInt((widthsOf(block).at(-1) ?? 8) / 8) !== 0n)
    return 'its address is misaligned';
  const other = chosen.find(
    (item) => item.address < address + BigInt(size) && address < item.address + BigInt(item.size),
  );
  return other && `it overlaps ${other.name}`;
}

export function chooseBanks(
  map: RegisterMap,
  { blocks, warn }: GenerateOptions,
  isUsual = ({ owner }: BlockModel): boolean => owner === undefined,
): BlockModel[] {
  const named = blocks?.length ? new Set(blocks.map((name) => findBlock(map, name))) : undefined;
  const chosen: BlockModel[] = [];
  const leftOut: [name: string, obstacle: string][] = [];
  for (const block of named ?? map.blocks.filter(isUsual)) {
    const obstacle = obstacleTo(block, chosen);
    if (obstacle === undefined) chosen.push(block);
    else leftOut.push([block.name, obstacle]);
  }
  const [name, obstacle] = leftOut[0] ?? [];
  if (named && obstacle) throw badInput(`${name ?? ''} cannot be a bank: ${obstacle}`);
  if (chosen.length === 0) {
    throw badInput(
      obstacle
        ? `no block of ${map.source} can be a bank; for ${name ?? ''}, ${obstacle}`
        : `${map.source} has no PIO or custom block; name the blocks that you want`,
    );
  }
  for (const item of leftOut) warn?.(item.join(' is left out: '));
  return chosen;
}

/**
 * Nobody said that this machine is the board: it may be an ARM workstation. So a tree that does not
 * fit is no failure, and the nodes get a bus of their own wherever the kernel can add one.
 */
function planHere(blocks: readonly BlockModel[], options: PlanOptions, family?: string): Plan {
  if (localHost.changedAt(RUNNING_TREE) === undefined) return guessPlan(blocks, options, family);
  try {
    const ownBus = localHost.changedAt(OWN_BUS_DRIVER) !== undefined;
    return fitPlan(blocks, runningBase(localHost), options, ownBus);
  } catch (error) {
    if (!hasCode(error, 'BAD_INPUT', 'PERMISSION_DENIED')) throw error;
    const plan = guessPlan(blocks, options, family);
    const warning = `${error.message}; so the overlay is written for another board`;
    return { ...plan, warnings: [warning, ...plan.warnings] };
  }
}

function checkFamily(
  { design, source }: RegisterMap,
  { root, name }: Base,
  { warn }: BaseOptions,
): void {
  const chips = root.strings('compatible');
  const other = { zynq: 'xlnx,zynqmp', zynquplus: 'xlnx,zynq-7000' }[design?.family ?? ''];
  if (other !== undefined && chips.includes(other))
    warn?.(
      `${source} is for ${design?.device ?? ''}, but ${name} is for ${other}, so its addresses and interrupts will be wrong`,
    );
}

export function generateOverlay(map: RegisterMap, options: GenerateOptions = {}): string {
  checkOptions(options, KEYS);
  const { parent, cells, interruptParent } = options;
  const wishes = {
    parent: parent === undefined ? undefined : checkNode(parent, 'the parent'),
    interruptParent:
      interruptParent === undefined
        ? undefined
        : checkNode(interruptParent, 'the interrupt parent'),
    cells,
  };
  const blocks = chooseBanks(map, options);
  const { banks, notes, warnings } = withBase(options, (base) => {
    if (base) checkFamily(map, base, options);
    if (base) return fitPlan(blocks, base, wishes);
    return (options.base === false ? guessPlan : planHere)(blocks, wishes, map.design?.family);
  });
  for (const warning of warnings) options.warn?.(warning);
  const origin = `Generated by "pioctl overlay generate" from ${basename(map.source)}.`;
  return sourceOf(banks, [origin, ...notes], options.allowMmap ?? false);
}
