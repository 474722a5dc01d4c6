import { closeSync, fstatSync, writeSync } from 'node:fs';
import { unlessItFails } from '../cache.js';

/** `ctrl-c` is a person, who may insist; `signal` is the system, or a terminal that has closed. */
export type StopCause = 'ctrl-c' | 'signal' | 'closed-pipe';

/** The outside world, as a command sees it. Tests pass their own. */
export interface Terminal {
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Whether a person is reading standard output. */
  readonly interactive: boolean;
  readonly rows?: number | undefined;
  readonly columns?: number | undefined;
  out(text: string): void;
  outBytes?(bytes: Uint8Array): void;
  /** Waits until standard output has taken what was written. It gives false once its reader has gone. */
  drain?(): Promise<boolean>;
  err(text: string): void;
  /** Gives the answer; or undefined if nobody is there to ask. */
  ask?(question: string): Promise<string | undefined>;
  /** Whether a person is reading standard error. */
  readonly showsProgress?: boolean;
  /** Until the result is called, Ctrl-C and a closed output call `handler` and do not end the process. */
  onInterrupt(handler: (cause: StopCause) => void): () => void;
}

/** The same terminal, with some parts replaced. */
export function withParts(terminal: Terminal, parts: Partial<Terminal>): Terminal {
  return Object.create(terminal, Object.getOwnPropertyDescriptors(parts)) as Terminal;
}

const STYLES = { good: 32, bad: 31, dim: 2, changed: 7 } as const;

export function hasColor({ interactive, env }: Terminal): boolean {
  return interactive && !env.NO_COLOR && env.TERM !== 'dumb';
}

export function paint(terminal: Terminal, style: keyof typeof STYLES, text: string): string {
  return hasColor(terminal) ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

interface Writer {
  readonly write: (content: string | Uint8Array) => void;
  readonly drain: () => Promise<boolean>;
}

async function ask(question: string): Promise<string | undefined> {
  if (!process.stdin.isTTY) return undefined;
  const { createInterface } = require('node:readline') as typeof import('node:readline');
  const lines = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise<string>((resolve) =>
    lines.on('close', () => resolve('')).question(question, resolve),
  ).finally(() => lines.close());
}

/** At its exit, Node aborts if it cannot restore the modes of a terminal, unless that is closed. */
function forgetTerminal(): void {
  for (const descriptor of [0, 1, 2]) {
    if (unlessItFails(() => fstatSync(descriptor))?.isCharacterDevice()) closeSync(descriptor);
  }
}

export function processTerminal(): Terminal {
  const handlers = new Set<(cause: StopCause) => void>();
  const out = writerFor(1, () => process.stdout);
  const err = writerFor(2, () => process.stderr).write;
  let hasLostOutput = false;

  /** A reader that has gone away, as `head` does, or a full disk is no reason to stop halfway through a board. */
  function onError(error: NodeJS.ErrnoException): void {
    if (error.code !== 'EPIPE' && !hasLostOutput) {
      hasLostOutput = true;
      process.once('exit', (status) => (process.exitCode = status || 1));
      err(`pioctl: output was lost: ${error.message}\n`);
    }
    for (const handler of handlers) handler('closed-pipe');
  }

  /** Node's streams take a tenth of a short command's time to load, so they are the second resort. */
  function writerFor(descriptor: number, open: () => NodeJS.WriteStream): Writer {
    let stream: NodeJS.WriteStream | undefined;
    let taken = Promise.resolve(true);
    const write: Writer['write'] = (content) => {
      let rest = Buffer.from(content);
      try {
        while (!stream && process.platform === 'linux' && rest.length > 0)
          rest = rest.subarray(writeSync(descriptor, rest));
      } catch {
        // The stream waits for room, or meets the same error and reports it.
      }
      if (rest.length === 0) return;
      const opened = (stream ??= open().on('error', onError));
      taken = new Promise((resolve) =>
        opened.writable ? opened.write(rest, (error) => resolve(!error)) : resolve(false),
      );
    };
    return { write, drain: () => taken };
  }

  return {
    env: process.env,
    get interactive() {
      return (
        (process.platform !== 'linux' || fstatSync(1).isCharacterDevice()) && process.stdout.isTTY
      );
    },
    get rows() {
      return process.stdout.rows;
    },
    get columns() {
      return process.stdout.columns;
    },
    get showsProgress() {
      return process.stderr.isTTY;
    },
    ask,
    out: out.write,
    outBytes: out.write,
    drain: out.drain,
    err,
    onInterrupt(handler) {
      const onSignal = (name: string): void => {
        if (name === 'SIGHUP' && process.platform !== 'win32') process.once('exit', forgetTerminal);
        handler(name === 'SIGINT' ? 'ctrl-c' : 'signal');
      };
      handlers.add(handler);
      for (const signal of SIGNALS) process.on(signal, onSignal);
      return () => {
        handlers.delete(handler);
        for (const signal of SIGNALS) process.off(signal, onSignal);
      };
    },
  };
}
