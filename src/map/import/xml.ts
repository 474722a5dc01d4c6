/** XML as a light tree. */

export interface Element {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly line: number;
  children: readonly Element[];
  text: string;
}

export const NO_ATTRIBUTES = {};
export const NO_CHILDREN: readonly Element[] = [];

export function childrenOf(element: Element | undefined, tag: string): Element[] {
  return element?.children.filter((child) => child.tag === tag) ?? [];
}

export function childOf(element: Element | undefined, tag: string): Element | undefined {
  // An iterator is slow until the optimiser comes, which is after most of an import.
  const children = element?.children ?? NO_CHILDREN;
  for (let i = 0; i < children.length; i++) if (children[i]?.tag === tag) return children[i];
  return undefined;
}

/** Undefined if the child is missing or empty. */
export function textOf(element: Element | undefined, tag: string): string | undefined {
  return childOf(element, tag)?.text.trim() || undefined;
}

/** A name without its namespace. V8 keeps one copy of each string that has been a key, so two compare quickly. */
export function tagOf(name: string): string {
  return Object.keys({ [name.slice(name.indexOf(':') + 1)]: 0 })[0] ?? name;
}
