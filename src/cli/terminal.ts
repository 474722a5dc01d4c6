/** The outside world, as a command sees it. Tests pass their own. */
export interface Terminal {
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Whether a person is reading standard output. */
  readonly interactive: boolean;
  out(text: string): void;
  err(text: string): void;
}

/** A reader that has gone away, as `head` does, is no reason to stop halfway through a board. */
function writerFor(open: () => NodeJS.WriteStream): (text: string) => void {
  let stream: NodeJS.WriteStream | undefined;
  return (text) => {
    stream ??= open().on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error;
    });
    if (stream.writable) stream.write(text);
  };
}

export function processTerminal(): Terminal {
  return {
    env: process.env,
    get interactive() {
      return process.stdout.isTTY;
    },
    out: writerFor(() => process.stdout),
    err: writerFor(() => process.stderr),
  };
}
