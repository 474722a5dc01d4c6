/** Finds blocks, registers and fields by the names that people type. */
import { badInput, hasCode } from '../errors.js';
import { suggest } from '../text.js';
import {
  type BlockModel,
  type FieldModel,
  type Named,
  nameKey,
  type RegisterMap,
  type RegisterModel,
} from './model.js';

export interface Found {
  readonly block: BlockModel;
  readonly register?: RegisterModel;
  readonly field?: FieldModel;
}

/** ch[2] is ch2, and ch[2][1] is ch2_1. */
export const plainName = (name: string): string =>
  name.replaceAll('][', '_').replace(/\[([\w*?]+)\]/g, '$1');

/** Letter case does not matter, nor how an accent is encoded. */
export function byName<T extends Named>(items: readonly T[], name: string): T | undefined {
  const key = plainName(name).toLowerCase();
  const exact = items.find(
    (item) => item.name.length === key.length && item.name.toLowerCase() === key,
  );
  // ch1[0] and ch[10] are both ch10.
  const [, stem, index] = name.endsWith(']')
    ? (/^(.*)\[(\d+)\]$/.exec(name.toLowerCase()) ?? [])
    : [];
  if (stem !== undefined && exact?.array !== undefined && exact.array.toLowerCase() !== stem) {
    const own = items.filter(({ array }) => array?.toLowerCase() === stem);
    if (own.length) return own[Number(index)];
  }
  return (
    exact ??
    (/[^ -~]/.test(key) ? items.find((item) => nameKey(item.name) === nameKey(key)) : undefined)
  );
}

export function mustFind<T extends Named>(
  items: readonly T[],
  name: string,
  owner: string,
  kind: string,
): T {
  const item = byName(items, name);
  if (item) return item;
  const names = items.map((other) => other.name);
  throw badInput(`${owner} has no ${kind} "${name}"${suggest(name, names)}`);
}

export function findBlock(map: RegisterMap, name: string): BlockModel {
  return mustFind(map.blocks, name, 'the map', 'block');
}

function findIn(block: BlockModel, parts: readonly string[]): Found {
  if (parts.length === 0) return { block };

  // A register in an SVD cluster is CLUSTER_NAME, and may be typed as CLUSTER.NAME.
  const [allButLast, last = ''] = [parts.slice(0, -1).join('_'), parts.at(-1)];
  const holder = byName(block.registers, allButLast);
  const whole = byName(block.registers, parts.join('_'));
  if (whole && !(holder && byName(holder.fields, last))) return { block, register: whole };

  const register = mustFind(block.registers, allButLast || last, block.name, 'register');
  return {
    block,
    register,
    field: mustFind(register.fields, last, `${block.name}.${register.name}`, 'field'),
  };
}

/** `BLOCK[.REGISTER[.FIELD]]`. The name of the `implied` block may be left out. */
export function lookUp(map: RegisterMap, path: string, implied?: BlockModel): Found {
  const [first = '', ...rest] = path.split('.');
  const isRegister = implied && byName(implied.registers, first) !== undefined;
  if (isRegister && (rest.length === 0 || !byName(map.blocks, first))) {
    return findIn(implied, [first, ...rest]);
  }
  return findIn(findBlock(map, first), rest);
}

export function tryLookUp(map: RegisterMap, path: string, implied?: BlockModel): Found | undefined {
  try {
    return lookUp(map, path, implied);
  } catch (error) {
    if (hasCode(error, 'BAD_INPUT')) return undefined;
    throw error;
  }
}
