import type { Named } from './model.js';

/** An object with a handle under each name. An array's elements are also together under its name. */
export function members<M extends Named, H>(
  models: readonly M[],
  make: (model: M) => H,
): Record<string, H | H[]> {
  const handles: Record<string, H | H[]> = {};
  const arrays = new Map<string, H[]>();
  for (const model of models) {
    const handle = (handles[model.name] = make(model));
    if (model.array === undefined) continue;
    const array = arrays.get(model.array) ?? [];
    array.push(handle);
    arrays.set(model.array, array);
  }
  for (const [name, array] of arrays) {
    if (!Object.hasOwn(handles, name)) Object.defineProperty(handles, name, { value: array });
  }
  return handles;
}
