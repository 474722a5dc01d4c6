/**
 * What a map has and SystemRDL cannot say. An export keeps it in one property of the top addrmap, as
 * a JSON merge patch (RFC 7386) on the map in our own format.
 */
import { messageOf } from '../../../errors.js';
import { toSpec } from '../../export/to-spec.js';
import type { RegisterMap } from '../../model.js';
import { fromSpec } from '../from-spec.js';
import type { Report } from '../report.js';
import { SpecNode } from '../spec/node.js';

export const LEFTOVERS = 'pioctl_leftovers';

const isMapping = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const membersOf = (value: unknown): Map<string, unknown> =>
  new Map(isMapping(value) ? Object.entries(value) : []);
const plainSpec = (map: RegisterMap): unknown => JSON.parse(JSON.stringify(toSpec(map)));

function merge(target: unknown, patch: unknown): unknown {
  if (!isMapping(patch)) return patch;
  const members = membersOf(target);
  for (const [key, value] of membersOf(patch)) {
    if (value === null) members.delete(key);
    else members.set(key, merge(members.get(key), value));
  }
  return Object.fromEntries(members);
}

function difference(from: unknown, to: unknown): unknown {
  if (!isMapping(from) || !isMapping(to))
    return JSON.stringify(from) === JSON.stringify(to) ? undefined : (to ?? null);
  const [old, wanted] = [membersOf(from), membersOf(to)];
  const changes = [...new Set([...old.keys(), ...wanted.keys()])]
    .map((key) => [key, difference(old.get(key), wanted.get(key))] as const)
    .filter(([, change]) => change !== undefined);
  return changes.length ? Object.fromEntries(changes) : undefined;
}

/** What turns `read` into `wanted`; undefined if they agree. */
export const leftoversOf = (read: RegisterMap, wanted: RegisterMap): unknown =>
  difference(plainSpec(read), plainSpec(wanted));

export function withLeftovers(
  map: RegisterMap,
  text: string | undefined,
  report: Report,
): RegisterMap {
  if (text === undefined) return map;
  let spec;
  try {
    spec = merge(plainSpec(map), JSON.parse(text));
  } catch (error) {
    report.fail(undefined, `${LEFTOVERS} is not valid JSON: ${messageOf(error)}`);
  }
  return fromSpec(new SpecNode(spec, report, () => undefined, [LEFTOVERS]));
}
