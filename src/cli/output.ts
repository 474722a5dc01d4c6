/** Where a command's output goes: to its `--output` file, or else to standard output. */
import { badInput } from '../errors.js';
import type { Call } from './command.js';
import { checkOutput, OutputFile } from '../output-file.js';
import type { Session } from './session.js';
import { isStep, type Promised, promiseFile } from './step-files.js';

/** Waits until the content has been taken. It gives false once the reader has gone. */
export type Send = (content: string | Uint8Array) => Promise<boolean>;

export function toTerminal(session: Session): Send {
  return async (content) => {
    const { terminal } = session;
    if (typeof content === 'string') terminal.out(content);
    else terminal.outBytes?.(content);
    return (await terminal.drain?.()) ?? true;
  };
}

export class Output {
  /** Undefined for standard output. */
  readonly path: string | undefined;
  readonly promised: Promised;

  constructor(
    private readonly call: Call,
    private readonly session: Session,
  ) {
    const path = call.text('output');
    this.path = path === '-' ? undefined : path;
    if (this.path !== undefined) checkOutput(this.path);
    this.promised =
      this.path === undefined ? { isWritten: false } : promiseFile(call, session, this.path);
  }

  /** Whether a person reads it as it comes. */
  get isShown(): boolean {
    return this.path === undefined && this.session.terminal.interactive;
  }

  checkTakesBytes(): void {
    if (this.path !== undefined) return;
    if (this.isShown) throw badInput('--binary would garble the terminal; give -o FILE, or a pipe');
    if (isStep(this.call) || !this.session.terminal.outBytes)
      throw badInput('here, --binary needs -o FILE');
  }

  /** `keepsPart` is for data that cannot be read again. */
  async write(work: (send: Send) => Promise<unknown>, keepsPart = false): Promise<void> {
    if (this.path === undefined) {
      await work(toTerminal(this.session));
      return;
    }
    this.promised.isWritten = false;
    const file = new OutputFile(this.path);
    try {
      await work((content) => {
        file.write(content);
        return Promise.resolve(true);
      });
      file.finish();
    } catch (error) {
      throw file.abandon(error, keepsPart);
    }
    this.promised.isWritten = true;
  }
}
