/** The asynchronous end of a link: one request at a time, sent again until it is answered. */
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { oneLine } from '../text.js';
import {
  encodeFrame,
  type Frame,
  PROTOCOL_VERSION,
  QUIT_LINE,
  QUIT_WORD,
  ReplyReader,
  TYPE,
} from './protocol.js';
import type { Route } from './route.js';
import { startSheltered } from './shelter.js';

export interface Request {
  readonly type: number;
  readonly handle: number;
  readonly value: number;
  readonly payload: Uint8Array;
  /** How long the request itself may take on the board. */
  readonly waitMs: number;
  /** How long the reply is, where that is more than the request. */
  readonly replyBytes?: number;
}

/** The link is of no more use after one of these. */
export interface Failure {
  readonly cause: string;
  readonly isTimeout: boolean;
  /** The link had closed before the request came. */
  readonly isUnsent?: boolean;
}

export const NO_PAYLOAD = new Uint8Array(0);
export const HELLO: Request = {
  type: TYPE.hello,
  handle: 0,
  value: 0,
  payload: NO_PAYLOAD,
  waitMs: 0,
};
/** ssh may be asking for a password. */
export const LOGIN_MS = 60_000;
const FIRST_RETRY_MS = 200;
const CONSOLE_SETTLE_MS = 300;
const QUIT_RETRY_MS = 1000;
const TAIL_LENGTH = 300;
const LOGIN = /(login|password): ?$/im;

export class Connection {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #reader = new ReplyReader();
  #sequence = randomInt(2 ** 32);
  /** The last text that was not a frame, for messages. */
  #tail = '';
  #onFrame: ((frame: Frame | undefined) => void) | undefined;
  #onEnd: (() => void) | undefined;
  #hasEnded = false;
  #hasSpoken = false;
  #onMore: (() => void) | undefined;
  /** The least that a letter of a long exchange has taken, on a link whose speed is not stated. */
  #letterMs: number | undefined;

  constructor(
    private readonly route: Route,
    private readonly timeoutMs: number,
    onNotice: (handle: number) => void,
  ) {
    const child = (this.#child = startSheltered(route));
    const note = (text: string): string =>
      (this.#tail = (this.#tail + text.replace(/[%#][\w+/]{12,}/g, '')).slice(-TAIL_LENGTH));
    const end = (): void => {
      this.#hasEnded = true;
      this.#onEnd?.();
    };
    child.stdout.setEncoding('latin1').on('data', (text: string) => {
      note(text);
      for (const frame of this.#reader.take(text)) {
        this.#hasSpoken ||= frame !== undefined;
        if (frame?.type === TYPE.notice) onNotice(frame.handle);
        else this.#onFrame?.(frame);
      }
      if (this.#reader.isMidway) this.#onMore?.();
    });
    child.stderr.setEncoding('utf8').on('data', note);
    child.stdin.on('error', () => undefined);
    child.on('error', (error) => note(error.message)).on('close', end);
  }

  /** Why it is of no more use, if that is known without asking the agent. */
  get failure(): Failure | undefined {
    return this.#hasEnded ? this.#failure('the link closed') : undefined;
  }

  #failure(cause: string, isTimeout = false): Failure {
    const tail = oneLine(this.#tail);
    return { cause: tail ? `${cause} (it said: ${tail})` : cause, isTimeout };
  }

  /** How long some letters take to go across. */
  #wireMs(letters: number): number {
    return this.route.console
      ? (letters * 10_000) / this.route.console.baud
      : letters * (this.#letterMs ?? 0);
  }

  exchange(
    { waitMs, replyBytes = 0, ...request }: Request,
    timeoutMs = this.timeoutMs,
  ): Promise<Frame | Failure> {
    const sequence = (this.#sequence = (this.#sequence + 1) >>> 0);
    const line = encodeFrame({ ...request, version: PROTOCOL_VERSION, sequence });
    const letters = line.length + (4 * replyBytes) / 3;
    const [wireMs, startMs] = [this.#wireMs(3 * letters), performance.now()];

    return new Promise((resolve) => {
      let [retryMs, sentAt] = [FIRST_RETRY_MS + wireMs, 0];
      let retry: NodeJS.Timeout | undefined;
      const sendAfter = (ms: number): void => {
        clearTimeout(retry);
        retry = setTimeout(send, ms);
      };
      const send = (): void => {
        sentAt = performance.now();
        // A link that is not draining gains nothing from more copies.
        if (this.#child.stdin.writableLength === 0) this.#child.stdin.write(line);
        sendAfter(retryMs);
        retryMs = Math.min(1.5 * retryMs, Math.max(retryMs, timeoutMs / 8));
      };
      const finish = (result: Frame | Failure): void => {
        clearTimeout(retry);
        clearTimeout(deadline);
        this.#onFrame = this.#onEnd = this.#onMore = undefined;
        resolve(result);
      };
      const deadline = setTimeout(
        () => finish(this.#failure(`no answer came in ${timeoutMs} ms`, true)),
        timeoutMs + waitMs + 3 * wireMs,
      );

      this.#onFrame = (frame) => {
        if (frame && frame.version !== PROTOCOL_VERSION) {
          finish({
            cause: `the agent speaks protocol ${frame.version}, not ${PROTOCOL_VERSION}`,
            isTimeout: false,
          });
        } else if (frame?.sequence === sequence && frame.type === request.type) {
          this.#tail = '';
          if (request.type === TYPE.burst && letters > 1000)
            this.#letterMs = Math.min(
              this.#letterMs ?? Infinity,
              (performance.now() - startMs) / letters,
            );
          finish(frame);
        } else if (!frame || frame.type === TYPE.damaged || frame.type === TYPE.ready) {
          // The pause keeps steady noise from becoming a flood.
          sendAfter(sentAt + 5 + wireMs / 3 - performance.now());
        }
      };
      // A copy that went out now would only bring the same reply a second time.
      this.#onMore = () => sendAfter(FIRST_RETRY_MS);
      this.#onEnd = () => finish(this.#failure('the link closed'));
      if (this.#hasEnded) finish({ ...this.#failure('the link closed'), isUnsent: true });
      else send();
    });
  }

  async #waitUntil(isDone: () => boolean, ms: number): Promise<void> {
    for (
      const end = performance.now() + ms;
      !isDone() && !this.#hasEnded && performance.now() < end;
    )
      await sleep(10);
  }

  /**
   * An agent that was left running ignores our frames, and the line may only now be coming back.
   * Gives whether anything answered.
   */
  async #endOldAgent(): Promise<boolean> {
    const end = performance.now() + this.timeoutMs;
    const hasAnswered = (): boolean => this.#tail !== '' || this.#hasEnded;
    for (let leftMs = this.timeoutMs; leftMs > 0 && !hasAnswered();) {
      leftMs = end - performance.now();
      this.#child.stdin.write(QUIT_LINE);
      await this.#waitUntil(hasAnswered, Math.min(QUIT_RETRY_MS, leftMs));
    }
    await sleep(CONSOLE_SETTLE_MS);

    // Without its echo, what came may be the noise of a plug, and the line may have lost our words.
    const before = this.#tail;
    if (before !== '' && !before.includes(QUIT_WORD) && !LOGIN.test(before)) {
      this.#child.stdin.write(QUIT_LINE);
      await this.#waitUntil(() => this.#tail !== before, this.timeoutMs / 2);
      await sleep(CONSOLE_SETTLE_MS);
    }
    return before !== '';
  }

  /** Starts our agent, if there is a shell to do it. */
  async #startFromConsole(command: string): Promise<Frame | Failure> {
    const hasAnswered = await this.#endOldAgent();
    if (this.#hasEnded) return this.#failure('the port did not open');
    if (LOGIN.test(this.#tail))
      return this.#failure('the console wants a login; log in with a terminal program first');
    if (/^=> $/m.test(this.#tail))
      return this.#failure('the console is at a boot loader, not a shell');

    this.#tail = '';
    this.#hasSpoken = false;
    this.#child.stdin.write(`\x15${command}\r`);
    const isRefused = (): boolean =>
      !this.#hasSpoken && /not found|No such file|denied/.test(this.#tail);
    // If its first frame is lost, the hello that follows still finds it.
    await this.#waitUntil(() => this.#hasSpoken || isRefused(), this.timeoutMs / 2);
    if (isRefused()) return this.#failure('the agent did not start');
    if (hasAnswered || this.#tail !== '') return this.exchange(HELLO);

    const answer = await this.exchange(HELLO, Math.min(this.timeoutMs, QUIT_RETRY_MS));
    return 'cause' in answer && answer.isTimeout
      ? this.#failure('no answer came from the console; check the cable and the baud rate', true)
      : answer;
  }

  async open(): Promise<Frame | Failure> {
    const { console: port, program } = this.route;
    if (port) return this.#startFromConsole(port.command);
    if (program === 'ssh') await this.#waitUntil(() => this.#hasSpoken, LOGIN_MS);
    return this.exchange(HELLO);
  }

  /** The end of its input ends the agent; on a console, the bridge then asks it to quit. */
  async close(): Promise<void> {
    this.#child.stdin.end();
    await this.#waitUntil(() => false, this.route.console ? 2000 : 200);
    this.#child.kill('SIGKILL');
    for (const stream of [this.#child.stdin, this.#child.stdout, this.#child.stderr])
      stream.destroy();
  }
}
