/** The thread that waits on a link, so that its caller can block. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../errors.js';
import { Connection, type Failure, type Request } from './connection.js';
import type { Frame } from './protocol.js';
import type { Route } from './route.js';

export interface WorkerData {
  readonly route: Route;
  readonly timeoutMs: number;
  /** Orders come in on this, and answers go back. Notices go to the parent port. */
  readonly port: MessagePort;
  /** Set to 1 after each answer. */
  readonly answered: Int32Array;
}

export type Order = 'open' | 'check' | 'close' | Request;
export type Answer = Frame | Failure | undefined;

const { route, timeoutMs, port, answered } = workerData as WorkerData;
let connection: Connection | undefined;

async function carryOut(order: Order): Promise<Answer> {
  connection ??= new Connection(route, timeoutMs, (handle) => parentPort?.postMessage(handle));
  if (order === 'open') return connection.open();
  if (order === 'check') return connection.failure;
  if (order !== 'close') return connection.exchange(order);
  await connection.close();
  return undefined;
}

port.on('message', (order: Order) => {
  void carryOut(order)
    .catch((error: unknown) => ({ cause: messageOf(error), isTimeout: false }))
    .then((answer) => {
      port.postMessage(answer);
      Atomics.store(answered, 0, 1);
      Atomics.notify(answered, 0);
      if (order === 'close') port.close();
    });
});
