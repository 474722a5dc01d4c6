/** Runs each definition's body with its parameters, to give a tree of components with no addresses yet. */
import { suggest } from '../../../text.js';
import type { NamedValue } from '../../model.js';
import { describe, LIMITS } from '../report.js';
import { convert, evaluate, numberIn } from './evaluate.js';
import { Properties, type Setting, STANDARD, VITAL } from './properties.js';
import { Scope } from './scope.js';
import type { Source } from './source.js';
import type { Assignment, Definition, Enum, Instance, Kind, Statement, Uses } from './syntax.js';
import { keyOf, type Value } from './values.js';

/** Statements that are run again, because their type is used with other parameters. */
const MAX_RERUNS = 500_000;

const CHILDREN: Readonly<Record<Kind, readonly Kind[]>> = {
  addrmap: ['addrmap', 'regfile', 'reg', 'mem'],
  regfile: ['regfile', 'reg'],
  mem: ['reg'],
  reg: ['field'],
  field: [],
  signal: [],
  constraint: [],
};

/** `a.b[2]->property = value`, kept by the component that says it. */
export interface Override extends Setting {
  readonly path: readonly { readonly name: string; readonly indices: readonly number[] }[];
  readonly property: string;
}

export interface Child {
  readonly instance: Instance;
  readonly component: Component;
  /** Where the instance's own expressions are evaluated. */
  readonly scope: Scope;
  /** Of an array. A field or a signal has bits instead. */
  readonly dimensions: readonly number[];
}

/** Instances of one type with the same parameters share one of these. */
export interface Component {
  readonly kind: Kind;
  readonly type: string | undefined;
  readonly properties: Properties;
  readonly children: Map<string, Child>;
  readonly overrides: Override[];
  /** How many items it expands to, and how deep they go. */
  weight: number;
  height: number;
}

/** A definition, with what was in force where it stands. */
export interface Type {
  readonly definition: Definition;
  readonly scope: Scope<Type>;
  readonly defaults: Properties;
  readonly made: Map<string, Component>;
}

interface Frame {
  readonly component: Component;
  readonly scope: Scope<Type>;
  readonly depth: number;
  defaults: Properties;
}

function newComponent(kind: Kind, type: string | undefined, defaults?: Properties): Component {
  const properties = new Properties(defaults);
  return { kind, type, properties, children: new Map(), overrides: [], weight: 1, height: 1 };
}

function enumOf({ entries }: Enum, scope: Scope): Value {
  const values = new Map<string, NamedValue>();
  let next = 0n;
  for (const { at, name, value, body } of entries) {
    if (values.has(name)) scope.source.fail(at, `${name} is defined twice`);
    const properties = new Properties();
    for (const item of body) properties.set(item.property, { ...item, scope });
    const description = describe(properties.text('desc') ?? properties.text('name'));
    if (value) next = numberIn(value, scope);
    values.set(name, { name, value: next, description });
    next++;
  }
  return { is: 'enum', entries: values };
}

export class Elaborator {
  /** What stands outside every definition. It is an addrmap only in a file that is part of one. */
  readonly root = newComponent('addrmap', undefined);
  /** The types that are defined there, in order. */
  readonly types: Type[] = [];
  readonly #declared = new Set(STANDARD);
  readonly #run = new Set<Definition>();
  #reruns = 0;

  constructor(
    private readonly source: Source,
    statements: readonly Statement[],
  ) {
    const scope = new Scope<Type>(source);
    this.#body(statements, { component: this.root, scope, depth: 0, defaults: new Properties() });
  }

  #bind(
    { definition, scope: outer }: Type,
    given: Uses['given'],
    from: Scope,
    at: number,
  ): [Scope<Type>, string] {
    const { parameters, name: owner } = definition;
    const names = parameters.map(({ name }) => name);
    const stray = given.find(
      ({ name }, i) => !names.includes(name) || given.findIndex((other) => other.name === name) < i,
    );
    if (stray && names.includes(stray.name))
      this.source.fail(stray.at, `${stray.name} is given twice`);
    if (stray)
      this.source.fail(
        stray.at,
        `${owner ?? 'it'} has no parameter ${stray.name}${suggest(stray.name, names)}`,
      );

    const scope = new Scope(this.source, outer);
    const keys = parameters.map((parameter) => {
      const { name, type, fallback } = parameter;
      const argument = given.find((item) => item.name === name)?.value;
      const expression =
        argument ?? fallback ?? this.source.fail(at, `the parameter ${name} needs a value`);
      const value = convert(type, evaluate(expression, argument ? from : scope));
      // Its own default cannot see it.
      scope.addValue(name, value, Math.max(parameter.at, fallback?.at ?? 0));
      return keyOf(value);
    });
    return [scope, keys.join()];
  }

  make(
    type: Type,
    given: Uses['given'] = [],
    from: Scope = type.scope,
    at = type.definition.at,
    depth = 1,
  ): Component {
    const { definition, defaults, made } = type;
    const [scope, key] = this.#bind(type, given, from, at);
    const known = made.get(key);
    if (known) return known;
    if (depth > LIMITS.depth)
      this.source.fail(
        at,
        `${definition.name ?? 'this'} contains itself, or components are over ${LIMITS.depth} deep`,
      );
    if (this.#run.has(definition) && (this.#reruns += 1 + definition.body.length) > MAX_RERUNS)
      this.source.fail(at, `parameters make types run past the limit of ${MAX_RERUNS} statements`);
    this.#run.add(definition);

    const component = newComponent(definition.kind, definition.name ?? undefined, defaults);
    this.#body(definition.body, { component, scope, depth, defaults });
    made.set(key, component);
    return component;
  }

  #dimensions({ at, name, suffixes }: Instance, kind: Kind, scope: Scope): number[] {
    if (kind === 'field' || kind === 'signal') {
      if (suffixes.length > 1) this.source.fail(at, `${name} takes one width or range`);
      return [];
    }
    const { report, line } = this.source.originOf(at);
    const sizes = suffixes.map(([size, low]) =>
      low
        ? this.source.fail(at, `${name} is a ${kind}, so it takes [COUNT] and no range`)
        : numberIn(size, scope),
    );
    report.checkArray(
      line,
      sizes.reduce((count, size) => count * size, 1n),
    );
    return sizes.map(Number);
  }

  #instantiate(
    type: Type,
    { given, instances }: Uses,
    { component: parent, scope, depth }: Frame,
  ): void {
    const component = this.make(type, given, scope, instances[0]?.at, depth + 1);
    const { kind } = component;
    for (const instance of instances) {
      const { at, name } = instance;
      if (![...CHILDREN[parent.kind], 'signal', 'constraint'].includes(kind))
        this.source.fail(at, `${name} is a ${kind}, which cannot be inside a ${parent.kind}`);
      if (parent.children.has(name)) this.source.fail(at, `there are two instances named ${name}`);
      const dimensions = this.#dimensions(instance, kind, scope);
      parent.children.set(name, { instance, component, scope, dimensions });
      scope.instances.add(name);
      parent.weight += dimensions.reduce((weight, size) => weight * size, component.weight);
      parent.height = Math.max(parent.height, component.height + 1);
      if (parent.height > LIMITS.depth)
        this.source.fail(at, `components are over ${LIMITS.depth} deep`);
      if (parent.weight > LIMITS.items)
        this.source.fail(
          at,
          `the map expands past the limit of ${LIMITS.items} blocks, registers and fields`,
        );
    }
  }

  #checkProperty({ at, property }: Assignment): void {
    if (this.#declared.has(property)) return;
    const hint =
      property.length > 3 && !/^(frac|int)width$/.test(property) ? suggest(property, VITAL) : '';
    if (hint) this.source.fail(at, `there is no property ${property}${hint}`);
    this.source.warn(at, `the property ${property} is not defined, and is ignored`);
    this.#declared.add(property);
  }

  #resolve({ at, path }: Assignment, { component, scope }: Frame): Override['path'] {
    let { children } = component;
    return path.map(({ name, indices: expressions }) => {
      const child =
        children.get(name) ??
        this.source.fail(at, `there is no instance ${name}${suggest(name, [...children.keys()])}`);
      const indices = expressions.map((index) => Number(numberIn(index, scope)));
      const { dimensions } = child;
      if (
        indices.length &&
        (indices.length !== dimensions.length ||
          dimensions.some((size, i) => (indices[i] ?? 0) >= size))
      )
        this.source.fail(at, `${name} has no element [${indices.join('][')}]`);
      children = child.component.children;
      return { name, indices };
    });
  }

  #assign(assignment: Assignment, frame: Frame): void {
    const { at, property, value, path, isDefault } = assignment;
    const setting = { at, value, scope: frame.scope };
    this.#checkProperty(assignment);
    if (path.length)
      frame.component.overrides.push({
        ...setting,
        property,
        path: this.#resolve(assignment, frame),
      });
    else if (isDefault) frame.defaults = new Properties(frame.defaults).set(property, setting);
    else frame.component.properties.set(property, setting);
  }

  #define(definition: Definition, frame: Frame): void {
    const { at, name, uses } = definition;
    const type = { definition, scope: frame.scope, defaults: frame.defaults, made: new Map() };
    if (name !== null) frame.scope.addType(name, type, at);
    if (name !== null && frame.depth === 0) this.types.push(type);
    if (uses) this.#instantiate(type, uses, frame);
    else if (name === null)
      this.source.fail(at, `this ${definition.kind} has no name and no instance`);
  }

  #body(statements: readonly Statement[], frame: Frame): void {
    const { scope, component } = frame;
    for (const statement of statements) {
      const { at } = statement;
      if (statement.is === 'component') this.#define(statement, frame);
      else if (statement.is === 'assignment') this.#assign(statement, frame);
      else if (statement.is === 'enum')
        scope.addValue(statement.name, enumOf(statement, scope), at);
      else if (statement.is === 'property') this.#declared.add(statement.name);
      else if (statement.is === 'instantiation') {
        const { type: name, primary, uses } = statement;
        const type =
          scope.type(name, at) ??
          this.source.fail(
            at,
            `there is no type ${name}${suggest(name, scope.names()) || '; if another file defines it, give that with --before'}`,
          );
        if (primary !== null && !component.children.has(primary))
          this.source.fail(at, `there is no register ${primary} for this to be an alias of`);
        this.#instantiate(type, uses, frame);
      }
    }
  }
}
