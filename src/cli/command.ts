import { badInput } from '../errors.js';
import { parseDuration, parseSize } from '../numbers.js';
import { type Width, WIDTHS } from '../bank/types.js';
import type { Session } from './session.js';

/** A command's words, after its options have been taken out. */
export class Call {
  constructor(
    readonly args: readonly string[],
    private readonly options: Readonly<Record<string, unknown>>,
  ) {}

  flag(name: string): boolean {
    return this.options[name] === true;
  }

  text(name: string): string | undefined {
    const value = this.options[name];
    return typeof value === 'string' ? value : undefined;
  }

  size(name: string): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : parseSize(text, `--${name}`);
  }

  durationMs(name: string): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : parseDuration(text, `--${name}`);
  }

  choice<T extends string>(name: string, choices: readonly T[]): T | undefined {
    const text = this.text(name);
    const choice = choices.find((item) => item === text?.toLowerCase());
    if (text === undefined || choice) return choice;
    throw badInput(`--${name} must be one of ${choices.join(', ')}, not "${text}"`);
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
  /** Checks the words against the device, which it may open. */
  check?(): void;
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
  /** Each is its flags and its description. */
  readonly options: readonly (readonly [string, string])[];
  readonly examples: readonly string[];
  /** Only the command that runs is loaded. */
  readonly load: () => Prepare;
}
