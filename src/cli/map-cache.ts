/** Keeps large XML maps between runs, as a line of JSON for the map and one for each block's registers. */
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { LoadOptions } from '../map/import/load.js';
import type { BlockModel, RegisterMap } from '../map/model.js';
import { Cache, unlessItFails } from '../cache.js';
import type { Terminal } from './terminal.js';

type Loader = typeof import('../map/import/load.js');

const MIN_BYTES = 128 * 1024;
const MAX_BYTES = 32 * 2 ** 20;
const BIGINT_KEYS = new Set(['address', 'reset', 'unknownAtReset', 'value']);

const loader = (): Loader => require('../map/import/load.js') as Loader;

/** Two files that share a name only push each other out. */
function entryName(path: string): string {
  return `map${Buffer.from(resolve(path)).reduce((sum, byte) => (sum * 31 + byte) >>> 0, 0)}`;
}

function toLine(value: unknown): string {
  return JSON.stringify(value, (key, item: unknown) => {
    if (item === undefined) return item;
    if (BIGINT_KEYS.has(key) !== (typeof item === 'bigint')) throw new TypeError(key);
    return typeof item === 'bigint' ? String(item) : item;
  });
}

function fromLine(line: Buffer): unknown {
  return JSON.parse(line.toString(), (key, item: unknown) =>
    BIGINT_KEYS.has(key) ? BigInt(item as string) : item,
  );
}

/** A block's registers are parsed on first use. */
function unpack(bytes: Buffer): RegisterMap {
  let rest = bytes;
  const nextLine = (): Buffer => {
    const line = rest.subarray(0, rest.indexOf(10));
    rest = rest.subarray(line.length + 1);
    return line;
  };
  const map = fromLine(nextLine()) as RegisterMap;
  for (const block of map.blocks) {
    const line = nextLine();
    let registers: BlockModel['registers'] | undefined;
    Object.defineProperty(block, 'registers', {
      enumerable: true,
      get: () => (registers ??= fromLine(line) as BlockModel['registers']),
    });
  }
  return map;
}

function pack(map: RegisterMap): Buffer {
  const outline = { ...map, blocks: map.blocks.map((block) => ({ ...block, registers: [] })) };
  const lines = [outline, ...map.blocks.map(({ registers }) => registers)].map(toLine);
  return Buffer.from(`${lines.join('\n')}\n`);
}

/** Other formats are quick to read, or can include other files. */
function readLargeXml(path: string): Buffer | undefined {
  const { size } = statSync(path);
  const bytes = size >= MIN_BYTES && size <= MAX_BYTES ? readFileSync(path) : undefined;
  return /^\s*</.test(bytes?.toString('utf8', 0, 64) ?? '') ? bytes : undefined;
}

export function loadCachedMap(
  path: string,
  options: LoadOptions,
  env: Terminal['env'],
): RegisterMap {
  const cache = Cache.open(env);
  const bytes = cache && unlessItFails(() => readLargeXml(path));
  if (!bytes) return loader().loadMap(path, options);

  const key = [Buffer.from(JSON.stringify([path, options, bytes.length])), bytes];
  const kept = cache.get(entryName(path), key);
  if (kept) return unpack(kept);

  const map = loader().importBytes(bytes, path, options);
  cache.put(entryName(path), key, () => pack(map));
  return map;
}
