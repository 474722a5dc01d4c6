import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { badInput } from '../errors.js';
import { parseDuration, parseSize } from '../numbers.js';
import { type BankInfo, type Width, WIDTHS } from '../bank/types.js';
import { checkAll, type Planned } from '../map/accesses.js';
import type { ViaOptions } from '../remote/via.js';
import type { Session } from './session.js';

export type Options = Readonly<Record<string, unknown>>;

/** An option as it is typed: `linkTimeout` is `--link-timeout`. */
export const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

/** A command's words, after its options have been taken out. */
export class Call {
  /** `folder` is that of the script that the words are from. */
  constructor(
    readonly args: readonly string[],
    readonly options: Options,
    readonly folder?: string,
    /** The options that were in the words, and not taken from the defaults. */
    readonly stated: Options = {},
  ) {}

  /** A file that a script names is looked for beside it first. */
  findFile(path: string): string {
    const beside =
      this.folder === undefined || isAbsolute(path) ? undefined : join(this.folder, path);
    return beside !== undefined && (existsSync(beside) || !existsSync(path)) ? beside : path;
  }

  flag(name: string): boolean {
    return this.options[name] === true;
  }

  text(name: string): string | undefined {
    const value = this.options[name];
    return typeof value === 'string' ? value : undefined;
  }

  /** For an option that may be given many times. */
  list(name: string): readonly string[] {
    const value = this.options[name];
    return Array.isArray(value) ? (value as string[]) : [];
  }

  size(name: string): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : parseSize(text, flagOf(name));
  }

  durationMs(name: string): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : parseDuration(text, flagOf(name));
  }

  choice<T extends string>(name: string, choices: readonly T[]): T | undefined {
    const text = this.text(name);
    const choice = choices.find((item) => item === text?.toLowerCase());
    if (text === undefined || choice) return choice;
    throw badInput(`${flagOf(name)} must be one of ${choices.join(', ')}, not "${text}"`);
  }

  via(): ViaOptions {
    const via = this.text('via');
    return via && via !== 'none' ? { via, linkTimeoutMs: this.durationMs('linkTimeout') } : {};
  }

  width(): Width | undefined {
    const text = this.text('width');
    const width = WIDTHS.find((bits) => String(bits) === text);
    if (text === undefined || width) return width;
    throw badInput(`the width must be 8, 16, 32 or 64, not "${text}"`);
  }
}

// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- most commands return nothing
type Status = number | void;

/** A command whose words are good. Only `run` may touch a register. */
export interface Action {
  /** What it will do to registers. These are checked against their banks. */
  readonly accesses?: readonly Planned[];
  /** The devices that it will add: banks, and perhaps others that cannot be told in advance. */
  readonly adds?: {
    readonly banks: readonly BankInfo[];
    readonly others: boolean;
    /** The names of the banks that it takes away first. `check` may set it. */
    readonly replaces?: readonly string[];
  };
  /** Checks anything else against the device, which it may open. */
  check?(): void;
  /** The same, against a bank that an earlier step will add. */
  checkAgainst?(bank: BankInfo): void;
  /** Gives the exit status, if that is not 0. */
  run(): Promise<Status> | Status;
}

/** Checks all that can be checked without a device. */
export type Prepare = (call: Call, session: Session) => Action;

export interface Command {
  /** One word, or a group and a word. */
  readonly name: string;
  readonly arguments?: string;
  readonly summary: string;
  readonly options: readonly (readonly [flags: string, help: string, times?: 'many'])[];
  /** Where it can be used, besides the shell. The default is the command line alone. */
  readonly where?: 'anywhere' | 'scripts';
  /** It cannot go over a link, and must not be taken to have done so. */
  readonly isLocal?: boolean;
  /** It acts on the machine, whatever the target is, so a rehearsal leaves it out. */
  readonly bypassesTarget?: boolean;
  /** Its words are handed over as they are, with no options taken out. */
  readonly raw?: boolean;
  readonly examples: readonly string[];
  /** Only the command that runs is loaded. */
  readonly load: () => Prepare;
}

/** Opens the devices that an action needs, and touches no register. */
export function checkAction(action: Action): void {
  checkAll(action.accesses ?? []);
  action.check?.();
}
