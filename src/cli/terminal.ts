/** The outside world, as a command sees it. Tests pass their own. */
export interface Terminal {
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Whether a person is reading standard output. */
  readonly interactive: boolean;
  out(text: string): void;
  err(text: string): void;
  /** Until the result is called, Ctrl-C and a closed output call `handler` and do not end the process. */
  onInterrupt(handler: () => void): () => void;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function processTerminal(): Terminal {
  const handlers = new Set<() => void>();

  /** A reader that has gone away, as `head` does, is no reason to stop halfway through a board. */
  function writerFor(open: () => NodeJS.WriteStream): (text: string) => void {
    let stream: NodeJS.WriteStream | undefined;
    return (text) => {
      stream ??= open().on('error', (error: NodeJS.ErrnoException) => {
        if (error.code !== 'EPIPE') throw error;
        for (const handler of handlers) handler();
      });
      if (stream.writable) stream.write(text);
    };
  }

  return {
    env: process.env,
    get interactive() {
      return process.stdout.isTTY;
    },
    out: writerFor(() => process.stdout),
    err: writerFor(() => process.stderr),
    onInterrupt(handler) {
      handlers.add(handler);
      for (const signal of SIGNALS) process.on(signal, handler);
      return () => {
        handlers.delete(handler);
        for (const signal of SIGNALS) process.off(signal, handler);
      };
    },
  };
}
