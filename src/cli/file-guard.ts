/** Keeps a command, or a whole script, from writing over a file that it needs. */
import { closeSync, openSync, readSync, statSync, truncateSync } from 'node:fs';
import { resolve } from 'node:path';
import { unlessItFails } from '../cache.js';
import { badInput } from '../errors.js';
import type { Call, Command } from './command.js';

/** `data` may be the `output` of another step. A `report` shares its file with nothing. */
type Role = 'source' | 'data' | 'output' | 'report';

interface Use {
  readonly path: string;
  readonly role: Role;
  /** As in `the map` or `--junit`. */
  readonly what: string;
}

const OPTIONS: Readonly<Record<string, Role>> = {
  base: 'source',
  output: 'output',
  vcd: 'output',
  junit: 'report',
  report: 'report',
};
/** By their names in the table of commands. */
const ARGUMENTS: Readonly<Record<string, Role>> = {
  bitstream: 'source',
  script: 'source',
  source: 'source',
  file: 'data',
  snapshot: 'data',
  other: 'data',
};

const writes = ({ role }: Use): boolean => role === 'output' || role === 'report';
const destroys = (a: Use, b: Use): boolean =>
  a.role === 'report' || (a.role === 'output' && b.role === 'source');

export class FileGuard {
  readonly #uses = new Map<string, Use[]>();
  readonly #seen = new Set<string>();
  /** Nothing is looked up until something is to be written. */
  #waiting: Use[] | undefined = [];

  #place(use: Use): void {
    // A link, hard or soft, is the same file under another name.
    const status = unlessItFails(() => statSync(use.path, { bigint: true }));
    const identity = status?.ino ? `${status.dev}:${status.ino}` : resolve(use.path);
    const others = this.#uses.get(identity) ?? [];
    for (const other of others) {
      if (writes(use) && writes(other) && status?.isFile() === false) continue;
      const [writer, victim] = destroys(other, use) ? [other, use] : [use, other];
      if (destroys(writer, victim))
        throw badInput(`${writer.what} would overwrite ${victim.path}, which is ${victim.what}`);
    }
    this.#uses.set(identity, [...others, use]);
  }

  add(path: string, role: Role, what: string): void {
    const [use, key] = [{ path, role, what }, `${role} ${what} ${path}`];
    if (path === '-' || this.#seen.has(key)) return;
    if (this.#waiting && !writes(use)) this.#waiting.push(use);
    else {
      for (const earlier of this.#waiting ?? []) this.#place(earlier);
      this.#waiting = undefined;
      this.#place(use);
    }
    this.#seen.add(key);
  }

  /** `place` tells one step's files from another's. Maps and targets are added as they are opened. */
  addCall(command: Command, call: Call, place = ''): void {
    for (const [i, name] of (command.arguments?.match(/\w+/g) ?? []).entries()) {
      const [role, path] = [ARGUMENTS[name], call.args[i]];
      if (role && path !== undefined)
        this.add(call.findFile(path), role, `an input of ${command.name}`);
    }
    for (const [name, role] of Object.entries(OPTIONS)) {
      const path = call.text(name);
      if (path !== undefined) this.add(path, role, `--${name}${place}`);
    }
  }
}

const REPORT = /^\s*(<\?xml[^>]*>\s*)?<testsuites?\b|^\s*\{\s*"version": ?1,\s*"(script|test)":/;

/** Whether nothing is lost if the file is replaced: it is missing, empty, a stream or a report. */
export function isExpendable(path: string): boolean {
  const status = unlessItFails(() => statSync(path));
  if (!status?.isFile() || status.size === 0) return true;
  const start = Buffer.alloc(256);
  unlessItFails(() => {
    const file = openSync(path, 'r');
    readSync(file, start);
    closeSync(file);
  });
  return REPORT.test(start.toString());
}

/** It goes by the bare words, so that no mistake among them leaves an earlier pass in place. */
export function emptyStaleReports(words: readonly string[]): void {
  if (words[0]?.toLowerCase() === 'echo') return;
  for (const [i, word] of words.entries()) {
    const [isReport, joined] = /^--(?:junit|report)(?:=(.*))?$/is.exec(word) ?? [];
    const path = isReport && (joined ?? words[i + 1]);
    if (path && isExpendable(path)) unlessItFails(() => truncateSync(path));
  }
}
