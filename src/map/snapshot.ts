/** A board's registers at one moment, with enough of their map to decode them anywhere. */
import { badInput, messageOf } from '../errors.js';
import { bitMask, hex } from '../numbers.js';
import { decodeText, readUserFile } from '../text.js';
import { planRead, runAll } from './accesses.js';
import { OpenBoard } from './board.js';
import { toSpec } from './export/to-spec.js';
import { extractBits } from './field-values.js';
import { fromSpec } from './import/from-spec.js';
import { Report } from './import/report.js';
import { SpecNode } from './import/spec-node.js';
import type { FieldModel, RegisterMap, RegisterModel } from './model.js';
import { survey } from './survey.js';

const FORMAT = 'pioctl-snapshot';
const VERSION = 1;

export interface Snapshot {
  /** As an ISO 8601 time. */
  readonly taken?: string | undefined;
  readonly map: RegisterMap;
  /** By `BLOCK.REGISTER`. */
  readonly values: ReadonlyMap<string, bigint>;
}

/** A side that does not have the register is undefined. */
export interface Difference {
  /** `BLOCK.REGISTER.FIELD`; or the register, for bits that are in no field. */
  readonly path: string;
  readonly field: FieldModel;
  readonly before: bigint | undefined;
  readonly after: bigint | undefined;
}

function registersOf({ blocks }: RegisterMap): Map<string, RegisterModel> {
  return new Map(
    blocks.flatMap(({ name, registers }) =>
      registers.map((item) => [`${name}.${item.name}`, item]),
    ),
  );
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
  const blocks = board.map.blocks.filter(({ name, registers }) =>
    registers.some((item) => values.has(`${name}.${item.name}`)),
  );
  return { taken: new Date().toISOString(), map: { ...board.map, blocks }, values };
}

/** The same registers, as they are after a reset. */
export function resetSnapshot({ map, values }: Snapshot): Snapshot {
  const registers = registersOf(map);
  return {
    map,
    values: new Map([...values.keys()].map((path) => [path, registers.get(path)?.reset ?? 0n])),
  };
}

export function formatSnapshot({ taken, map, values }: Snapshot): string {
  const registers = registersOf(map);
  const texts = [...values].map(
    ([path, value]) => [path, hex(value, registers.get(path)?.width)] as const,
  );
  const file = {
    format: FORMAT,
    version: VERSION,
    taken,
    values: Object.fromEntries(texts),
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
  const keys = root.keys(['format', 'version', 'taken', 'values', 'map']);
  const map = fromSpec(keys.map ?? root.fail('"map" is missing'));
  const registers = registersOf(map);
  const entries = (keys.values ?? root.fail('"values" is missing')).entries().map((node) => {
    const { width } = registers.get(node.name) ?? node.fail('its map has no such register');
    return [node.name, node.unsigned(width)] as const;
  });
  return { taken: keys.taken?.text(), map, values: new Map(entries) };
}

export function diffRegister(
  path: string,
  model: RegisterModel,
  before?: bigint,
  after?: bigint,
): Difference[] {
  const whole = { path, field: { ...model, lsb: 0 }, before, after };
  if (before === undefined || after === undefined) return [whole];

  const covered = model.fields.reduce((mask, { lsb, width }) => mask | bitMask(width, lsb), 0n);
  const fields = model.fields
    .filter(({ read }) => read !== 'none')
    .map((field) => ({
      path: `${path}.${field.name}`,
      field,
      before: extractBits(field, before),
      after: extractBits(field, after),
    }));
  return [
    ...fields.filter((item) => item.before !== item.after),
    ...((before ^ after) & ~covered ? [whole] : []),
  ];
}

export function diffSnapshots(before: Snapshot, after: Snapshot): Difference[] {
  const models = new Map([...registersOf(before.map), ...registersOf(after.map)]);
  return [...new Set([...before.values.keys(), ...after.values.keys()])].flatMap((path) => {
    const model = models.get(path);
    return model ? diffRegister(path, model, before.values.get(path), after.values.get(path)) : [];
  });
}
