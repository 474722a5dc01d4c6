/** `map check --suggest`: a map that includes another, and patches what looks wrong in it. */
import { oneLine } from '../text.js';
import { nameBehaviour } from './access.js';
import { overlappingRegisters } from './check.js';
import type { LoadOptions } from './import/options.js';
import type { BlockModel, FieldModel, RegisterMap, RegisterModel } from './model.js';

type Entry = readonly [keys: object, reason: string];

function yamlValue(value: unknown): string {
  const isWord = /^[a-z]\w*$/.test(String(value)) && !Array.isArray(value);
  return isWord ? String(value) : JSON.stringify(value);
}

/** A YAML mapping on one line. */
function flow(keys: object): string {
  const pairs = Object.entries(keys).map(([key, value]) => `${key}: ${yamlValue(value)}`);
  return `{ ${pairs.join(', ')} }`;
}

function entryFor(item: FieldModel | RegisterModel, register: RegisterModel): Entry | undefined {
  if (item.doubt) return [{ access: item.doubt.access }, `a guess: ${item.doubt.reason}`];
  const [warning] = item.warnings ?? [];
  // To state the access of a register would pass it down to its fields.
  const keys =
    item === register && register.fields.length ? { read: item.read } : nameBehaviour(item);
  if (warning !== undefined)
    return [keys, warning.replace(/^.*?:\d+: (.*though not marked so: )?/, '')];
  const actsOnAny = item !== register && (item.write === 'wc' || item.write === 'ws');
  if (!actsOnAny || !register.fields.some(({ write }) => write === 'store')) return undefined;
  return [
    { access: 'w1s' },
    `a guess: ${item.write} beside plain fields most often means that it clears itself`,
  ];
}

/** One line, or none if there is nothing to patch. */
function patchLine(path: string, ...found: (Entry | undefined)[]): string[] {
  const entries = found.filter((entry) => entry !== undefined);
  if (entries.length === 0) return [];
  const keys = Object.fromEntries(entries.flatMap(([some]) => Object.entries(some)));
  const reasons = entries.map(([, reason]) => reason).join('; ');
  return [`  ${JSON.stringify(path)}: ${flow(keys)} # ${oneLine(reasons)}`];
}

function patchBlock(block: BlockModel): string[] {
  const shared = new Map(overlappingRegisters(block));
  return block.registers.flatMap((register) => {
    const path = `${block.name}.${register.name}`;
    const twin = shared.get(register);
    const sharing: Entry | undefined =
      twin?.offset === register.offset
        ? [{ alternate: true }, `it shares its place with ${twin.name}`]
        : undefined;
    return [
      ...patchLine(path, entryFor(register, register), sharing),
      ...register.fields.flatMap((field) =>
        patchLine(`${path}.${field.name}`, entryFor(field, register)),
      ),
    ];
  });
}

/** `file` is the path by which the new map is to include this one. */
export function suggestPatch(
  map: RegisterMap,
  file = map.source,
  options: LoadOptions = {},
): string {
  const lines = map.blocks.flatMap(patchBlock);
  const include = Object.keys(options).length ? flow({ file, ...options }) : JSON.stringify(file);
  return [
    lines.length
      ? '# Check each line against the data sheet. Where bits are plain, write "access: rw"; where a 0 clears them, "w0c".'
      : '# Nothing looks wrong.',
    'version: 1',
    `include: [${include}]`,
    ...(lines.length ? ['patch:', ...lines] : []),
    '',
  ].join('\n');
}
