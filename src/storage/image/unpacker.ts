/** xz, bzip2, zstd, zip and 7z, through 7-Zip; and gzip, through Node's own zlib. */
import { on } from 'node:events';
import { join } from 'node:path';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import { createGunzip } from 'node:zlib';
import { badInput, messageOf, type PioctlError } from '../../errors.js';
import { PACKAGE_ROOT } from '../../package-root.js';
import { oneLine } from '../../text.js';
import { CHUNK_BYTES } from '../disk.js';
import { withoutPadding } from './bzip2-padding.js';
import type { Packing } from './kinds.js';

/** How many pieces the thread may be ahead. */
const LEAD = 16;

export interface Job {
  readonly path: string | undefined;
  readonly words: readonly string[];
  /** The room for pieces of output, and the count of pieces of input. */
  readonly counters: Int32Array;
  /** Each piece of output goes in the next of these, so that none needs new memory. */
  readonly slots: readonly Uint8Array[];
  readonly input: MessagePort;
  readonly needed: BigInt64Array;
}

export type Report =
  { slot: number; length: number } | { wants: true } | { status: number; complaints: string[] };

export interface Packed {
  /** For messages. */
  readonly name: string;
  readonly packing: Packing;
  readonly from: string | AsyncIterable<Uint8Array>;
  /** An abort ends the unpacking, and frees all that it holds. */
  readonly signal: AbortSignal;
}

/** Holds an offset that the reader raises. Output below it is still checked, but may come as any bytes. */
export const neededFrom = (): BigInt64Array => new BigInt64Array(new SharedArrayBuffer(8));

export interface Entry {
  readonly name: string;
  /** Unset where the format does not record it. */
  readonly size: number | undefined;
}

export const damaged = ({ name }: Packed, cause: string): PioctlError =>
  badInput(`${name} is damaged or cut short (${cause})`, { path: name });

function causeIn(complaints: readonly string[]): string {
  if (/cannot open/i.test(complaints.join())) return 'its header or its index cannot be read';
  const text = complaints.join(' ').replace(/\b(Open )?ERRORS?:|\/?image\b|:[^:]*$|\[\w+\]/g, ' ');
  return oneLine(text.replaceAll(':', '')).trim().toLowerCase() || 'it cannot be unpacked';
}

/** A piece is good until the next is asked for. */
async function* sevenZip(
  packed: Packed,
  command: readonly string[],
  names: readonly string[] = [],
  needed = neededFrom(),
): AsyncGenerator<Uint8Array> {
  const { packing, from, signal } = packed;
  const [path, chunks] =
    typeof from === 'string' ? [from] : [undefined, from[Symbol.asyncIterator]()];
  const counters = new Int32Array(new SharedArrayBuffer(8)).fill(LEAD);
  const slots = Array.from(
    { length: LEAD },
    () => new Uint8Array(new SharedArrayBuffer(CHUNK_BYTES)),
  );
  const { port1, port2 } = new MessageChannel();
  const words = [
    ...command,
    `-t${packing}`,
    '-bsp0',
    '-p-',
    '-spd',
    ...(path === undefined ? ['-si'] : ['--', '/image', ...names]),
  ];
  const workerData: Job = { path, words, counters, slots, input: port2, needed };
  const thread = new Worker(join(PACKAGE_ROOT, 'dist/storage/image/unpacker-thread.js'), {
    workerData,
    transferList: [port2],
    execArgv: [],
  });
  const end = (): void => {
    signal.removeEventListener('abort', end);
    port1.close();
    void thread.terminate();
  };
  signal.addEventListener('abort', end);
  try {
    for await (const [report] of on(thread, 'message', { signal }) as AsyncIterable<[Report]>) {
      if ('status' in report) {
        if (/allocate/.test(report.complaints.join()))
          throw badInput(
            `${packed.name} needs more memory than the unpacker has; pipe it through its own tool, as with "zstd -dc --long=31"`,
          );
        if (report.status !== 0) throw damaged(packed, causeIn(report.complaints));
        return;
      }
      if ('slot' in report) yield (slots[report.slot] as Uint8Array).subarray(0, report.length);
      else port1.postMessage((await chunks?.next())?.value);
      const counter = 'slot' in report ? 0 : 1;
      Atomics.add(counters, counter, 1);
      Atomics.notify(counters, counter);
    }
  } finally {
    end();
  }
}

/** What a file holds, from its index alone. */
export async function listEntries(packed: Packed & { from: string }): Promise<Entry[]> {
  const chunks = [];
  for await (const chunk of sevenZip(packed, ['l', '-slt', '-ba'])) chunks.push(Buffer.from(chunk));
  const records = Buffer.concat(chunks)
    .toString()
    .split(/\r?\n\r?\n/)
    .filter((text) => text.trim());
  if (records.some((text) => /^Encrypted = \+/m.test(text)))
    throw badInput(`${packed.name} has a password; unpack it first`);
  return records
    .filter((text) => !/^(Folder = \+|Attributes = D)/m.test(text))
    .map((text) => {
      const size = /^Size = (\d+)/m.exec(text)?.[1];
      return {
        name: /^Path = (.*)/m.exec(text)?.[1] ?? '',
        size: size === undefined ? undefined : Number(size),
      };
    });
}

async function* gunzip(
  packed: Packed,
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const zlib = createGunzip({ chunkSize: CHUNK_BYTES });
  let [fed, dataEnd] = [0, 0];
  // zlib ends in silence where a zero follows a part. That is right only if all the rest is padding.
  const pump = async (): Promise<void> => {
    for await (const chunk of chunks) {
      const last = chunk.findLastIndex(Boolean);
      if (last >= 0) dataEnd = fed + last + 1;
      if (zlib.bytesWritten === fed) await new Promise((resolve) => zlib.write(chunk, resolve));
      fed += chunk.length;
    }
    zlib.end();
  };
  const pumped = pump();
  pumped.catch((error: unknown) => zlib.destroy(error as Error));
  try {
    yield* zlib;
    await pumped;
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code?.startsWith('Z_')
      ? damaged(packed, messageOf(error))
      : error;
  }
  if (dataEnd > zlib.bytesWritten)
    throw damaged(packed, `what follows byte ${zlib.bytesWritten} is not gzip`);
}

/** gzip and bzip2 must come as streams; zip and 7z must be files. `entry` chooses one of an archive's. */
export function unpack(
  packed: Packed,
  entry: string | undefined,
  needed: BigInt64Array,
): AsyncIterable<Uint8Array> {
  const { packing, from } = packed;
  if (packing === 'gzip' && typeof from !== 'string') return gunzip(packed, from);
  const input = packing === 'bzip2' && typeof from !== 'string' ? withoutPadding(from) : from;
  return sevenZip(
    { ...packed, from: input },
    ['e', '-so', '-bso0'],
    entry === undefined ? [] : [entry],
    needed,
  );
}
