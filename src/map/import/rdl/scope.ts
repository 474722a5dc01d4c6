/** The names that a body has declared. Each is visible only to what follows it. */
import type { Names } from './evaluate.js';
import type { Source } from './source.js';
import type { Value } from './values.js';

interface Entry<T> {
  readonly item: T;
  readonly at: number;
}

/** `T` is whatever the elaborator keeps for a type. */
export class Scope<T = unknown> implements Names {
  readonly #types = new Map<string, Entry<T>>();
  /** Parameters and enums. */
  readonly #values = new Map<string, Entry<Value>>();
  readonly instances = new Set<string>();

  constructor(
    readonly source: Source,
    private readonly parent?: Scope<T>,
  ) {}

  #checkNew(name: string, at: number): void {
    if (this.#types.has(name) || this.#values.has(name))
      this.source.fail(at, `${name} is defined twice`);
  }

  addType(name: string, item: T, at: number): void {
    this.#checkNew(name, at);
    this.#types.set(name, { item, at });
  }

  addValue(name: string, item: Value, at: number): void {
    this.#checkNew(name, at);
    this.#values.set(name, { item, at });
  }

  /** `at` is where the name is used. */
  type(name: string, at: number): T | undefined {
    const entry = this.#types.get(name);
    return entry && entry.at < at ? entry.item : this.parent?.type(name, at);
  }

  value(name: string, at: number): Value | undefined {
    const entry = this.#values.get(name);
    return entry && entry.at < at ? entry.item : this.parent?.value(name, at);
  }

  hasInstance(name: string): boolean {
    return this.instances.has(name) || (this.parent?.hasInstance(name) ?? false);
  }

  names(): string[] {
    return [...this.#types.keys(), ...this.#values.keys(), ...(this.parent?.names() ?? [])];
  }
}
