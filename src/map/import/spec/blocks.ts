/** Blocks in our own format. */
import {
  CORES,
  isAxi,
  type PortOptions,
  DEFAULT_PIO,
  EDGES,
  IRQ_TYPES,
  type PioOptions,
  pioProblem,
  pioSpan,
  PORT_MODES,
} from '../../../bank/pio/options.js';
import { parseFraming, type SpiFraming } from '../../../bank/spi/framing.js';
import { messageOf } from '../../../errors.js';
import { WIDTHS } from '../../../bank/types.js';
import { hex } from '../../../numbers.js';
import { type BlockModel, type Endian, extentOf, type RegisterModel } from '../../model.js';
import { pioRegisters } from '../pio-registers.js';
import { countItems, describe } from '../report.js';
import { expand, flagOf, readMembers } from './common.js';
import { ENDIANS, KEYS, type Keys } from './keys.js';
import type { SpecNode } from './node.js';
import { readRegister, withWidth } from './registers.js';

/** The block that gets the registers of a `from` or of a type, as far as it is known. */
export type Taker = Pick<BlockModel, 'name' | 'type'> & {
  readonly size?: number | undefined;
  readonly address?: bigint | undefined;
};

export interface Surroundings {
  readonly endian: Endian | undefined;
  /** Gives a block with the registers that a `from` names. */
  readonly from: (node: SpecNode, taker: Taker) => BlockModel;
  /** The `from` that a type stands for. */
  readonly typed: (type: string) => SpecNode | undefined;
}

function readPort(keys: Keys<typeof KEYS.port>, base: PortOptions): PortOptions {
  return {
    width: keys.width?.size() ?? base.width,
    mode: keys.mode?.choice(PORT_MODES) ?? base.mode,
    resetValue: keys.resetValue?.size() ?? base.resetValue,
    resetDirection: keys.resetDirection?.size() ?? base.resetDirection,
  };
}

function readPio(node: SpecNode, base = DEFAULT_PIO): PioOptions {
  const keys = node.keys(KEYS.pio);
  const pio = {
    core: keys.core?.choice(CORES) ?? base.core,
    ...readPort(keys, base),
    second: keys.second
      ? readPort(keys.second.keys(KEYS.port), base.second ?? DEFAULT_PIO)
      : base.second,
    setClear: keys.setClear?.boolean() ?? base.setClear,
    edge: keys.edge?.choice(EDGES) ?? base.edge,
    bitClearing: keys.bitClearing?.boolean() ?? base.bitClearing,
    irq: keys.irq?.choice(IRQ_TYPES) ?? base.irq,
  };
  const problem = pioProblem(pio);
  return problem === undefined ? pio : node.fail(problem);
}

function readSpi(node: SpecNode): SpiFraming & { text: string } {
  const text = node.isMapping
    ? node
        .entries()
        .map((item) => `${item.name}=${item.text()}`)
        .join()
    : node.text();
  if (/endian/i.test(text)) node.fail('give "endian" to the block itself');
  try {
    return { ...parseFraming(text), text };
  } catch (error) {
    return node.fail(messageOf(error));
  }
}

/** A block's `width` and `endian` also go for the registers that it takes from elsewhere. */
function adapt(
  registers: readonly RegisterModel[],
  { width, endian }: Keys<typeof KEYS.block>,
): readonly RegisterModel[] {
  const sized = width
    ? registers.map((item) => withWidth(item, width.choice(WIDTHS), width))
    : registers;
  return endian ? sized.map((item) => ({ ...item, endian: endian.choice(ENDIANS) })) : sized;
}

export function checkRoom(
  node: SpecNode,
  {
    name,
    size,
    registers,
    addressing,
  }: Pick<BlockModel, 'name' | 'size' | 'registers' | 'addressing'>,
): void {
  const needed = Math.max(extentOf(registers, addressing), 1);
  if (size < needed)
    node.fail(
      `${name === node.name ? 'its size' : `the size of ${name}`} is ${hex(size)}, but it needs ${hex(needed)} bytes`,
    );
}

export function readBlock(node: SpecNode, around: Surroundings, base?: BlockModel): BlockModel[] {
  const keys = node.keys(KEYS.block);
  const name = base?.name ?? node.name;
  const text = (key: 'type' | 'owner' | 'space' | 'interruptParent'): string | undefined =>
    describe(keys[key]?.text()) ?? base?.[key];
  const stated = keys.size?.size() ?? base?.size;
  const from = keys.from ?? (keys.type && around.typed(keys.type.text()));
  const core =
    from &&
    around.from(from, {
      name,
      type: text('type'),
      size: stated,
      address: keys.address?.unsigned(64) ?? base?.address,
    });
  const known = base ?? core;

  const pio = keys.pio ? readPio(keys.pio, base?.pio) : (core ?? base)?.pio;
  const addressBits = keys.addressBits?.choice([8, 16] as const) ?? known?.addressBits;
  const spi = keys.spi && readSpi(keys.spi);
  const addressing =
    keys.addressing?.choice(['byte', 'register'] as const) ??
    (spi && (spi.dataBits ? 'register' : 'byte')) ??
    known?.addressing ??
    (addressBits && 'byte');
  const defaults = {
    addressing,
    width:
      keys.width?.choice(WIDTHS) ??
      (spi ? WIDTHS.find((bits) => bits >= (spi.dataBits ?? 8)) : undefined) ??
      32,
    endian: keys.endian?.choice(ENDIANS) ?? around.endian,
  };
  const isPioAlone = pio && keys.pio && !core && (base !== undefined || !keys.registers);
  if (isPioAlone && isAxi(pio))
    node.fail('for an AXI GPIO, use from: { stock: axi_gpio, parameters: … }');
  const inherited = isPioAlone ? pioRegisters(pio) : adapt((core ?? base)?.registers ?? [], keys);
  const registers = readMembers(keys.registers, inherited, (item, old) =>
    readRegister(item, defaults, old),
  );

  const size =
    stated ?? Math.max(extentOf(registers, addressing), 1, pio ? pioSpan(pio) : 0, core?.size ?? 0);
  if (stated === undefined && !core && !registers.length)
    node.fail('a block needs registers or a size');
  checkRoom(node, { name, size, registers, addressing });

  const address = keys.address?.unsigned(64) ?? known?.address ?? 0n;
  const warnings = [...(base?.warnings ?? []), ...(core?.warnings ?? [])];
  const shared = {
    size,
    alternate: flagOf(keys.alternate, base?.alternate),
    pio,
    addressing,
    addressBits,
    spi: spi?.text ?? known?.spi,
    widths: keys.widths?.items().map((item) => item.choice(WIDTHS)) ?? base?.widths ?? core?.widths,
    interrupts:
      keys.interrupts?.items().map((item) => Number(item.unsigned(32))) ?? base?.interrupts,
    interruptParent: text('interruptParent'),
    owner: /^none$/i.test(text('owner') ?? '') && base ? undefined : text('owner'),
    type: text('type') ?? core?.type,
    space: text('space'),
    unplaced: describe(keys.unplaced?.text()) ?? (keys.address ? undefined : base?.unplaced),
    warnings: warnings.length ? warnings : undefined,
    registers,
  };
  return expand(
    node,
    keys,
    { base, length: size, weight: countItems(registers) },
    (named, shift) => ({
      ...named,
      address: address + BigInt(shift),
      ...shared,
    }),
  );
}
