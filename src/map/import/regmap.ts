/** Platform Designer's .regmap: SVD that may have no real addresses, and templates for numbers. */
import { overlaps } from '../check.js';
import { type BlockModel, lengthOf } from '../model.js';
import type { Report } from './report.js';
import { childOf, childrenOf, type Element, textOf } from './xml.js';

const PLACEHOLDER = /\$\{[^}]*\}/;
/** Those whose side effects the file gets wrong or leaves out. */
const STOCK = /_(altera_avalon_(?:timer|jtag_uart|uart|spi))$/;
const PROSE = new Set(['name', 'displayName', 'description']);

/** Leaves each number unstated, and gives the placeholders that may change an access. */
function dropPlaceholders(element: Element): string[] {
  const found = element.children.filter(
    ({ tag, text }) => !PROSE.has(tag) && PLACEHOLDER.test(text),
  );
  const zero = (tag: string): Element => ({ ...element, tag, text: '0', children: [] });
  const has = (tag: string): boolean => found.some((child) => child.tag === tag);
  const kept = element.children.filter(
    (child) => !found.includes(child) && !(child.tag === 'resetMask' && has('resetValue')),
  );

  element.children = [
    ...(has('baseAddress') ? [zero('baseAddress')] : []),
    ...(has('resetValue') ? [zero('resetValue'), zero('resetMask')] : []),
    ...kept,
  ];
  return [
    ...found.filter(({ tag }) => tag !== 'resetValue').map(({ tag }) => tag),
    ...kept.flatMap(dropPlaceholders),
  ];
}

/** The timer's offsets count the words of its slave, which are 4 bytes apart. */
function spreadTimer(peripheral: Element): void {
  const offsets = childrenOf(childOf(peripheral, 'registers'), 'register').flatMap((register) =>
    childrenOf(register, 'addressOffset'),
  );
  if (!offsets.some(({ text }) => Number(text) === 1)) return;
  for (const offset of offsets)
    if (Number.isInteger(Number(offset.text))) offset.text = String(4 * Number(offset.text));
}

/** Some files put every peripheral at 0 and give whole addresses as offsets, which is sound. */
function collide(blocks: readonly BlockModel[]): boolean {
  const all = blocks.flatMap((block) => block.registers.map((register) => ({ block, register })));
  const clashes = overlaps(
    all,
    ({ register }) => [register.offset, lengthOf(register)],
    (a, b) => a.block === b.block || Boolean(a.block.alternate ?? b.block.alternate),
  );
  return clashes.length > 0;
}

/** Mends the device in place. Pass its blocks to the result, which marks those with no address. */
export function prepareRegmap(
  device: Element,
  report: Report,
): (blocks: readonly BlockModel[]) => readonly BlockModel[] {
  const peripherals = childrenOf(childOf(device, 'peripherals'), 'peripheral');
  const isRegmap =
    /\.regmap$/i.test(report.source) ||
    peripherals.some((item) => /_altera_(avalon_|msgdma)/.test(textOf(item, 'name') ?? ''));
  // Searching a large chip's file for placeholders would slow its import for nothing.
  const suspects = peripherals.filter(
    (item) => isRegmap || /^(0x)?0+$|\$\{/i.test(textOf(item, 'baseAddress') ?? ''),
  );
  const dropped = new Map(suspects.map((item) => [textOf(item, 'name'), dropPlaceholders(item)]));
  for (const item of suspects)
    if (textOf(item, 'name')?.endsWith('_altera_avalon_timer')) spreadTimer(item);

  return (blocks) => {
    const atZero = blocks.filter(({ address }) => address === 0n);
    const isAll = atZero.length === blocks.length;
    const isZeroFalse = isRegmap ? isAll || atZero.length > 1 : isAll && collide(atZero);
    const unplaced = isRegmap
      ? "a .regmap does not give its address; use the design's .sopcinfo"
      : "this file does not give its address; patch that in, or use the design's .sopcinfo";

    let count = 0;
    const marked = blocks.map((block) => {
      const tags = new Set(dropped.get(block.name));
      const isUnplaced = tags.delete('baseAddress') || (isZeroFalse && block.address === 0n);
      if (isUnplaced) count++;
      const doubts = [...tags].map((tag) => `a <${tag}> is ignored: it is a placeholder`);
      const core = STOCK.exec(block.name)?.[1];
      if (core)
        doubts.push(
          `this file does not mark all of its side effects; the design's .sopcinfo and "from: stock:${core}" do`,
        );
      return doubts.reduce<BlockModel>(
        (item, doubt) => report.warnAbout(item, doubt),
        isUnplaced ? { ...block, unplaced } : block,
      );
    });
    if (count > 0) {
      const what = count === 1 ? 'a block has' : `${count} blocks have`;
      report.warn(undefined, `${what} no true address; the design's .sopcinfo has them`);
    }
    return marked;
  };
}
