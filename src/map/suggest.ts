/** `map check --suggest`: a map that includes another, and patches what looks wrong in it. */
import { oneLine } from '../text.js';
import { nameBehaviour } from './access.js';
import { overlappingRegisters } from './check.js';
import type { LoadOptions } from './import/options.js';
import type { FieldModel, RegisterMap, RegisterModel } from './model.js';

type Entry = readonly [keys: object, reason: string];

const flow = (keys: object): string =>
  `{ ${Object.entries(keys)
    .map(
      ([key, value]) =>
        `${key}: ${/^[a-z]\w*$/.test(String(value)) && !Array.isArray(value) ? String(value) : JSON.stringify(value)}`,
    )
    .join(', ')} }`;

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

/** `file` is the path by which the new map is to include this one. */
export function suggestPatch(
  map: RegisterMap,
  file = map.source,
  options: LoadOptions = {},
): string {
  const lines = map.blocks.flatMap((block) => {
    const shared = new Map(overlappingRegisters(block));
    return block.registers.flatMap((register) =>
      [register, ...register.fields].flatMap((item) => {
        const path = [block.name, register.name, ...(item === register ? [] : [item.name])].join(
          '.',
        );
        const [own, twin] = [
          entryFor(item, register),
          item === register ? shared.get(register) : undefined,
        ];
        const entries: Entry[] = [
          ...(own ? [own] : []),
          ...(twin?.offset === register.offset
            ? [[{ alternate: true }, `it shares its place with ${twin.name}`] as const]
            : []),
        ];
        const keys = Object.assign({}, ...entries.map(([some]) => some)) as object;
        return entries.length
          ? `  ${JSON.stringify(path)}: ${flow(keys)} # ${oneLine(entries.map(([, reason]) => reason).join('; '))}`
          : [];
      }),
    );
  });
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
