/** An image's bytes, whatever it comes as. */
import { createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { badInput } from '../../errors.js';
import type { Block } from '../../native/block.js';
import { chunksOf } from '../copy.js';
import { type Disk, openDisk } from '../disk.js';
import type { Range } from '../types.js';
import { Feed } from './feed.js';
import { type Packing, packingOf, SNIFF_BYTES, whyMisnamed, whyNoImage } from './kinds.js';
import { damaged, type Entry, listEntries, neededFrom, type Packed, unpack } from './unpacker.js';

export type ImageInput = string | AsyncIterable<Uint8Array>;

export interface Source {
  readonly packing: Packing | undefined;
  /** Unset where nothing records it. */
  readonly size: number | undefined;
  /** gzip records only the low 32 bits of its last part's size. */
  readonly leastSize: number;
  readonly start: Buffer;
  /** Set if it can be read again, to compare. */
  readonly disk?: Disk;
  /** Fills the start of a block, and gives how many bytes there were. Ranges must rise, one at a time. */
  read(block: Block, range: Range): Promise<number>;
  /** Reads on to the end, where checksums are, and gives the size. */
  finish(): Promise<number>;
}

const INDEXED: readonly Packing[] = ['xz', 'zip', '7z'];
const IMAGE_NAME = /\.(img|wic|iso|raw|bin|sdcard|[\w-]*sdimg)(\.(xz|gz|bz2|zst))?$/i;

function chooseEntry(name: string, all: readonly Entry[]): Entry {
  const entries = all.filter((entry) => !entry.name.startsWith('__MACOSX'));
  const [only, other] =
    entries.length === 1 ? entries : entries.filter((entry) => IMAGE_NAME.test(entry.name));
  if (only && !other) return only;
  const names = entries
    .slice(0, 8)
    .map((entry) => entry.name)
    .join(', ');
  throw badInput(
    `${name} must hold one image, but has ${names || 'nothing'}; unpack the one that you want`,
    { path: name },
  );
}

export function untilAbort(signal: AbortSignal, free: () => void): void {
  if (signal.aborted) free();
  else signal.addEventListener('abort', free);
}

async function streamed(
  feed: Feed,
  facts: Pick<Source, 'packing' | 'size' | 'leastSize'>,
  needed = neededFrom(),
): Promise<Source> {
  return {
    ...facts,
    start: await feed.peek(SNIFF_BYTES),
    async read({ bytes }, { offset, length }) {
      Atomics.store(needed, 0, BigInt(offset));
      await feed.take(offset - feed.position);
      return feed.take(length, bytes);
    },
    async finish() {
      await feed.take(Infinity);
      return feed.position;
    },
  };
}

/** zstd's first frame may state its size. Others may follow it. */
function zstdLeastSize(start: Buffer): number {
  const flags = start[0] === 0x28 && start.length >= 18 ? (start[4] ?? 0) : 0;
  const at = 5 + (flags & 0x20 ? 0 : 1) + ([0, 1, 2, 4][flags & 3] ?? 0);
  if (flags >> 6 === 2) return start.readUInt32LE(at);
  return flags >> 6 === 3 ? Number(start.readBigUInt64LE(at)) : 0;
}

/** What an index says of the image. 7-Zip would read all of a format that has none, to list it. */
async function indexedEntry(packed: Packed): Promise<Entry | undefined> {
  const { name, packing, from } = packed;
  if (typeof from !== 'string' || !INDEXED.includes(packing)) return undefined;
  const entry = chooseEntry(name, await listEntries({ ...packed, from }));
  if (entry.size === undefined) throw damaged(packed, 'the index at its end is missing');
  return entry;
}

/** `start` is the first bytes, still packed. */
async function fromPacked(packed: Packed, start: Buffer): Promise<Source> {
  const { packing } = packed;
  const entry = await indexedEntry(packed);
  const needed = neededFrom();
  const feed = new Feed(unpack(packed, packing === 'xz' ? undefined : entry?.name, needed));
  const leastSize = packing === 'zstd' ? zstdLeastSize(start) : (entry?.size ?? 0);
  return streamed(feed, { packing, size: entry?.size, leastSize }, needed);
}

async function fromStream(
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  raw: boolean,
  signal: AbortSignal,
): Promise<Source> {
  const feed = new Feed(chunks);
  const start = await feed.peek(SNIFF_BYTES);
  const packing = raw ? undefined : packingOf(start);
  if (!packing) return streamed(feed, { packing, size: undefined, leastSize: 0 });
  if (packing !== 'zip' && packing !== '7z')
    return fromPacked({ name, packing, from: feed.rest(), signal }, start);
  // An archive's index is at its end.
  const folder = mkdtempSync(join(tmpdir(), 'pioctl-'));
  untilAbort(signal, () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  await pipeline(feed.rest(), createWriteStream(join(folder, 'image')), { signal });
  return fromPacked({ name, packing, from: join(folder, 'image'), signal }, start);
}

async function* chunksIn(disk: Disk): AsyncGenerator<Uint8Array> {
  for (const { offset, length } of chunksOf([{ offset: 0, length: disk.size }]))
    yield await disk.read(offset, length);
}

async function fromPath(name: string, raw: boolean, signal: AbortSignal): Promise<Source> {
  const disk = openDisk(name);
  untilAbort(signal, () => disk.close());
  const { size } = disk;
  const start = disk.readSync(0, Math.min(size, SNIFF_BYTES));
  const packing = raw || disk.isDevice ? undefined : packingOf(start);
  if (packing) {
    const from = packing === 'gzip' || packing === 'bzip2' ? chunksIn(disk) : name;
    const source = await fromPacked({ name, packing, from, signal }, start);
    if (packing !== 'gzip') return source;
    return { ...source, leastSize: (await disk.read(size - 4, 4)).readUInt32LE() };
  }
  const read: Source['read'] = async (block, { offset, length }) => {
    const range = {
      offset: Math.min(offset, size),
      length: Math.max(0, Math.min(length, size - offset)),
    };
    await disk.move('read', block, range);
    return range.length;
  };
  return { packing, size, leastSize: size, start, disk, read, finish: () => Promise.resolve(size) };
}

/** All that it holds is freed when `signal` aborts, which the caller must see to. */
export async function openSource(
  name: string,
  input: ImageInput,
  raw: boolean,
  signal: AbortSignal,
): Promise<Source> {
  const source = await (typeof input === 'string'
    ? fromPath(input, raw, signal)
    : fromStream(name, input, raw, signal));
  if (source.start.length === 0) throw badInput(`${name} is empty`, { path: name });
  const why =
    raw || source.disk?.isDevice
      ? undefined
      : (whyNoImage(source.start) ??
        (source.packing ? undefined : whyMisnamed(name, source.start)));
  if (why === undefined) return source;
  throw badInput(
    `${source.packing ? `what ${name} holds` : name} is ${why}. To write its bytes as they are, give --raw`,
    { path: name },
  );
}
