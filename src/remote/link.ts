/** The synchronous end of a link. */
import { join } from 'node:path';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { PioctlError } from '../errors.js';
import { waitWhile } from '../sleep.js';
import { type Failure, HELLO, LOGIN_MS, NO_PAYLOAD, type Request } from './connection.js';
import type { Frame } from './protocol.js';
import type { Route } from './route.js';
import type { Answer, Order, WorkerData } from './worker.js';

/** The worker keeps the real deadlines. This much later, it is the worker that has failed. */
const BACKSTOP_MS = 2 * LOGIN_MS;

export class Link {
  readonly #answered = new Int32Array(new SharedArrayBuffer(4));
  #channel = new MessageChannel();
  #worker: Worker | undefined;
  #failure: Failure | undefined;

  /** It connects at the first request. */
  constructor(
    readonly via: string,
    private readonly route: Route,
    private readonly timeoutMs: number,
    private readonly onNotice: (handle: number) => void,
  ) {}

  get hasFailed(): boolean {
    return this.#failure !== undefined;
  }

  #ask(order: Order): Answer {
    const { port1 } = this.#channel;
    Atomics.store(this.#answered, 0, 0);
    port1.postMessage(order);
    waitWhile(
      this.#answered,
      0,
      0,
      3 * this.timeoutMs + BACKSTOP_MS + (typeof order === 'object' ? order.waitMs : 0),
    );
    const received = receiveMessageOnPort(port1);
    return received
      ? (received.message as Answer)
      : { cause: "the link's thread has stopped", isTimeout: true };
  }

  #connect(): void {
    const { route, timeoutMs } = this;
    const workerData: WorkerData = {
      route,
      timeoutMs,
      port: this.#channel.port2,
      answered: this.#answered,
    };
    this.#worker = new Worker(join(__dirname, '../remote/worker.js'), {
      workerData,
      transferList: [workerData.port],
      execArgv: [],
      env: process.env,
    });
    this.#worker
      .on('message', this.onNotice)
      .on('error', () => undefined)
      .unref();
    const answer = this.#ask('open');
    if (answer && 'cause' in answer) this.#fail(answer);
  }

  #fail(failure: Failure): void {
    this.close();
    this.#failure = failure;
  }

  #error(
    { cause, isTimeout }: Failure,
    operation: string,
    outcome: 'unknown' | 'not-run',
  ): PioctlError {
    const effect =
      outcome === 'unknown'
        ? `the outcome of the ${operation} is unknown: it may or may not have run`
        : `the ${operation} was not sent`;
    return new PioctlError(isTimeout ? 'TIMEOUT' : 'GONE', `${this.via}: ${cause}; ${effect}`, {
      operation,
      path: this.via,
      outcome,
    });
  }

  request(operation: string, request: Pick<Request, 'type'> & Partial<Request>): Frame {
    if (!this.#worker && !this.#failure) this.#connect();
    if (this.#failure) throw this.#error(this.#failure, operation, 'not-run');

    // A copy, because a view would be posted with all of its buffer.
    const payload = Uint8Array.from(request.payload ?? NO_PAYLOAD);
    const answer = this.#ask({ handle: 0, value: 0, waitMs: 0, ...request, payload }) ?? {
      cause: 'the link closed',
      isTimeout: false,
    };
    if (!('cause' in answer)) return answer;
    this.#fail(answer);
    throw this.#error(answer, operation, answer.isUnsent ? 'not-run' : 'unknown');
  }

  /**
   * Lets a link that has failed connect anew at the next request, and returns whether it had. With
   * `asksAgent`, silence counts too. No request is sent again.
   */
  revive(asksAgent: boolean): boolean {
    if (this.#worker && !this.#failure) {
      const answer = this.#ask(asksAgent ? HELLO : 'check');
      if (answer && 'cause' in answer) this.#fail(answer);
    }
    if (!this.#failure) return false;
    this.#channel = new MessageChannel();
    this.#worker = this.#failure = undefined;
    return true;
  }

  close(): void {
    if (this.#worker && !this.#failure) this.#ask('close');
    this.#failure ??= { cause: 'the link was closed', isTimeout: false };
    this.#channel.port1.close();
  }
}
