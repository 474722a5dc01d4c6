/** Gives an instance of a stock core its registers. */
import { pioSpan } from '../../../bank/pio/options.js';
import { hex, tryParseNumber } from '../../../numbers.js';
import { type BlockModel, extentOf } from '../../model.js';
import { countItems, type Report } from '../report.js';
import { ALTERA } from './altera.js';
import type { Core, Parameter, Values } from './core.js';
import { blocksOfCore } from './files.js';
import { Layout } from './layout.js';
import { XILINX } from './xilinx.js';

export const CORES: readonly Core[] = [...ALTERA, ...XILINX];

/** A parameter as some tool wrote it. Of two that mean the same, the first counts. */
export type Setting = readonly [name: string, text: string];

/** The first core that any of these component types or compatible strings names. */
export function findCore(types: readonly string[]): Core | undefined {
  return types.map((type) => CORES.find(({ matches }) => matches.test(type))).find(Boolean);
}

/** C_GPIO_WIDTH is xlnx,gpio-width, and dataBits is DATA_BITS. */
const keyOf = (name: string): string => name.toLowerCase().replace(/^(c_|\w+,)|[^a-z\d]/g, '');

export function findParameter(core: Core, name: string): [string, Parameter] | undefined {
  const key = keyOf(name);
  return Object.entries(core.parameters).find(([own, { aliases = [] }]) =>
    [own, ...aliases].some((other) => keyOf(other) === key),
  );
}

export function findPort({ ports = {} }: Core, name: string): string | undefined {
  return Object.entries(ports).find(([, names]) => names.test(name))?.[0];
}

/** Undefined unless it is a value that the parameter can have. C's suffixes are allowed. */
export function parseSetting({ accepts }: Parameter, text: string): bigint | undefined {
  const plain = text
    .trim()
    .replace(/^(true|yes)$/i, '1')
    .replace(/^(false|no)$/i, '0');
  const size = tryParseNumber(plain.replace(/^-|u?l{0,2}$/gi, ''));
  const value = size !== undefined && plain.startsWith('-') ? -size : size;
  return value !== undefined && accepts(value) ? value : undefined;
}

/** `stated` has the parameters that are known, by the core's own names for them. */
export function buildCore(
  core: Core,
  stated: ReadonlyMap<string, bigint>,
  port?: string,
): BlockModel {
  const values: Values<string> = Object.fromEntries(
    Object.entries(core.parameters).map(([name, { usual }]) => [name, stated.get(name) ?? usual]),
  );
  const wanted = core.blockFor?.(values, port);
  const block = blocksOfCore(core).find(({ name }) => name === (wanted ?? name));
  if (!block) throw new Error(`cores/${core.name}.yaml has no block ${wanted ?? ''}`);
  const layout = new Layout(block.registers);
  core.tailor(layout, values);
  return {
    ...block,
    alternate: undefined,
    type: core.name,
    pio: core.pio?.(values),
    registers: layout.registers,
  };
}

export interface Instance {
  readonly core: Core;
  readonly settings: readonly Setting[];
  /** The slave's name, which matters if the core has several. */
  readonly port: string;
}

/** A design is never refused for what it says of a core: each doubt is a warning on the block. */
export function withCore(block: BlockModel, instance: Instance, report: Report): BlockModel {
  const { core, settings } = instance;
  const port = findPort(core, instance.port);
  if (core.ports && port === undefined) return block;

  const doubts: string[] = [];
  const stated = new Map<string, bigint>();
  for (const [written, text] of settings) {
    const [name = '', parameter] = findParameter(core, written) ?? [];
    if (!parameter || stated.has(name)) continue;
    const value = parseSetting(parameter, text);
    if (value !== undefined) stated.set(name, value);
    else doubts.push(`${written} is ignored: it is "${text}", and not ${parameter.wanted}`);
  }

  const { registers: all, pio } = buildCore(core, stated, port);
  const registers = all.filter((register) => extentOf([register]) <= block.size);
  if (registers.length < all.length) {
    const lost = all.filter((item) => !registers.includes(item)).map(({ name }) => name);
    doubts.push(`its size is only ${hex(block.size)}, which leaves out ${lost.join(', ')}`);
  }
  report.spend(block.line, countItems(registers));
  return doubts.reduce<BlockModel>((item, doubt) => report.warnAbout(item, doubt), {
    ...block,
    pio: pio && pioSpan(pio) <= block.size ? pio : undefined,
    registers,
  });
}
