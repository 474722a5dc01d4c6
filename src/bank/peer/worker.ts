/** The thread behind a Peer. A string is a request, and null ends it. */
import { appendFileSync } from 'node:fs';
import { connect } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { workerData } from 'node:worker_threads';
import { startSheltered } from '../../remote/shelter.js';
import type { Answer, PeerData } from './peer.js';

const KEPT_REMARKS = 5;
const LONGEST_MESSAGE = 2 ** 22;
/** A program that still answers may have waveforms to finish. `Peer.close` waits longer than this. */
const [GRACE_MS, STUCK_GRACE_MS] = [4000, 1000];

const { address, end, port, answered } = workerData as PeerData;
const remarks: string[] = [];
let complaint: string | undefined;
let [isWaiting, isGone] = [false, false];

function answer(text?: string): void {
  if (!isWaiting) return;
  isWaiting = false;
  port.postMessage({ text, remarks: remarks.join('\n'), complaint } satisfies Answer);
  complaint = undefined;
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
}

function remark(text: string): void {
  if (text && remarks.push(text.slice(0, 500)) > KEPT_REMARKS) remarks.shift();
}

function onGone(): void {
  isGone = true;
  answer();
}

function readMessages(stream: Readable, take: (message: string) => void): void {
  let rest = '';
  stream.setEncoding('utf8').on('data', (more: string) => {
    const messages = (rest + more).split(end);
    rest = messages.pop()?.slice(-LONGEST_MESSAGE) ?? '';
    messages.forEach(take);
  });
}

function open(): { input: Writable; stop(graceMs: number): void } {
  if ('host' in address) {
    const socket = connect({ ...address, noDelay: true });
    socket.on('error', (error: NodeJS.ErrnoException) =>
      remark(error.message || (error.code ?? '')),
    );
    socket.on('close', onGone);
    readMessages(socket, answer);
    return { input: socket, stop: () => socket.destroy() };
  }

  const {
    command: [program = '', ...words],
    marker,
    log,
  } = address;
  // In a group of its own, it outlives a Ctrl-C, so a script's clean-up still reaches it.
  const child = startSheltered({ program, args: words }, true);
  const take = (line: string): void => {
    const [said = '', reply] = line.split(marker);
    remark(said);
    if (address.complaint.test(said)) complaint ??= said.slice(0, 500);
    if (said && log !== undefined) appendFileSync(log, `${said}\n`);
    if (reply !== undefined) answer(reply.trim());
  };
  readMessages(child.stdout, take);
  readMessages(child.stderr, take);
  child.stdin.on('error', () => undefined);
  child.on('error', ({ message }) => remark(message)).on('close', onGone);
  const stop = (graceMs: number): void => {
    child.stdin.end();
    setTimeout(() => child.kill('SIGKILL'), graceMs).unref();
  };
  return { input: child.stdin, stop };
}

const peer = open();
port.on('message', (request: string | null) => {
  const isStuck = isWaiting;
  isWaiting = true;
  if (isGone) answer();
  else if (request === null) peer.stop(isStuck ? STUCK_GRACE_MS : GRACE_MS);
  else peer.input.write(request + end);
});
