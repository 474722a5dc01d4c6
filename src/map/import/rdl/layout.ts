/** Gives every instance its address, and flattens the tree into blocks and registers. */
import type { Width } from '../../../bank/types.js';
import { type BlockModel, extentOf, type RegisterModel } from '../../model.js';
import { elementsOf, wordsOf } from '../words.js';
import type { Child, Override } from './elaborate.js';
import { MAX_BITS, numberIn } from './evaluate.js';
import { descriptionOf, fieldsOf } from './fields.js';
import { childrenOf, elementOf, settle, type Settled } from './overrides.js';
import type { Source } from './source.js';
import { bitsFor, type WORDS } from './values.js';

/** What an addrmap decides for all that is in it. */
interface Rules {
  readonly addressing: (typeof WORDS.addressing)[number];
  readonly alignment: bigint;
  readonly isMsb0: boolean;
  readonly isBig: boolean;
}

/** One instance, from its own address. Each name is what to add to the instance's. */
interface Layout {
  readonly size: bigint;
  /** Under `compact`, what its address must be a multiple of. */
  readonly packing: bigint;
  readonly registers: readonly RegisterModel[];
  readonly blocks: readonly BlockModel[];
}

const MAX_OFFSET = BigInt(Number.MAX_SAFE_INTEGER);
const TOP: Rules = { addressing: 'regalign', alignment: 1n, isMsb0: false, isBig: false };

const powerAbove = (number: bigint): bigint => 1n << BigInt(bitsFor(number));
const largest = (...numbers: bigint[]): bigint => numbers.reduce((a, b) => (a > b ? a : b));

export class Flattener {
  /** `side` chooses among the addrmaps of a bridge. */
  constructor(
    private readonly source: Source,
    private readonly side: string | undefined,
  ) {}

  #register(settled: Settled, { isMsb0, isBig }: Rules): Layout {
    const { properties, child } = settled;
    const { at, name } = child.instance;
    const bits = properties.power('regwidth', 8, MAX_BITS) ?? 32;
    const stated = Math.min(properties.power('accesswidth', 8, MAX_BITS) ?? bits, bits);
    const warnings =
      stated > 64
        ? [
            this.source.warn(
              at,
              `${name} has accesses of ${stated} bits, so it is cut into words of 32`,
            ),
          ]
        : undefined;
    const access = (warnings ? 32 : stated) as Width;
    const content = fieldsOf(settled, bits, isMsb0, this.source);
    const common = { description: descriptionOf(properties), ...this.source.placeOf(at), warnings };
    const registers = wordsOf({ bits, access, isBig, ...content }).map((word) => ({
      ...word,
      ...common,
    }));
    return { size: BigInt(bits / 8), packing: BigInt(stated / 8), registers, blocks: [] };
  }

  #allocator(child: Child, key: 'address' | 'stride' | 'alignment'): bigint | undefined {
    const expression = child.instance[key];
    const number = expression ? numberIn(expression, child.scope) : undefined;
    if (number === 0n && key !== 'address')
      this.source.fail(child.instance.at, `the ${key} cannot be 0`);
    return number;
  }

  #addressOf(
    child: Child,
    { size, packing }: Layout,
    total: bigint,
    next: bigint,
    rules: Rules,
  ): bigint {
    const byMode = { compact: packing, regalign: powerAbove(size), fullalign: powerAbove(total) };
    const alignment = largest(
      rules.alignment,
      this.#allocator(child, 'alignment') ?? 1n,
      byMode[rules.addressing],
    );
    return this.#allocator(child, 'address') ?? ((next + alignment - 1n) / alignment) * alignment;
  }

  /** Adds each element of an instance to what its parent has. */
  #emit(
    child: Child,
    overrides: readonly Override[],
    usual: Layout,
    [address, stride]: readonly [bigint, bigint],
    rules: Rules,
    into: { registers: RegisterModel[]; blocks: BlockModel[] },
  ): void {
    const { at, name } = child.instance;
    const { report, line } = this.source.originOf(at);
    const special = new Set(overrides.map(elementOf).filter(Boolean));
    const array = child.dimensions.length === 1 ? `_${name}` : undefined;
    for (const [index, element] of elementsOf(child.dimensions).entries()) {
      const own = special.has(element) ? settle(child, overrides, element) : undefined;
      if (own?.properties.flag('ispresent') === false) continue;
      const { registers, blocks } = own ? this.#instance(own, rules) : usual;
      const start = address + BigInt(index) * stride;
      const rename = (
        item: RegisterModel | BlockModel,
      ): { name: string; array: string | undefined } => ({
        name: `_${name}${element}${item.name}`,
        array: item.name ? item.array && `_${name}${element}${item.array}` : array,
      });
      if (registers.length && start > MAX_OFFSET)
        report.fail(line, `${name} is too far from the start of its addrmap`);
      if (index > 0) report.spend(line, blocks.length + registers.length);
      for (const item of registers)
        into.registers.push({ ...item, ...rename(item), offset: Number(start) + item.offset });
      for (const item of blocks)
        into.blocks.push({ ...item, ...rename(item), address: start + item.address });
    }
  }

  #group({ child: parent, properties, inner }: Settled, rules: Rules): Layout {
    const into = { registers: [] as RegisterModel[], blocks: [] as BlockModel[] };
    const children = childrenOf(parent.component, inner);
    const isBridge = parent.component.kind === 'addrmap' && properties.flag('bridge') === true;
    const side = isBridge
      ? children.find(([{ instance }]) => instance.name === this.side)?.[0]
      : undefined;
    let [next, size] = [0n, 0n];
    for (const [child, overrides] of children) {
      const settled = settle(child, overrides);
      const layout = this.#instance(settled, rules);
      const stride = this.#allocator(child, 'stride') ?? layout.size;
      const total = child.dimensions.length
        ? child.dimensions.reduce((bytes, count) => bytes * BigInt(count), stride)
        : layout.size;
      const address = this.#addressOf(child, layout, total, isBridge ? 0n : next, rules);
      next = address + total;
      size = largest(size, next);
      // One that is not present still takes its space.
      if (settled.properties.flag('ispresent') !== false && child === (side ?? child))
        this.#emit(child, overrides, layout, [address, stride], rules, into);
    }
    if (!isBridge || side || children.length < 2) return { size, packing: 1n, ...into };

    const names = children.map(([{ instance }]) => instance.name).join(' or ');
    const warnings = [
      this.source.warn(
        parent.instance.at,
        `each side of this bridge has its own addresses; choose ${names} with --master`,
      ),
    ];
    return {
      size,
      packing: 1n,
      ...into,
      blocks: into.blocks.map((block) => ({ ...block, alternate: true, warnings })),
    };
  }

  /** An addrmap or a memory is a block of its own. */
  #asBlock(
    { child, properties }: Settled,
    { registers, blocks, size }: Layout,
    bytes: number,
  ): Layout {
    const strip = <T extends RegisterModel>(item: T): T => ({
      ...item,
      name: item.name.slice(1),
      array: item.array?.slice(1),
    });
    const { at } = child.instance;
    const block: BlockModel = {
      name: '',
      description: descriptionOf(properties),
      ...this.source.placeOf(at),
      type: child.component.type,
      address: 0n,
      size: bytes,
      registers: this.source.originOf(at).report.mendNames(registers.map(strip)),
    };
    const inside = blocks.map((item) =>
      item.address < bytes ? { ...item, alternate: true } : item,
    );
    return { size, packing: 1n, registers: [], blocks: bytes ? [block, ...inside] : blocks };
  }

  #memory(settled: Settled, rules: Rules): Layout {
    const { properties, child } = settled;
    const inner = this.#group(settled, rules);
    const widest = inner.registers.reduce((most, { width }) => Math.max(most, width), 0) || 32;
    const entry = powerAbove(largest(properties.number('memwidth') ?? BigInt(widest), 8n)) / 8n;
    const size = entry * (properties.number('mementries') ?? 1n);
    if (size < 1n || size > MAX_OFFSET)
      this.source.fail(child.instance.at, `a memory cannot have ${size} bytes`);
    return this.#asBlock(
      settled,
      { ...inner, size },
      Math.max(Number(size), extentOf(inner.registers)),
    );
  }

  #instance(settled: Settled, outer: Rules): Layout {
    const { properties, child } = settled;
    const keyword = child.component.kind;
    if (keyword === 'reg') return this.#register(settled, outer);
    if (keyword === 'mem') return this.#memory(settled, outer);
    const stated = properties.power('alignment', 1, 2 ** 62);
    const alignment = stated === undefined ? undefined : BigInt(stated);
    if (keyword === 'regfile')
      return this.#group(settled, { ...outer, alignment: alignment ?? outer.alignment });

    const layout = this.#group(settled, {
      addressing: properties.word('addressing') ?? 'regalign',
      alignment: alignment ?? 1n,
      isMsb0: properties.flag('msb0') ?? properties.flag('lsb0') === false,
      isBig: properties.flag('bigendian') ?? (properties.has('littleendian') ? false : outer.isBig),
    });
    return this.#asBlock(settled, layout, extentOf(layout.registers));
  }

  /** The registers that are directly in the top take its name; the blocks inside it keep their own. */
  blocksOf(top: Child): BlockModel[] {
    const settled = settle(top, []);
    const layout = this.#instance(settled, TOP);
    const { blocks } = layout.registers.length
      ? this.#asBlock(settled, layout, extentOf(layout.registers))
      : layout;
    return blocks.map((block) => ({
      ...block,
      name: block.name.slice(1) || top.instance.name,
      array: block.array?.slice(1),
    }));
  }
}
