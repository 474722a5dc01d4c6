/** Keeps large maps between runs, as a line of JSON for the map and one for each block's registers. */
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { LoadOptions } from '../map/import/options.js';
import type { BlockModel, RegisterMap } from '../map/model.js';
import { Cache, unlessItFails } from '../cache.js';
import { loader } from './table/parts.js';
import type { Terminal } from './terminal.js';

const MIN_BYTES = 128 * 1024;
const MAX_BYTES = 32 * 2 ** 20;
const BIGINT_KEYS = new Set(['address', 'reset', 'unknownAtReset', 'value']);

/** Two files that share a name only push each other out. */
function entryName(path: string): string {
  return `map${Buffer.from(resolve(path)).reduce((sum, byte) => (sum * 31 + byte) >>> 0, 0)}`;
}

/** Throws, and so keeps the map out of the cache, if `fromLine` would not get its bigints back. */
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

function keyOf(request: Buffer, contents: readonly Buffer[]): Buffer[] {
  return [request, Buffer.from(contents.map(({ length }) => length).join()), ...contents];
}

/** A pipe can be read only once, so it is left to the loader. */
function readPlain(path: string): Buffer {
  const status = statSync(path);
  if (status.isFile() && status.size <= MAX_BYTES) return readFileSync(path);
  throw new RangeError(path);
}

/** The key is every byte of every file. A second entry lists the files, if there are several. */
export function loadCachedMap(
  path: string,
  options: LoadOptions,
  env: Terminal['env'],
): RegisterMap {
  const cache = Cache.open(env);
  const [name, request] = [entryName(path), Buffer.from(JSON.stringify([path, options]))];
  const kept = unlessItFails(() => {
    const others = JSON.parse(
      cache?.get(`${name}files`, [request])?.toString() ?? '[]',
    ) as string[];
    return cache?.get(name, keyOf(request, [path, ...others].map(readPlain)));
  });
  if (kept) return unpack(kept);

  const { map, files } = loader().importFile(path, options);
  const contents = [...files.contents.values()];
  const bytes = contents.reduce((sum, { length }) => sum + length, 0);
  if (files.hasUnseen || bytes + files.unpacked < MIN_BYTES || bytes > MAX_BYTES) return map;
  if (map.includes ?? cache?.get(`${name}files`, [request]))
    cache?.put(`${name}files`, [request], () => Buffer.from(JSON.stringify(map.includes ?? [])));
  cache?.put(name, keyOf(request, contents), () => pack(map));
  return map;
}
