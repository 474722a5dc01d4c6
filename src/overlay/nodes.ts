/** From a plan to the nodes of our binding. It only ever adds nodes. */
import { isAxi, type PioOptions, type PortOptions } from '../bank/pio/options.js';
import { type Width, WIDTHS } from '../bank/types.js';
import { COMPATIBLE, PROPERTY } from '../devicetree/binding.js';
import type { BlockModel } from '../map/model.js';
import { OWN_BUS } from './buses.js';
import type { PlannedBank, Site } from './plan.js';

/** A cell is as source spells it: a number, or `&label`. A property with neither is a flag. */
export interface Property {
  readonly name: string;
  readonly strings?: readonly string[];
  readonly cells?: readonly (string | number)[];
}

export interface Node {
  /** For a fragment: its target, as a path or a label. */
  readonly name: string;
  readonly comment?: string | undefined;
  readonly properties: readonly Property[];
  readonly children: readonly Node[];
}

type Maybe = Property | false | undefined;

const inHex = (value: number | bigint): string => `0x${value.toString(16)}`;
export const cells = (name: string, ...items: (string | number)[]): Property => ({
  name,
  cells: items,
});
export const text = (name: string, ...strings: string[]): Property => ({ name, strings });

export function widthsOf({ widths, registers, pio }: BlockModel): readonly Width[] {
  const used = WIDTHS.filter(
    (width) => widths?.includes(width) ?? registers.some((item) => item.width === width),
  );
  return pio || used.length === 0 ? [32] : used;
}

/** The names are those of Xilinx's own binding. */
function ofChannel({ width, mode, resetValue, resetDirection }: PortOptions, n: '' | '2'): Maybe[] {
  const suffix = n && `-${n}`;
  return [
    cells(`xlnx,gpio${n}-width`, width),
    mode !== 'bidirectional' && cells(`xlnx,all-${mode}s${suffix}`, 1),
    mode !== 'input' && cells(`xlnx,dout-default${suffix}`, inHex(resetValue)),
    resetDirection !== undefined &&
      cells(`xlnx,tri-default${suffix}`, inHex(~resetDirection >>> 0)),
  ];
}

function ofPio(pio: PioOptions): Maybe[] {
  if (isAxi(pio))
    return [
      ...ofChannel(pio, ''),
      ...(pio.second ? [cells('xlnx,is-dual', 1), ...ofChannel(pio.second, '2')] : []),
    ];
  return [
    cells('ngpios', pio.width),
    text(PROPERTY.mode, pio.mode),
    pio.mode !== 'input' && cells(PROPERTY.resetValue, inHex(pio.resetValue)),
    pio.setClear && { name: PROPERTY.setClear },
    pio.edge && text(PROPERTY.edge, pio.edge),
    pio.bitClearing && { name: PROPERTY.bitClearing },
    pio.irq && text(PROPERTY.irq, pio.irq),
  ];
}

/** A node with the name of one in the base would be merged into it. */
function freeName(name: (suffix: string) => string, has?: Site['has']): string {
  let suffix = '';
  for (let count = 2; has?.(name(suffix)); count++) suffix = `-${count}`;
  return name(suffix);
}

function bankNode({ block, site, address, wire }: PlannedBank, allowMmap: boolean): Node {
  const { name, size, pio, description } = block;
  const number = (value: bigint, count: number): string[] =>
    (count === 1 ? [value] : [value >> 32n, BigInt.asUintN(32, value)]).map(inHex);
  const widths = widthsOf(block);
  const properties: Maybe[] = [
    text('compatible', COMPATIBLE[isAxi(pio) ? 'axiGpio' : pio ? 'pio' : 'bank']),
    cells('reg', ...number(address, site.cells[0]), ...number(BigInt(size), site.cells[1])),
    text('label', name),
    wire?.controller !== undefined && cells('interrupt-parent', wire.controller),
    wire && cells('interrupts', ...wire.cells),
    widths.join() !== '32' && cells(PROPERTY.widths, ...widths),
    allowMmap && { name: PROPERTY.allowMmap },
    ...(pio ? ofPio(pio) : []),
  ];
  return {
    name: freeName(
      (suffix) => `${pio ? 'pio' : 'bank'}${suffix}@${address.toString(16)}`,
      site.ownBus ? undefined : site.has,
    ),
    comment: pio ? undefined : description,
    properties: properties.flatMap((item) => (item ? [item] : [])),
    children: [],
  };
}

/** Linux passes addresses through an empty `ranges` unchanged, whatever the cells on each side. */
function ownBus(site: Site, address: bigint, children: readonly Node[]): Node {
  return {
    name: freeName((suffix) => `pioctl-${address.toString(16)}${suffix}-bus`, site.has),
    comment: "A bus of its own keeps the addresses right, whatever the parent's cell counts.",
    properties: [
      text('compatible', ...OWN_BUS),
      cells('#address-cells', site.cells[0]),
      cells('#size-cells', site.cells[1]),
      { name: 'ranges' },
    ],
    children,
  };
}

/** The nodes get no labels: those would tie the order of removal to every other overlay's. */
export function fragmentsOf(banks: readonly PlannedBank[], allowMmap: boolean): Node[] {
  return [...new Set(banks.map(({ site }) => site))].map((site) => {
    const here = banks.filter((bank) => bank.site === site);
    const nodes = here.map((bank) => bankNode(bank, allowMmap));
    const children = site.ownBus ? [ownBus(site, here[0]?.address ?? 0n, nodes)] : nodes;
    return { name: site.target, properties: [], children };
  });
}
