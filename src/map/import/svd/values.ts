/** The small value types of SVD: numbers, arrays and access rules. */
import type { Behaviour, ReadKind, WriteKind } from '../../access.js';
import type { Report } from '../report.js';
import { childOf, type Element, textOf } from '../xml.js';

const SCALES = 'kmgt';

const WRITES = new Map<string, WriteKind>([
  ['onetoclear', 'w1c'],
  ['onetoset', 'w1s'],
  ['onetotoggle', 'w1t'],
  ['zerotoclear', 'w0c'],
  ['zerotoset', 'w0s'],
  ['zerototoggle', 'w0t'],
  ['clear', 'wc'],
  ['set', 'ws'],
  ['modify', 'store'],
]);

const READS = new Map<string, ReadKind>([
  ['clear', 'clear'],
  ['set', 'set'],
  ['modify', 'modify'],
  ['modifyexternal', 'modify'],
]);

type Rights = 'r' | 'w' | 'rw';

const RIGHTS = new Map<string, Rights>([
  ['readonly', 'r'],
  ['read', 'r'],
  ['writeonly', 'w'],
  ['write', 'w'],
  ['writeonce', 'w'],
  ['readwrite', 'rw'],
  ['readwriteonce', 'rw'],
]);

/** A bit that is "x", for either, counts as 0. */
export function parseInteger(text: string): bigint | undefined {
  if (/^(\d+|0x[\da-f]+)$/i.test(text)) return BigInt(text);
  const [, digits, scale] =
    /^\+?(0x[\da-f]+|(?:#|0b)[01x]+|\d+)([kmgt])?$/.exec(text.toLowerCase()) ?? [];
  if (digits === undefined) return undefined;
  const binary = /^(?:#|0b)(.*)/.exec(digits)?.[1];
  const value = BigInt(binary === undefined ? digits : `0b${binary.replaceAll('x', '0')}`);
  return scale === undefined ? value : value << BigInt(10 * (SCALES.indexOf(scale) + 1));
}

export function integerOf(element: Element, tag: string, report: Report): bigint | undefined {
  const text = textOf(element, tag);
  if (text === undefined) return undefined;
  return (
    parseInteger(text) ??
    report.fail(childOf(element, tag)?.line, `<${tag}> "${text}" is not a number`)
  );
}

export function sizeOf(element: Element, tag: string, report: Report): number | undefined {
  const text = textOf(element, tag);
  if (text === undefined) return undefined;
  if (/^(\d{1,9}|0x[\da-f]{1,8})$/i.test(text)) return Number(text);
  const value = integerOf(element, tag, report) ?? 0n;
  return value < 2 ** 48
    ? Number(value)
    : report.fail(childOf(element, tag)?.line, `<${tag}> is too large`);
}

export interface Instance {
  readonly name: string;
  /** Its index as text, and its distance from the first. */
  readonly index?: string;
  readonly shift: number;
  readonly array?: string | undefined;
}

function indicesOf(element: Element, count: number, report: Report): string[] {
  const counting = (first: number, format: (n: number) => string): string[] =>
    Array.from({ length: count }, (_, i) => format(first + i));
  const text = textOf(element, 'dimIndex');
  if (text === undefined) return counting(0, String);

  const [, from = '', to = ''] = /^(\d+|[a-z])\s*-\s*(\d+|[a-z])$/i.exec(text) ?? [];
  const numeric = /\d/.test(from);
  const [first, last] = numeric
    ? [Number(from), Number(to)]
    : [from.charCodeAt(0), to.charCodeAt(0)];
  const listed = text.split(',').map((index) => index.trim());
  if ((from ? last - first + 1 : listed.length) !== count) {
    report.warn(
      element.line,
      `<dimIndex> "${text}" does not have ${count} entries; <dim> is followed`,
    );
  }
  if (from) return counting(first, numeric ? String : (code) => String.fromCharCode(code));
  return counting(0, (i) => listed[i] ?? String(i));
}

/** One instance, or one for each element of a `dim` array. */
export function instancesOf(element: Element, report: Report): Instance[] {
  const name = textOf(element, 'name') ?? '';
  const dim = integerOf(element, 'dim', report);
  if (dim === undefined) return [{ name, shift: 0 }];
  if (dim === 0n) {
    report.warn(element.line, `${name} has a <dim> of 0, so it has no elements`);
    return [];
  }

  const count = report.checkArray(element.line, dim);
  const stride = sizeOf(element, 'dimIncrement', report);
  if (stride === undefined && count > 1)
    report.fail(element.line, `${name} has <dim> but no <dimIncrement>`);
  if (!name.includes('%s'))
    report.warn(element.line, `${name} has <dim> but no %s; the index is appended`);
  const pattern = name.includes('%s') ? name : `${name}%s`;
  return indicesOf(element, count, report).map((index, i) => ({
    name: pattern.replace(/\[%s\]|%s/g, () => index),
    index,
    shift: i * (stride ?? 0),
    array: name.endsWith('[%s]') ? name.slice(0, -4) : undefined,
  }));
}

/** The three properties that decide a Behaviour, as each level passes them down. */
export interface Rules {
  readonly rights: Rights;
  readonly onWrite?: WriteKind | undefined;
  readonly onRead?: ReadKind | undefined;
  /** Of the words for these that are not in the standard. */
  readonly warnings?: readonly string[] | undefined;
}

export function rulesOf(element: Element, inherited: Rules, report: Report): Rules {
  let { warnings } = inherited;
  const lookUp = <T>(tag: string, table: Map<string, T>, fallback?: T): T | undefined => {
    const text = textOf(element, tag);
    if (text === undefined) return undefined;
    const value = table.get(text.toLowerCase().replace(/[^a-z]/g, ''));
    if (value === undefined) {
      const outcome = fallback ? `counts as ${String(fallback)}` : 'is ignored';
      const warning = `<${tag}> "${text}" is not in the standard, so it ${outcome}`;
      warnings = [...(warnings ?? []), report.attach(element.line, warning)];
    }
    return value ?? fallback;
  };
  const rights = lookUp('access', RIGHTS) ?? inherited.rights;
  const onWrite = lookUp('modifiedWriteValues', WRITES);
  return {
    // Vendors call a flag read-only, and then say how writing clears it.
    rights: rights === 'r' && onWrite && onWrite !== 'store' ? 'rw' : rights,
    onWrite: onWrite ?? inherited.onWrite,
    onRead: lookUp('readAction', READS, 'modify') ?? inherited.onRead,
    warnings,
  };
}

export function behaviourFor({ rights, onRead = 'plain', onWrite = 'store' }: Rules): Behaviour {
  return { read: rights === 'w' ? 'none' : onRead, write: rights === 'r' ? 'ignore' : onWrite };
}
