/** A file that is replaced completely or not at all. */
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { badInput, PioctlError } from '../errors.js';
import { withOsErrors } from '../native/os-error.js';

interface Destination {
  /** With links followed, so that a link stays one. */
  readonly final: string;
  readonly mode: number | undefined;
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
  return { final, mode: status && status.mode & 0o777, isStream };
}

/** Refuses a path that cannot be written, and changes nothing. */
export function checkOutput(path: string): Destination {
  try {
    return withOsErrors('write', path, () => findDestination(path));
  } catch (error) {
    throw error instanceof PioctlError ? error.explain(error.message, 'BAD_INPUT') : error;
  }
}

export class OutputFile {
  readonly #destination: Destination;
  readonly #draft: string;
  #descriptor: number | undefined;
  #length = 0;

  constructor(private readonly path: string) {
    const { final, mode, isStream } = (this.#destination = checkOutput(path));
    this.#draft = isStream ? final : `${final}.${process.pid}.partial`;
    this.#descriptor = this.#try(() => fs.openSync(this.#draft, isStream ? 'a' : 'wx', mode));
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

  finish(): void {
    const { final, isStream } = this.#destination;
    // Boards lose power, and a rename can reach the disk before the data.
    if (!isStream) this.#try(() => fs.fsyncSync(this.#descriptor ?? -1));
    this.#close();
    if (!isStream) this.#try(() => fs.renameSync(this.#draft, final));
  }

  /** Gives the error, with what became of the file. `keeps` is for data that cannot be read again. */
  abandon(error: unknown, keeps: boolean): unknown {
    this.#close();
    if (this.#destination.isStream) return error;
    const isKept = keeps && this.#length > 0;
    if (!isKept) fs.rmSync(this.#draft, { force: true });
    if (!(error instanceof PioctlError)) return error;
    const rest = isKept ? `; what came is in ${this.#draft}` : '';
    return error.explain(`${error.message}; ${this.path} was not written${rest}`);
  }
}

export function replaceFile(path: string, content: string | Uint8Array): void {
  const file = new OutputFile(path);
  try {
    file.write(content);
    file.finish();
  } catch (error) {
    throw file.abandon(error, false);
  }
}
