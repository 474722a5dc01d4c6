/** Files that one step of a script writes and a later one reads. */
import { resolve } from 'node:path';
import { badInput } from '../errors.js';
import type { Snapshot } from '../map/snapshot.js';
import type { Call } from './command.js';
import type { Session } from './session.js';

/** What a file will hold, as far as that is known before its step runs. */
export interface Promised {
  /** With a value of 0 for each register. */
  snapshot?: Snapshot | undefined;
  bytes?: number | undefined;
  isWritten: boolean;
}

const promises = new WeakMap<Session, Map<string, Promised>>();

export const isStep = (call: Call): boolean => call.folder !== undefined;

/** For a step that will write `path`. It sets `isWritten` when it has. */
export function promiseFile(call: Call, session: Session, path: string): Promised {
  const promised = { isWritten: false };
  const files = promises.get(session) ?? new Map<string, Promised>();
  if (isStep(call)) promises.set(session, files.set(resolve(path), promised));
  return promised;
}

/** A file that a command reads when it runs, whatever it held when the script was checked. */
export class InputFile {
  readonly path: string;
  readonly #promised: Promised | undefined;

  constructor(call: Call, session: Session, name: string) {
    const files = isStep(call) ? promises.get(session) : undefined;
    // What a step writes comes before an old file of that name beside the script.
    this.path = files?.has(resolve(name)) ? name : call.findFile(name);
    this.#promised = files?.get(resolve(this.path));
  }

  /** Set until the earlier step has written it. */
  get pending(): Promised | undefined {
    return this.#promised?.isWritten === false ? this.#promised : undefined;
  }

  /** Keeps yesterday's file from standing in for that of a step that failed or was skipped. */
  checkWritten(): void {
    if (this.pending) throw badInput(`the step that writes ${this.path} did not finish`);
  }
}
