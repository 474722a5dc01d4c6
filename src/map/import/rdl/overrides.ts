/** Carries each `instance->property` down to its instance. The outermost wins, and then the latest. */
import type { Child, Component, Override } from './elaborate.js';
import { Properties } from './properties.js';

/** An instance, with all that its ancestors say of it and of what is inside it. */
export interface Settled {
  readonly child: Child;
  readonly properties: Properties;
  readonly inner: readonly Override[];
}

/** Each present or absent child that has an address or bits, with the overrides that start with its name. */
export function childrenOf(
  component: Component,
  outer: readonly Override[],
): [Child, Override[]][] {
  const byName = new Map<string, Override[]>();
  for (const override of [...component.overrides, ...outer]) {
    const name = override.path[0]?.name ?? '';
    const list = byName.get(name) ?? [];
    byName.set(name, list);
    list.push(override);
  }
  return [...component.children]
    .filter(([, child]) => !['signal', 'constraint'].includes(child.component.kind))
    .map(([name, child]) => [child, byName.get(name) ?? []]);
}

export const elementOf = ({ path }: Override): string => path[0]?.indices.join('_') ?? '';

/** `element` is an array's indices, as in "2_1". Without it, only what is said of all elements counts. */
export function settle(child: Child, overrides: readonly Override[], element = ''): Settled {
  const { component, instance, scope } = child;
  if (!overrides.length && !instance.reset)
    return { child, properties: component.properties, inner: [] };
  const properties = new Properties(component.properties);
  if (instance.reset) properties.set('reset', { at: instance.at, value: instance.reset, scope });
  const inner = [];
  for (const override of overrides) {
    if (!['', element].includes(elementOf(override))) continue;
    if (override.path.length === 1) properties.set(override.property, override);
    else inner.push({ ...override, path: override.path.slice(1) });
  }
  return { child, properties, inner };
}
