/** Who gets Ctrl-C while a script runs. */
import type { StopCause, Terminal } from '../terminal.js';

/** `sudo`, `npm` and `timeout` pass a signal on, so one press can arrive twice. */
const ECHO_MS = 300;

/** Any signal ends the main section. Only a person who presses Ctrl-C again ends the clean-up. */
export class Interrupts {
  /** Whether the present section is to end. */
  isStopping = false;
  #firstAt: number | undefined;
  #isCleaningUp = false;
  readonly #handlers = new Set<(cause: StopCause) => void>();
  readonly release: () => void;

  constructor(private readonly terminal: Terminal) {
    this.release = terminal.onInterrupt((cause) => this.#take(cause));
  }

  get haveCome(): boolean {
    return this.#firstAt !== undefined;
  }

  #take(cause: StopCause): void {
    if (cause !== 'closed-pipe') {
      const isFirst = !this.haveCome;
      const sinceMs = performance.now() - (this.#firstAt ??= performance.now());
      if (this.#isCleaningUp && (cause !== 'ctrl-c' || sinceMs < ECHO_MS)) {
        if (isFirst && cause === 'ctrl-c')
          this.terminal.err('pioctl: the clean-up goes on; Ctrl-C again ends it\n');
        return;
      }
      this.isStopping = true;
    }
    for (const handler of this.#handlers) handler(cause);
  }

  /** A step's `onInterrupt`. */
  readonly subscribe: Terminal['onInterrupt'] = (handler) => {
    this.#handlers.add(handler);
    return () => void this.#handlers.delete(handler);
  };

  beginCleanUp(): void {
    this.#isCleaningUp = true;
    this.isStopping = false;
  }
}
