/** A program or a server that answers text with text, called synchronously by way of a worker thread. */
import { join } from 'node:path';
import {
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  Worker,
} from 'node:worker_threads';
import { waitWhile } from '../../sleep.js';

export type Address =
  | { readonly host: string; readonly port: number }
  /** A line of its output that starts with `marker` is an answer. The others go to `log`, if that is set. */
  | {
      readonly command: readonly string[];
      readonly marker: string;
      /** What a line looks like that tells of a failure. */
      readonly complaint: RegExp;
      readonly log?: string | undefined;
    };

export interface Answer {
  /** Undefined once the peer has gone, or has been silent for too long. */
  readonly text?: string;
  readonly isTimeout?: boolean;
  /** Why it went, or the last things that it said besides answers. */
  readonly remarks: string;
  /** The first such line since the last answer. */
  readonly complaint?: string | undefined;
}

export interface PeerData {
  readonly address: Address;
  /** What ends each message, either way. */
  readonly end: string;
  readonly port: MessagePort;
  readonly answered: Int32Array;
}

export class Peer {
  readonly #answered = new Int32Array(new SharedArrayBuffer(4));
  readonly #port: MessagePort;
  #failure: Answer | undefined;

  constructor(address: Address, end: string) {
    const { port1, port2 } = new MessageChannel();
    const workerData: PeerData = { address, end, port: port2, answered: this.#answered };
    // The path holds both here and in the command line's bundle, which is one folder higher.
    const dist = join(__dirname, __dirname.endsWith('peer') ? '../..' : '..');
    const options = { workerData, transferList: [port2], execArgv: [], env: process.env };
    new Worker(join(dist, 'bank/peer/worker.js'), options).unref();
    this.#port = port1;
  }

  /** Whether an earlier request went unanswered. No later one is sent, since answers would be out of step. */
  get hasFailed(): boolean {
    return this.#failure !== undefined;
  }

  #send(message: string | null, timeoutMs: number): Answer {
    Atomics.store(this.#answered, 0, 0);
    this.#port.postMessage(message);
    waitWhile(this.#answered, 0, 0, timeoutMs);
    const received = receiveMessageOnPort(this.#port)?.message as Answer | undefined;
    return received ?? { isTimeout: true, remarks: `it was silent for ${timeoutMs / 1000} s` };
  }

  ask(text: string, timeoutMs: number): Answer {
    const answer = this.#failure ?? this.#send(text, timeoutMs);
    if (answer.text === undefined) this.#failure = answer;
    return answer;
  }

  /** A program gets a moment to end by itself, and so to finish its files. */
  close(): void {
    this.#send(null, 5000);
    this.#port.close();
  }
}
