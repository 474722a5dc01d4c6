/**
 * Writes an image in an order that never leaves a card looking whole when it is not:
 * 1. its first MiB, where tables and superblocks are, is held back, and wiped on the card;
 * 2. the rest is written, and then that MiB, less the sectors that start it;
 * 3. all is flushed and verified, while no system can find anything to mount;
 * 4. those first sectors are written, flushed and verified.
 */
import { createHash } from 'node:crypto';
import { PioctlError } from '../../errors.js';
import { Block } from '../../native/block.js';
import { asFailure, chunksOf, inLanes, type StreamOptions } from '../copy.js';
import { CHUNK_BYTES, type Disk } from '../disk.js';
import type { Range } from '../types.js';
import type { Bmap, MappedRange } from './bmap.js';
import type { Source } from './source.js';

const TABLE_BYTES = 4096;
/** How many chunks may be on their way to the disk. */
const DEPTH = 3;
const FLUSH_BYTES = 16 * CHUNK_BYTES;
/** For what cannot be read again. It guards against a bad card, not an enemy. */
const DIGEST = 'sha1';

export interface Burning extends StreamOptions {
  readonly name: string;
  readonly source: Source;
  readonly bmap: Bmap | undefined;
  readonly offset: number;
  readonly verify: boolean;
}

interface Piece {
  readonly offset: number;
  readonly bytes: Buffer;
}

const digestOf = (bytes: Uint8Array): string => createHash(DIGEST).update(bytes).digest('base64');

/** The parts of the pieces from `start` up to `end`. */
function clip(pieces: readonly Piece[], start: number, end: number): Piece[] {
  return pieces
    .map(({ offset, bytes }) => ({
      offset: Math.max(offset, start),
      bytes: bytes.subarray(Math.max(0, start - offset), Math.max(0, end - offset)),
    }))
    .filter(({ bytes }) => bytes.length > 0);
}

export class Burner {
  /** Every offset here is the disk's. */
  readonly #head: Piece[] = [];
  readonly #body: (Range & { digest?: string | undefined })[] = [];
  #state: 'untouched' | 'writing' | 'verifying' | 'ending' = 'untouched';
  #written = 0;
  #verified = 0;
  #total: number;

  constructor(
    private readonly job: Burning,
    private readonly disk: Disk,
  ) {
    this.#total =
      job.bmap?.ranges.reduce((sum, { length }) => sum + length, 0) ?? job.source.size ?? 0;
  }

  #fail(code: 'MISMATCH' | 'OUT_OF_RANGE', message: string): never {
    throw new PioctlError(code, message, { operation: 'write', path: this.disk.path });
  }

  #checked(length: number): void {
    this.#verified += length;
    this.job.onProgress?.({ phase: 'verify', done: this.#verified, total: this.#total });
  }

  async #wipe(): Promise<void> {
    if (this.#state !== 'untouched') return;
    this.job.signal?.throwIfAborted();
    this.#state = 'writing';
    for (const { offset, bytes } of this.#head)
      await this.disk.write(offset, new Uint8Array(bytes.length));
    await this.disk.flush();
  }

  /** Reads each chunk that is to be written into the block that `free` gives. */
  async *#chunks(free: () => Promise<Block>): AsyncGenerator<[Range, Block]> {
    const { name, source, bmap, offset: base, signal } = this.job;
    const ranges: readonly MappedRange[] = bmap?.ranges ?? [
      { offset: 0, length: source.size ?? this.disk.size - base },
    ];
    for (const { offset: start, length: span, checksum } of ranges) {
      const hash = checksum === undefined ? undefined : createHash(bmap?.algorithm ?? '');
      for (const { offset, length } of chunksOf([{ offset: base + start, length: span }])) {
        const block = await free();
        signal?.throwIfAborted();
        const got = await source.read(block, { offset: offset - base, length });
        hash?.update(block.bytes.subarray(0, got));
        if (got > 0) yield [{ offset, length: got }, block];
        if (got < length) return;
      }
      if (hash && hash.digest('hex') !== checksum)
        this.#fail(
          'MISMATCH',
          `the ${span} bytes at ${start} of ${name} do not match their checksum in ${bmap?.path ?? ''}`,
        );
    }
  }

  async #writeBody(): Promise<void> {
    const { source, verify, signal, onProgress } = this.job;
    const slots = Array.from({ length: DEPTH }, () => ({
      block: new Block(CHUNK_BYTES),
      busy: Promise.resolve(),
    }));
    let last = Promise.resolve();
    const free = async (): Promise<Block> => {
      const slot = slots.shift() as (typeof slots)[number];
      slots.push(slot);
      await slot.busy;
      return slot.block;
    };
    try {
      for await (const [range, block] of this.#chunks(free)) {
        const bytes = block.bytes.subarray(0, range.length);
        if (range.offset < CHUNK_BYTES) {
          this.#head.push({ offset: range.offset, bytes: Buffer.from(bytes) });
          continue;
        }
        await this.#wipe();
        // Each waits for the one before, so a failure leaves no gap behind what is reported as done.
        last = last.then(async () => {
          signal?.throwIfAborted();
          await this.disk.move('write', block, range);
          this.#written += range.length;
          if (this.#written % FLUSH_BYTES < range.length) this.disk.startFlush();
          onProgress?.({ phase: 'write', done: this.#written, total: this.#total });
        });
        last.catch(() => undefined);
        (slots.at(-1) as (typeof slots)[number]).busy = last;
        this.#body.push({ ...range, digest: verify && !source.disk ? digestOf(bytes) : undefined });
      }
      await last;
    } finally {
      await last.catch(() => undefined);
      for (const { block } of slots) block.free();
    }
  }

  /** Gives the image's size. */
  async #finishSource(): Promise<number> {
    const { name, source, bmap, offset } = this.job;
    const room = this.disk.size - offset;
    const probe = new Block(1);
    // An endless stream must not be read to its end.
    const overflow = await source
      .read(probe, { offset: bmap?.imageSize ?? room, length: 1 })
      .finally(() => probe.free());
    if (overflow && !bmap)
      this.#fail(
        'OUT_OF_RANGE',
        `${name} does not fit: it has more than the ${room} bytes that there is room for`,
      );
    const size = overflow ? undefined : await source.finish();
    if (size === undefined || size !== (bmap?.imageSize ?? size))
      this.#fail(
        'MISMATCH',
        `${name} has ${size ?? 'more'} bytes, but ${bmap?.path ?? ''} is for an image of ${bmap?.imageSize ?? 0}`,
      );
    return size;
  }

  #compare(offset: number, wanted: Buffer, actual: Buffer): void {
    if (wanted.equals(actual)) return;
    this.#fail(
      'MISMATCH',
      `${this.disk.path} reads back differently at byte ${offset + wanted.findIndex((byte, i) => byte !== actual[i])}`,
    );
  }

  async #put(pieces: readonly Piece[]): Promise<void> {
    for (const { offset, bytes } of pieces) {
      await this.disk.write(offset, bytes);
      this.#written += bytes.length;
    }
    await this.disk.flush();
  }

  async #verifyPieces(pieces: readonly Piece[]): Promise<void> {
    for (const { offset, bytes } of pieces) {
      this.#compare(offset, bytes, await this.disk.read(offset, bytes.length));
      this.#checked(bytes.length);
    }
  }

  async #verifyBody(): Promise<void> {
    const { source, offset: base, signal } = this.job;
    await inLanes(this.#body, signal, async ({ offset, length, digest }, actual, wanted) => {
      await this.disk.move('read', actual, { offset, length });
      const bytes = actual.bytes.subarray(0, length);
      if (digest === undefined) {
        await source.read(wanted, { offset: offset - base, length });
        this.#compare(offset, wanted.bytes.subarray(0, length), bytes);
      } else if (digestOf(bytes) !== digest) {
        this.#fail(
          'MISMATCH',
          `${this.disk.path} reads back differently in the ${length} bytes at ${offset}`,
        );
      }
      this.#checked(length);
    });
  }

  async #aftermath(): Promise<string> {
    const { path } = this.disk;
    if (this.#state === 'untouched') return `${path} has not been touched`;
    const isSafe = await this.disk.flush().then(
      () => true,
      () => false,
    );
    const { bmap, offset } = this.job;
    const count = `${this.#written}${this.#total ? ` of ${this.#total}` : ''}${bmap ? ' mapped' : ''}`;
    const from =
      this.#state === 'writing'
        ? `, from byte ${this.#body[0]?.offset ?? offset} on`
        : `, and ${this.#verified} verified`;
    const doubt = isSafe ? '' : ', and may not have reached it';
    const start = this.#state === 'ending' ? [] : this.#stateOfStart();
    return [
      `${count} bytes were written to ${path}${from}${doubt}`,
      ...start,
      'write it again',
    ].join('; ');
  }

  /** What has become of the first MiB, before its first sectors are written. */
  #stateOfStart(): string[] {
    const [first, last] = [this.#head[0], this.#head.at(-1)];
    if (first?.offset === 0) return ['its partition table is wiped, so it will not boot or mount'];
    const states = [];
    if (first && last) {
      const span = `from ${first.offset} up to ${last.offset + last.bytes.length}`;
      states.push(
        `${this.job.bmap ? 'some of ' : ''}its bytes ${span} no longer hold what they did`,
      );
    }
    return [...states, 'its first sector is as it was, so it may look whole'];
  }

  /** Gives the image's size. */
  async run(): Promise<number> {
    const { verify, signal, onProgress } = this.job;
    try {
      await this.#writeBody();
      const length = await this.#finishSource();
      const [table, rest] = [
        clip(this.#head, 0, TABLE_BYTES),
        clip(this.#head, TABLE_BYTES, CHUNK_BYTES),
      ];
      this.#total ||= length;
      await this.#wipe();
      await this.#put(rest);
      this.#state = 'verifying';
      // The writing is reported as over, so that its bar ends before the next one starts.
      onProgress?.({ phase: 'write', done: this.#total, total: this.#total });
      if (verify) await this.#verifyPieces(rest).then(() => this.#verifyBody());
      signal?.throwIfAborted();
      this.#state = 'ending';
      await this.#put(table);
      if (verify) await this.#verifyPieces(table);
      return length;
    } catch (error) {
      const failure = asFailure(error, signal);
      const code =
        failure.code === 'BAD_INPUT' && this.#state !== 'untouched' ? 'IO_ERROR' : failure.code;
      throw failure.explain(`${failure.message}; ${await this.#aftermath()}`, code);
    }
  }
}
