/** From a plan to overlay source for our binding. It only ever adds nodes. */
import { isAxi, type PioOptions, type PortOptions } from '../bank/pio/options.js';
import { type Width, WIDTHS } from '../bank/types.js';
import { COMPATIBLE, PROPERTY } from '../devicetree/binding.js';
import type { BlockModel } from '../map/model.js';
import { oneLine } from '../text.js';
import { OWN_BUS } from './buses.js';
import { isPath, type PlannedBank, type Site } from './plan.js';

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

const indent = (line: string): string => line && `\t${line}`;

export function widthsOf({ widths, registers, pio }: BlockModel): readonly Width[] {
  const used = WIDTHS.filter(
    (width) => widths?.includes(width) ?? registers.some((item) => item.width === width),
  );
  return pio || used.length === 0 ? [32] : used;
}

/** The names are those of Xilinx's own binding. */
function channelLines(
  { width, mode, resetValue, resetDirection }: PortOptions,
  n: '' | '2',
): (string | false)[] {
  const suffix = n && `-${n}`;
  return [
    `xlnx,gpio${n}-width = <${width}>;`,
    mode !== 'bidirectional' && `xlnx,all-${mode}s${suffix} = <1>;`,
    mode !== 'input' && `xlnx,dout-default${suffix} = <${cell(resetValue)}>;`,
    resetDirection !== undefined && `xlnx,tri-default${suffix} = <${cell(~resetDirection >>> 0)}>;`,
  ];
}

function pioLines(pio: PioOptions): (string | false | undefined)[] {
  if (isAxi(pio))
    return [
      ...channelLines(pio, ''),
      ...(pio.second ? ['xlnx,is-dual = <1>;', ...channelLines(pio.second, '2')] : []),
    ];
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

/** A node with the name of one in the base would be merged into it. */
function freeName(name: (suffix: string) => string, has?: Site['has']): string {
  let suffix = '';
  for (let count = 2; has?.(name(suffix)); count++) suffix = `-${count}`;
  return name(suffix);
}

function nodeLines({ block, site, address, wire }: PlannedBank, allowMmap: boolean): string[] {
  const { name, size, pio, description } = block;
  const number = (value: bigint, cells: number): string =>
    cells === 1 ? cell(value) : `${cell(value >> 32n)} ${cell(BigInt.asUintN(32, value))}`;
  const widths = widthsOf(block).join(' ');
  const properties = [
    `compatible = "${COMPATIBLE[isAxi(pio) ? 'axiGpio' : pio ? 'pio' : 'bank']}";`,
    `reg = <${number(address, site.cells[0])} ${number(BigInt(size), site.cells[1])}>;`,
    `label = "${name}";`,
    wire?.controller && `interrupt-parent = <${wire.controller}>;`,
    wire && `interrupts = <${wire.cells.join(' ')}>;`,
    widths !== '32' && `${PROPERTY.widths} = <${widths}>;`,
    allowMmap && `${PROPERTY.allowMmap};`,
    ...(pio ? pioLines(pio) : []),
  ];
  const node = freeName(
    (suffix) => `${pio ? 'pio' : 'bank'}${suffix}@${address.toString(16)}`,
    site.ownBus ? undefined : site.has,
  );
  return [
    ...(description === undefined || pio ? [] : [comment(description)]),
    `${node} {`,
    ...properties.flatMap((line) => (line ? indent(line) : [])),
    '};',
  ];
}

/** Linux passes addresses through an empty `ranges` unchanged, whatever the cells on each side. */
function inOwnBus({ cells, has }: Site, address: bigint, nodes: readonly string[]): string[] {
  const properties = [
    `compatible = ${OWN_BUS.map((name) => `"${name}"`).join(', ')};`,
    `#address-cells = <${cells[0]}>;`,
    `#size-cells = <${cells[1]}>;`,
    'ranges;',
  ];
  return [
    "// A bus of its own keeps the addresses right, whatever the parent's cell counts.",
    `${freeName((suffix) => `pioctl-${address.toString(16)}${suffix}-bus`, has)} {`,
    ...[...properties, '', ...nodes].map(indent),
    '};',
  ];
}

function fragmentLines(site: Site, banks: readonly PlannedBank[], allowMmap: boolean): string[] {
  const nodes = banks.flatMap((bank) => ['', ...nodeLines(bank, allowMmap)]).slice(1);
  const body = site.ownBus ? inOwnBus(site, banks[0]?.address ?? 0n, nodes) : nodes;
  const { target } = site;
  return [`&${isPath(target) ? `{${target}}` : target} {`, ...body.map(indent), '};', ''];
}

/** The nodes get no labels: those would tie the order of removal to every other overlay's. */
export function sourceOf(
  banks: readonly PlannedBank[],
  notes: readonly string[],
  allowMmap: boolean,
): string {
  const onSite = (site: Site): PlannedBank[] => banks.filter((bank) => bank.site === site);
  return [
    ...notes.map(comment),
    '/dts-v1/;',
    '/plugin/;',
    '',
    ...(banks.some(({ wire }) => wire && !wire.controller) ? INHERITED_CONTROLLER : []),
    ...[...new Set(banks.map(({ site }) => site))].flatMap((site) =>
      fragmentLines(site, onSite(site), allowMmap),
    ),
  ].join('\n');
}
