/** What blocks, registers and fields have in common. */
import { describe, type Report } from '../report.js';
import { type Rules, rulesOf } from '../svd/values.js';
import { childOf, childrenOf, type Element, textOf } from '../xml.js';
import type { Definitions } from './definitions.js';
import type { Numbers } from './numbers.js';

export interface Context {
  readonly report: Report;
  readonly numbers: Numbers;
  readonly definitions: Definitions;
  readonly component: Element;
  /** Vivado's `size` counts a register's useful bits, and not those of an access. */
  readonly isVivado: boolean;
}

export function nameOf(element: Element, { report }: Context): string {
  return textOf(element, 'name') ?? report.fail(element.line, `<${element.tag}> has no <name>`);
}

export function descriptionOf(element: Element): string | undefined {
  return describe(
    (textOf(element, 'description') ?? textOf(element, 'displayName'))?.replaceAll('[br]', ' '),
  );
}

export function findUnder(
  element: Element | undefined,
  test: (item: Element) => boolean,
): Element | undefined {
  for (const child of element?.children ?? []) {
    const found = test(child) ? child : findUnder(child, test);
    if (found) return found;
  }
  return undefined;
}

/** The children with these tags that this configuration has. */
export function membersOf(
  parent: Element | undefined,
  tags: readonly string[],
  context: Context,
): Element[] {
  const isDisabled = ({ tag, text }: Element): boolean =>
    tag === 'isEnabled' && text.trim() === 'false';
  return (parent?.children ?? [])
    .filter(({ tag }) => tags.includes(tag))
    .map((child) => context.definitions.resolve(child))
    .filter((child) => context.numbers.integer(child, 'isPresent') !== 0n)
    .filter((child) => !findUnder(childOf(child, 'vendorExtensions'), isDisabled));
}

/** Kactus2 writes a `dim` of 0 for what is no array. */
export function dimensionsOf(element: Element, { numbers, report }: Context): number[] {
  const sizes = childrenOf(childOf(element, 'array') ?? element, 'dim').flatMap(
    (dim) => numbers.valueOf(dim) || [],
  );
  report.checkArray(
    element.line,
    sizes.reduce((count, size) => count * size, 1n),
  );
  return sizes.map(Number);
}

export interface Access extends Rules {
  /** Software may neither read nor write it. */
  readonly isBarred?: boolean;
}

/** With a policy for each mode, the rights are the usual mode's, and a side effect in any mode counts. */
export function accessOf(element: Element, inherited: Access, context: Context): Access {
  const list = childOf(element, 'fieldAccessPolicies') ?? childOf(element, 'accessPolicies');
  const policies = membersOf(list, ['fieldAccessPolicy', 'accessPolicy'], context);
  const holders = [
    element,
    ...policies.filter((policy) => !childOf(policy, 'modeRef')),
    ...policies,
  ];
  const [access, onWrite, onRead] = ['access', 'modifiedWriteValue', 'readAction'].map((tag) =>
    holders.map((holder) => childOf(holder, tag)).find(Boolean),
  );
  const isBarred = access ? access.text.trim() === 'no-access' : inherited.isBarred;
  // The words are SVD's.
  const children = [
    isBarred ? undefined : access,
    onWrite && { ...onWrite, tag: 'modifiedWriteValues' },
    onRead,
  ];
  const stated = { ...element, children: children.flatMap((child) => child ?? []) };
  return { ...rulesOf(stated, inherited, context.report), isBarred };
}
