import { statSync } from 'node:fs';
import { badInput, closedError, hasCode, misuse, PioctlError } from '../errors.js';
import { type LocalDevice, openDevice } from '../ioctl/device.js';
import { unlessMissing } from '../ioctl/host.js';
import { LOCAL_SYSTEM } from '../ioctl/system.js';
import { Block } from '../native/block.js';
import type { Transfer } from '../native/file.js';
import { withOsErrors } from '../native/os-error.js';
import { alignUp } from '../numbers.js';
import { system } from './system.js';
import type { Range } from './types.js';

export const CHUNK_BYTES = 2 ** 20;

/** One transfer that must be made in full. A task yields these, so one text serves sync and async. */
type Move = readonly [
  transfer: Transfer,
  block: Block,
  start: number,
  size: number,
  offset: number,
];
type Task<T> = Generator<Move, T, undefined>;

export function checkRange({ offset, length }: Range, size: number, path: string): void {
  if (![offset, length].every((value) => Number.isSafeInteger(value) && value >= 0)) {
    throw misuse('INVALID', 'an offset and a length must be whole numbers, 0 or more');
  }
  if (offset + length > size) {
    throw misuse(
      'OUT_OF_RANGE',
      `${length} bytes at ${offset} do not fit in ${path}, which has ${size}`,
    );
  }
}

/** A text that two paths share if they lead to one file or device. */
export function identityOf(path: string): string {
  const device = unlessMissing(() => system.devicePath(path));
  if (device !== undefined && LOCAL_SYSTEM === 'windows') return device.slice(4).toLowerCase();
  const status = statSync(path, { bigint: true, throwIfNoEntry: false });
  return status?.ino ? `${status.dev} ${status.ino}` : path.toLowerCase();
}

export function isSamePlace(a: string, b: string): boolean {
  return identityOf(a) === identityOf(b);
}

export function refuseSystemDisk(path: string): void {
  const device = system.devicePath(path);
  if (device !== undefined && system.isSystem(device)) {
    throw badInput(`${path} is on the disk that this system runs from, so it is refused`, { path });
  }
}

/** A disk, a volume or an image file, at any byte offset. It never grows. */
export class Disk implements Disposable {
  readonly size: number;
  /** 1 for an image file. */
  readonly sectorSize: number;
  readonly isDevice: boolean;
  /** @internal */
  readonly device: LocalDevice;
  readonly #release: (() => void) | undefined;
  #block: Block | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #pending = 0;
  /** Set while a flush runs beside the writes, and for good once one has failed. */
  #flushBehind: Promise<unknown> | undefined;

  /** @internal */
  constructor(
    readonly path: string,
    readonly writable: boolean,
  ) {
    const raw = system.devicePath(path);
    const status = raw === undefined ? withOsErrors('open', path, () => statSync(path)) : undefined;
    if (status && !status.isFile())
      throw badInput(`${path} is not a disk or an image file`, { path });
    if (writable) refuseSystemDisk(path);

    this.isDevice = raw !== undefined;
    const claim = raw !== undefined && writable ? system.claim(raw) : undefined;
    this.device =
      claim?.device ??
      openDevice(raw ?? path, { access: writable ? 'read-write' : 'read', direct: this.isDevice });
    this.#release = claim && (() => claim.release());
    try {
      this.#block = new Block(CHUNK_BYTES);
      ({ size: this.size, sectorSize: this.sectorSize } = status
        ? { size: status.size, sectorSize: 1 }
        : system.measure(this.device));
    } catch (error) {
      this.#free();
      throw error;
    }
  }

  get #scratch(): Block {
    if (!this.#block) throw closedError(this.path);
    return this.#block;
  }

  /** The whole sectors around each piece of a range, where `skip` bytes come before the piece. */
  *#pieces(
    offset: number,
    length: number,
  ): Generator<{ at: number; skip: number; count: number; span: number; done: number }> {
    checkRange({ offset, length }, this.size, this.path);
    for (let done = 0; done < length;) {
      const skip = (offset + done) % this.sectorSize;
      const count = Math.min(length - done, CHUNK_BYTES - skip);
      yield {
        at: offset + done - skip,
        skip,
        count,
        span: alignUp(skip + count, this.sectorSize),
        done,
      };
      done += count;
    }
  }

  *#reading(offset: number, into: Uint8Array): Task<void> {
    const block = this.#scratch;
    for (const { at, skip, count, span, done } of this.#pieces(offset, into.length)) {
      yield ['read', block, 0, span, at];
      into.set(block.bytes.subarray(skip, skip + count), done);
    }
  }

  *#writing(offset: number, bytes: Uint8Array): Task<void> {
    const [block, { sectorSize }] = [this.#scratch, this];
    for (const { at, skip, count, span, done } of this.#pieces(offset, bytes.length)) {
      const last = span - sectorSize;
      if (skip > 0) yield ['read', block, 0, sectorSize, at];
      if (skip + count < span && (last > 0 || skip === 0))
        yield ['read', block, last, sectorSize, at + last];
      block.bytes.set(bytes.subarray(done, done + count), skip);
      yield ['write', block, 0, span, at];
    }
  }

  /** Whole sectors go straight between the disk and the caller's block. */
  *#moving(transfer: 'read' | 'write', block: Block, { offset, length }: Range): Task<void> {
    checkRange({ offset, length }, this.size, this.path);
    const bytes = block.bytes.subarray(0, length);
    if (offset % this.sectorSize === 0 && length % this.sectorSize === 0)
      yield [transfer, block, 0, length, offset];
    else yield* transfer === 'read' ? this.#reading(offset, bytes) : this.#writing(offset, bytes);
  }

  *#flushing(): Task<void> {
    yield ['flush', this.#scratch, 0, 0, 0];
  }

  #excuseFlush(error: unknown): void {
    if (!this.isDevice || !(error instanceof PioctlError) || !system.hasNoFlush(error)) throw error;
  }

  /** What is left of a move after some of it was made, if anything. */
  #rest([transfer, block, start, size, offset]: Move, moved: number): Move | undefined {
    if (moved >= size) return undefined;
    if (moved > 0) return [transfer, block, start + moved, size - moved, offset + moved];
    throw new PioctlError(
      'IO_ERROR',
      `${this.path} ends at byte ${offset}, before its stated size`,
      { operation: transfer, path: this.path },
    );
  }

  #runSync(task: Task<void>): void {
    if (this.#pending > 0)
      throw new PioctlError('BUSY', `${this.path} has async calls under way; await them first`, {
        path: this.path,
      });
    for (const first of task) {
      for (let move: Move | undefined = first; move;)
        move = this.#rest(move, this.device.file.move(...move));
    }
  }

  /** Tasks run in the order that they were given. */
  #run(task: Task<void>): Promise<void> {
    const run = async (): Promise<void> => {
      for (const first of task) {
        for (let move: Move | undefined = first; move;)
          move = this.#rest(move, await this.device.file.moveAsync(...move));
      }
    };
    this.#pending++;
    const result = this.#queue.then(run).finally(() => this.#pending--);
    this.#queue = result.catch(() => undefined);
    return result;
  }

  #bufferFor(offset: number, length: number): Buffer {
    checkRange({ offset, length }, this.size, this.path);
    return Buffer.alloc(length);
  }

  #checkWrite(bytes: Uint8Array): void {
    if (!ArrayBuffer.isView(bytes) || bytes.byteLength !== bytes.length)
      throw new TypeError('the bytes must be a Uint8Array');
    if (!this.writable)
      throw new PioctlError('READ_ONLY', `${this.path} was opened without write: true`, {
        operation: 'write',
        path: this.path,
      });
  }

  readSync(offset: number, length: number): Buffer {
    const bytes = this.#bufferFor(offset, length);
    this.#runSync(this.#reading(offset, bytes));
    return bytes;
  }

  async read(offset: number, length: number): Promise<Buffer> {
    const bytes = this.#bufferFor(offset, length);
    await this.#run(this.#reading(offset, bytes));
    return bytes;
  }

  /** The bytes around an unaligned range are read first, and kept. */
  writeSync(offset: number, bytes: Uint8Array): void {
    this.#checkWrite(bytes);
    this.#runSync(this.#writing(offset, bytes));
  }

  async write(offset: number, bytes: Uint8Array): Promise<void> {
    this.#checkWrite(bytes);
    await this.#run(this.#writing(offset, bytes));
  }

  flushSync(): void {
    try {
      this.#runSync(this.#flushing());
    } catch (error) {
      this.#excuseFlush(error);
    }
  }

  async flush(): Promise<void> {
    const own = this.#run(this.#flushing()).catch((error: unknown) => this.#excuseFlush(error));
    for (const result of await Promise.allSettled([this.#flushBehind, own]))
      if (result.status === 'rejected') throw result.reason;
  }

  /**
   * @internal Has the system store what a file has been given so far, while writing goes on. Call
   * `flush` before `close`: it has less left to do, and reports a failure of this one.
   */
  startFlush(): void {
    if (this.isDevice || this.#flushBehind) return;
    this.#flushBehind = this.device.file.moveAsync('flush', this.#scratch, 0, 0, 0);
    this.#flushBehind.then(
      () => (this.#flushBehind = undefined),
      () => undefined,
    );
  }

  /** @internal Between a range and the start of a block, with no copy where that can be. */
  move(transfer: 'read' | 'write', block: Block, range: Range): Promise<void> {
    return this.#run(this.#moving(transfer, block, range));
  }

  /** The ranges that hold data, in order; undefined where the system cannot tell. */
  allocatedRanges(): Iterable<Range> | undefined {
    return system.allocated(this.device, this.size);
  }

  #free(): void {
    this.#block?.free();
    this.#block = undefined;
    this.#release?.();
    this.device.close();
  }

  close(): void {
    if (this.#block) this.#free();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/**
 * With `write`, the system's own disk is refused, and so is a device that Linux has mounted. On
 * Windows, its volumes are locked and dismounted until it is closed.
 */
export function openDisk(path: string, { write = false } = {}): Disk {
  try {
    return new Disk(path, write);
  } catch (error) {
    if (!hasCode(error, 'PERMISSION_DENIED') || error.operation !== 'open') throw error;
    if (system.devicePath(path) === undefined) throw error;
    throw error.explain(
      `no permission to open ${path}; a raw disk needs root, or an administrator`,
    );
  }
}

export function sizeOf(path: string): number {
  const disk = openDisk(path);
  disk.close();
  return disk.size;
}
