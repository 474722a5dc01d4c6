/** Compares snapshots, field by field. */
import { bitMask } from '../numbers.js';
import { extractBits } from './field-values.js';
import type { FieldModel, RegisterModel } from './model.js';
import { wholeField } from './references.js';
import { maskOf } from './rules.js';
import { registersOf, type Snapshot } from './snapshot.js';

/** A side that does not have the register is undefined. */
export interface Difference {
  /** `BLOCK.REGISTER.FIELD`; or the register, for bits that are in no field. */
  readonly path: string;
  readonly field: FieldModel;
  readonly before: bigint | undefined;
  readonly after: bigint | undefined;
}

interface Side {
  readonly model: RegisterModel;
  readonly value: bigint;
  readonly unknown: bigint;
}

const shown = ({ fields }: RegisterModel): FieldModel[] =>
  fields.filter(({ read }) => read !== 'none');

/** Each side goes by its own map, so a field that has moved is still compared with itself. */
function diffRegister(path: string, before: Side, after: Side): Difference[] {
  const fields = new Map(shown(after.model).map((field) => [field.name, field]));
  const earlier = new Map(shown(before.model).map((field) => [field.name, field]));
  for (const [name, field] of earlier) if (!fields.has(name)) fields.set(name, field);

  const differences: Difference[] = [...fields.values()].flatMap((field) => {
    const old = earlier.get(field.name) ?? field;
    const [was, is] = [extractBits(old, before.value), extractBits(field, after.value)];
    const unknown = extractBits(old, before.unknown) | extractBits(field, after.unknown);
    return (was ^ is) & ~unknown
      ? { path: `${path}.${field.name}`, field, before: was, after: is }
      : [];
  });
  const covered = [...before.model.fields, ...after.model.fields].reduce(
    (mask, field) => mask | maskOf(field),
    before.unknown | after.unknown,
  );
  if (!((before.value ^ after.value) & ~covered)) return differences;
  const field = { ...wholeField(after.model), name: after.model.name };
  return [...differences, { path, field, before: before.value, after: after.value }];
}

function sidesOf({ map, values, unknown }: Snapshot): Map<string, Side> {
  const models = registersOf(map);
  return new Map(
    [...values].flatMap(([path, value]) => {
      const model = models.get(path);
      return model ? [[path, { model, value, unknown: unknown?.get(path) ?? 0n }]] : [];
    }),
  );
}

export function diffSnapshots(before: Snapshot, after: Snapshot): Difference[] {
  const [earlier, later] = [sidesOf(before), sidesOf(after)];
  return [...new Map([...earlier, ...later])].flatMap(([path, { model }]) => {
    const [was, is] = [earlier.get(path), later.get(path)];
    if (was && is) return diffRegister(path, was, is);
    const field = { ...wholeField(model), name: model.name };
    return { path, field, before: was?.value, after: is?.value };
  });
}

/** Whether a snapshot knows any bit that a comparison would look at. */
export function hasKnownBits(snapshot: Snapshot): boolean {
  return [...sidesOf(snapshot).values()].some(({ model, unknown }) => {
    const bits = model.fields.length
      ? shown(model).reduce((mask, field) => mask | maskOf(field), 0n)
      : bitMask(model.width);
    return (bits & ~unknown) !== 0n;
  });
}

/** The registers of both that are not in the same place, or not laid out alike, in the two maps. */
export function findRedefined(before: Snapshot, after: Snapshot): string[] {
  const layouts = ({ map }: Snapshot): Map<string, string> =>
    new Map(
      map.blocks.flatMap(({ name, address, registers }) =>
        registers.map((item) => {
          const fields = item.fields.map((field) => `${field.name} ${maskOf(field)}`).sort();
          const layout = [address, item.offset, item.width, item.endian, ...fields];
          return [`${name}.${item.name}`, layout.join()];
        }),
      ),
    );
  if (before.map === after.map) return [];
  const [earlier, later] = [layouts(before), layouts(after)];
  return [...before.values.keys()].filter(
    (path) => after.values.has(path) && earlier.get(path) !== later.get(path),
  );
}
