/** A board's registers at one moment, with enough of their map to decode them anywhere. */
import { badInput, messageOf } from '../errors.js';
import { hex } from '../numbers.js';
import { decodeText, readUserFile } from '../text.js';
import { planRead, runAll } from './accesses.js';
import { OpenBoard } from './board.js';
import { toSpec } from './export/to-spec.js';
import { fromSpec } from './import/from-spec.js';
import { Report } from './import/report.js';
import { SpecNode } from './import/spec/node.js';
import type { BlockModel, RegisterMap, RegisterModel } from './model.js';
import { survey } from './survey.js';

const FORMAT = 'pioctl-snapshot';
const VERSION = 1;

export interface Snapshot {
  /** As an ISO 8601 time. */
  readonly taken?: string | undefined;
  readonly map: RegisterMap;
  /** By `BLOCK.REGISTER`. */
  readonly values: ReadonlyMap<string, bigint>;
  /** The bits of `values` that are not known, and so are neither compared nor restored. */
  readonly unknown?: ReadonlyMap<string, bigint> | undefined;
}

export function registersOf({ blocks }: RegisterMap): Map<string, RegisterModel> {
  return new Map(
    blocks.flatMap(({ name, registers }) =>
      registers.map((item) => [`${name}.${item.name}`, item]),
    ),
  );
}

/** The blocks that hold the values, and those that share their place. */
export function mapOfValues(map: RegisterMap, values: Snapshot['values']): RegisterMap {
  const held = new Set(
    map.blocks.filter(({ name, registers }) =>
      registers.some((item) => values.has(`${name}.${item.name}`)),
    ),
  );
  const sharesPlace = (a: BlockModel): boolean =>
    a.registers.length > 0 &&
    [...held].some(
      (b) =>
        a.address < b.address + BigInt(b.size) &&
        b.address < a.address + BigInt(a.size) &&
        // Chips, and blocks that are found by name, all start at 0.
        (a.address !== 0n || b.address !== 0n || a.alternate === true || b.alternate === true),
    );
  const blocks = map.blocks.filter((block) => held.has(block) || sharesPlace(block));
  return { ...map, blocks };
}

/** Reads the blocks and registers named, or all; but none whose read has side effects. */
export function takeSnapshot(
  board: { readonly map: RegisterMap },
  names: readonly string[] = [],
): Snapshot {
  if (!(board instanceof OpenBoard)) throw new TypeError('takeSnapshot takes a board from openMap');
  const { readable } = survey(board, names);
  const results = runAll(readable.map(planRead));
  const values = new Map(readable.map(({ path }, i) => [path, BigInt(results[i] ?? 0)]));
  return { taken: new Date().toISOString(), map: mapOfValues(board.map, values), values };
}

/** The same registers, as they are after a reset. */
export function resetSnapshot({ map, values }: Snapshot): Snapshot {
  const registers = registersOf(map);
  const [resets, unknown] = [new Map<string, bigint>(), new Map<string, bigint>()];
  for (const path of values.keys()) {
    const { reset = 0n, unknownAtReset } = registers.get(path) ?? {};
    resets.set(path, reset);
    if (unknownAtReset) unknown.set(path, unknownAtReset);
  }
  return { map, values: resets, ...(unknown.size > 0 && { unknown }) };
}

export function formatSnapshot({ taken, map, values, unknown }: Snapshot): string {
  const registers = registersOf(map);
  const texts = (numbers: Snapshot['values']): object =>
    Object.fromEntries(
      [...numbers].map(([path, value]) => [path, hex(value, registers.get(path)?.width)]),
    );
  const file = {
    format: FORMAT,
    version: VERSION,
    taken,
    values: texts(values),
    unknown: unknown && texts(unknown),
    map: toSpec(map),
  };
  return `${JSON.stringify(file, undefined, 2)}\n`;
}

export function loadSnapshot(path: string): Snapshot {
  const text = decodeText(readUserFile(path), path);
  let file: { format?: unknown; version?: unknown } | null;
  try {
    file = JSON.parse(text) as typeof file;
  } catch (error) {
    throw badInput(`${path}: not a snapshot: ${messageOf(error)}`, { path });
  }
  if (file?.format !== FORMAT)
    throw badInput(`${path}: not a snapshot; make one with "pioctl snapshot"`, { path });
  if (file.version !== VERSION)
    throw badInput(`${path}: this release reads snapshots of version ${VERSION} only`, { path });

  const root = new SpecNode(file, new Report(path), () => undefined);
  const keys = root.keys(['format', 'version', 'taken', 'values', 'unknown', 'map']);
  const map = fromSpec(keys.map ?? root.fail('"map" is missing'));
  const registers = registersOf(map);
  const numbers = (list: SpecNode): Snapshot['values'] =>
    new Map(
      list.entries().map((node) => {
        const { width } = registers.get(node.name) ?? node.fail('its map has no such register');
        return [node.name, node.unsigned(width)];
      }),
    );
  return {
    taken: keys.taken?.text(),
    map,
    values: numbers(keys.values ?? root.fail('"values" is missing')),
    ...(keys.unknown && { unknown: numbers(keys.unknown) }),
  };
}
