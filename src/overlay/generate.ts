/** From a map to overlay source for our binding. */
import { basename } from 'node:path';
import type { PioOptions } from '../bank/pio/options.js';
import { BANK_NAME } from '../bank/target.js';
import { type Width, WIDTHS } from '../bank/types.js';
import { COMPATIBLE, PROPERTY } from '../devicetree/binding.js';
import { badInput } from '../errors.js';
import { findBlock } from '../map/lookup.js';
import type { BlockModel, RegisterMap } from '../map/model.js';
import { oneLine } from '../text.js';

export interface GenerateOptions {
  /** The default is the PIOs and the blocks that have no `owner`. */
  readonly blocks?: readonly string[] | undefined;
  /** The path or label of the bus that gets the nodes. Its addresses must be the CPU's. */
  readonly parent?: string | undefined;
  /** The parent's address and size cells. The default is the fewest that hold the addresses. */
  readonly cells?: number | undefined;
  /** The label of the interrupt controller, if it is not the parent's. */
  readonly interruptParent?: string | undefined;
  readonly allowMmap?: boolean;
  /** Told of each block that the default choice had to leave out. */
  readonly warn?: (message: string) => void;
}

const LEVEL_HIGH = 4;
const LABEL = /^&?([a-z_]\w*)$/i;

/** Naming the controller by label would shut out every base tree that has no symbols. */
const INHERITED_CONTROLLER = [
  "// Interrupts go to the parent's controller. This only tells dtc so; loaders ignore it.",
  '/ { interrupt-parent = <0>; };',
  '',
];

const cell = (value: number | bigint): string => `0x${value.toString(16)}`;

/** A backslash would join the next line to the comment, under the C preprocessor. */
const comment = (text: string): string =>
  `// ${oneLine(text).replace(/[^ -~]|\\|\?\?/g, ' ')}`.trimEnd();

function widthsOf({ widths, registers, pio }: BlockModel): readonly Width[] {
  const used = WIDTHS.filter(
    (width) => widths?.includes(width) ?? registers.some((item) => item.width === width),
  );
  return pio || used.length === 0 ? [32] : used;
}

function obstacleTo(block: BlockModel, chosen: readonly BlockModel[]): string | undefined {
  const { name, address, size } = block;
  if (block.addressing) return 'it is an I2C chip';
  if (!BANK_NAME.test(name))
    return 'a bank\'s name has up to 63 ASCII letters, digits, "_" and "-"';
  if (address % BigInt((widthsOf(block).at(-1) ?? 8) / 8) !== 0n)
    return 'its address is misaligned';
  const other = chosen.find(
    (item) => item.address < address + BigInt(size) && address < item.address + BigInt(item.size),
  );
  return other && `it overlaps ${other.name}`;
}

function choose(map: RegisterMap, { blocks, warn }: GenerateOptions): BlockModel[] {
  const named = blocks?.length ? new Set(blocks.map((name) => findBlock(map, name))) : undefined;
  const chosen: BlockModel[] = [];
  for (const block of named ?? map.blocks.filter(({ owner }) => owner === undefined)) {
    const obstacle = obstacleTo(block, chosen);
    if (obstacle === undefined) chosen.push(block);
    else if (named) throw badInput(`${block.name} cannot be a bank: ${obstacle}`);
    else warn?.(`${block.name} is left out: ${obstacle}`);
  }
  if (chosen.length === 0)
    throw badInput(`${map.source} has no PIO or custom block; name the blocks that you want`);
  return chosen;
}

function pioLines(pio: PioOptions): (string | false | undefined)[] {
  return [
    `ngpios = <${pio.width}>;`,
    `${PROPERTY.mode} = "${pio.mode}";`,
    pio.mode !== 'input' && `${PROPERTY.resetValue} = <${cell(pio.resetValue)}>;`,
    pio.setClear && `${PROPERTY.setClear};`,
    pio.edge && `${PROPERTY.edge} = "${pio.edge}";`,
    pio.bitClearing && `${PROPERTY.bitClearing};`,
    pio.irq && `${PROPERTY.irq} = "${pio.irq}";`,
  ];
}

/** The binding takes one interrupt. */
function interruptOf({ interrupts = [], pio }: BlockModel): readonly number[] | undefined {
  if (interrupts.length === 0 || interrupts.length > 3 || (pio && !pio.irq)) return undefined;
  // Whatever it captures, a PIO holds its line high until it is served.
  return pio && interrupts.length === 3 ? [...interrupts.slice(0, 2), LEVEL_HIGH] : interrupts;
}

function labelOf(text: string, what: string): string {
  const label = LABEL.exec(text)?.[1];
  if (label === undefined)
    throw badInput(`${what} "${text}" is not a label or a path of a device tree`);
  return `&${label}`;
}

function nodeLines(block: BlockModel, cells: number, options: GenerateOptions): string[] {
  const { name, address, size, pio, description } = block;
  const number = (value: bigint): string =>
    cells === 1 ? cell(value) : `${cell(value >> 32n)} ${cell(BigInt.asUintN(32, value))}`;
  const widths = widthsOf(block).join(' ');
  const interrupt = interruptOf(block);
  // In a Nios II tree the CPU is the controller, and each node says so.
  const controller = options.interruptParent ?? (interrupt?.length === 1 ? 'cpu' : undefined);

  const properties = [
    `compatible = "${pio ? COMPATIBLE.pio : COMPATIBLE.bank}";`,
    `reg = <${number(address)} ${number(BigInt(size))}>;`,
    `label = "${name}";`,
    interrupt &&
      controller &&
      `interrupt-parent = <${labelOf(controller, 'the interrupt parent')}>;`,
    interrupt && `interrupts = <${interrupt.join(' ')}>;`,
    widths !== '32' && `${PROPERTY.widths} = <${widths}>;`,
    options.allowMmap && `${PROPERTY.allowMmap};`,
    ...(pio ? pioLines(pio) : []),
  ];
  return [
    ...(description === undefined || pio ? [] : [comment(description)]),
    `${pio ? 'pio' : 'bank'}@${address.toString(16)} {`,
    ...properties.flatMap((line) => (line ? `\t${line}` : [])),
    '};',
  ];
}

/** The bus that has the interrupt controller in the usual Cyclone V, Arria 10 and Nios II trees. */
function usualParent(blocks: readonly BlockModel[]): string {
  const cells = blocks.find(({ interrupts }) => interrupts?.length)?.interrupts?.length;
  if (cells === undefined) return '/';
  return cells === 1 ? '/sopc@0' : '/soc';
}

/** The nodes get no labels: those would tie the order of removal to every other overlay's. */
export function generateOverlay(map: RegisterMap, options: GenerateOptions = {}): string {
  const blocks = choose(map, options);
  const needed = blocks.some(
    ({ address, size }) => address + BigInt(size) > 2n ** 32n || size >= 2 ** 32,
  )
    ? 2
    : 1;
  const { cells = needed, parent = usualParent(map.blocks) } = options;
  if (cells !== 2 && cells !== needed)
    throw badInput(`these addresses take ${needed === 1 ? '1 or ' : ''}2 cells, not ${cells}`);

  const inherits =
    options.interruptParent === undefined &&
    blocks.some((block) => (interruptOf(block)?.length ?? 0) > 1);
  return [
    comment(`Generated by "pioctl overlay generate" from ${basename(map.source)}.`),
    '/dts-v1/;',
    '/plugin/;',
    '',
    ...(inherits ? INHERITED_CONTROLLER : []),
    `${/^\/[\w,.+@/-]*$/.test(parent) ? `&{${parent}}` : labelOf(parent, 'the parent')} {`,
    `\t#address-cells = <${cells}>;`,
    `\t#size-cells = <${cells}>;`,
    ...blocks.flatMap((block) => [
      '',
      ...nodeLines(block, cells, options).map((line) => `\t${line}`),
    ]),
    '};',
    '',
  ].join('\n');
}
