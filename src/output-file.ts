/** A file that is replaced completely or not at all. */
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { unlessItFails } from './cache.js';
import { badInput, PioctlError } from './errors.js';
import { withInputErrors, withOsErrors } from './native/os-error.js';

interface Destination {
  /** With links followed, so that a link stays one. */
  readonly final: string;
  /** The file that is there now. */
  readonly earlier: fs.Stats | undefined;
  /** A pipe or a device cannot be replaced, so it is written as it is. */
  readonly isStream: boolean;
}

function findDestination(path: string): Destination {
  const status = fs.statSync(path, { throwIfNoEntry: false });
  if (status?.isDirectory() === true || /[/\\]$|^$/.test(path))
    throw badInput(`the output "${path}" must be a file, not a folder`, { path });
  const isStream = status !== undefined && (!status.isFile() || /^\/dev\/(fd\/|std)/.test(path));
  const final = status && !isStream ? fs.realpathSync(path) : path;
  if (status) fs.accessSync(final, fs.constants.W_OK);
  if (!isStream) fs.accessSync(dirname(final), fs.constants.W_OK);
  return { final, earlier: status, isStream };
}

/** Refuses a path that cannot be written, and changes nothing. */
export function checkOutput(path: string): Destination {
  return withInputErrors('write', path, () => findDestination(path));
}

let drafts = 0;

export class OutputFile {
  readonly #destination: Destination;
  /** Where the bytes go until `finish`. */
  readonly draft: string;
  #descriptor: number | undefined;
  #length = 0;
  #isComplete = false;

  constructor(private readonly path: string) {
    const { final, earlier, isStream } = (this.#destination = checkOutput(path));
    this.draft = isStream
      ? final
      : join(dirname(final), `${basename(final).slice(0, 60)}.${process.pid}-${drafts++}.partial`);
    this.#descriptor = this.#try(() =>
      fs.openSync(this.draft, isStream ? 'a' : 'wx', earlier && 0o600),
    );
  }

  /** Only root can keep another's ownership, and FAT has neither that nor modes. */
  #inherit({ uid, gid, mode }: fs.Stats): void {
    unlessItFails(() => fs.fchownSync(this.#descriptor ?? -1, uid, gid));
    unlessItFails(() => fs.fchmodSync(this.#descriptor ?? -1, mode & 0o777));
  }

  #try<T>(call: () => T): T {
    return withOsErrors('write', this.path, call);
  }

  #close(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    if (descriptor !== undefined) this.#try(() => fs.closeSync(descriptor));
  }

  write(content: string | Uint8Array): void {
    this.#try(() => fs.writeFileSync(this.#descriptor ?? -1, content));
    this.#length += content.length;
  }

  finish({ flushes = true } = {}): void {
    const { final, earlier, isStream } = this.#destination;
    if (earlier && !isStream) this.#inherit(earlier);
    // Boards lose power, and a rename can reach the disk before the data.
    if (!isStream && flushes) this.#try(() => fs.fsyncSync(this.#descriptor ?? -1));
    this.#close();
    this.#isComplete = true;
    if (!isStream) this.#try(() => fs.renameSync(this.draft, final));
  }

  /** Gives the error, with what became of the file. `keeps` is for data that cannot be read again. */
  abandon(error: unknown, keeps: boolean): unknown {
    this.#close();
    if (this.#destination.isStream) return error;
    const isKept = this.#isComplete || (keeps && this.#length > 0);
    if (!isKept) fs.rmSync(this.draft, { force: true });
    if (!(error instanceof PioctlError)) return error;
    const rest = isKept ? `; what came is in ${this.draft}` : '';
    return error.explain(`${error.message}; ${this.path} was not written${rest}`);
  }
}

export function replaceFile(
  path: string,
  content: string | Uint8Array,
  options?: { flushes: boolean },
): void {
  const file = new OutputFile(path);
  try {
    file.write(content);
    file.finish(options);
  } catch (error) {
    throw file.abandon(error, false);
  }
}
