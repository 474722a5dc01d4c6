/**
 * Runs 7-Zip, which is WebAssembly and never yields, in a thread of its own. It sees one file and its
 * standard streams, and waits for the other thread whenever that is behind.
 */
import { fstatSync, openSync, readSync, closeSync } from 'node:fs';
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { waitWhile } from '../../sleep.js';
import type { Job, Report } from './unpacker.js';

type Transfer = (
  stream: unknown,
  bytes: Int8Array,
  at: number,
  length: number,
  position: number,
) => number;

interface SevenZip {
  FS: {
    getStream(descriptor: number): { stream_ops: { read?: Transfer; write?: Transfer } };
    create(path: string): { usedBytes: number; stream_ops: { read?: Transfer } };
  };
  callMain(words: readonly string[]): number;
}

const { path, words, counters, slots, input, needed } = workerData as Job;
const [ROOM, INPUTS] = [0, 1];
const send = (report: Report): void => parentPort?.postMessage(report);
let held: Uint8Array = new Uint8Array(0);
let hasEnded = false;
/** The slot in use, how much of it is, and how much output there was before it. */
let [slot, filled, position] = [0, 0, 0];

function sendSlot(): void {
  if (filled === 0) return;
  send({ slot, length: filled });
  [slot, filled, position] = [(slot + 1) % slots.length, 0, position + filled];
}

const fromInput: Transfer = (_, bytes, at, length) => {
  while (held.length === 0 && !hasEnded) {
    const before = Atomics.load(counters, INPUTS);
    sendSlot();
    send({ wants: true });
    waitWhile(counters, INPUTS, before);
    const chunk = receiveMessageOnPort(input)?.message as Uint8Array | undefined;
    [held, hasEnded] = [chunk ?? held, !chunk];
  }
  const part = held.subarray(0, length);
  bytes.set(part, at);
  held = held.subarray(part.length);
  return part.length;
};

const toOutput: Transfer = (_, bytes, at, length) => {
  for (let done = 0; done < length;) {
    if (filled === 0) {
      waitWhile(counters, ROOM, 0);
      Atomics.sub(counters, ROOM, 1);
    }
    const into = slots[slot] as Uint8Array;
    const size = Math.min(length - done, into.length - filled);
    if (position + filled + size > Atomics.load(needed, 0))
      into.set(new Uint8Array(bytes.buffer, bytes.byteOffset + at + done, size), filled);
    filled += size;
    done += size;
    if (filled === into.length) sendSlot();
  }
  return length;
};

async function run(): Promise<void> {
  const complaints: string[] = [];
  const start = require('7z-wasm') as (options: object) => Promise<SevenZip>;
  const program = await start({ printErr: (line: string) => complaints.push(line) });
  const [stdin, stdout] = [program.FS.getStream(0), program.FS.getStream(1)];
  stdin.stream_ops = { ...stdin.stream_ops, read: fromInput };
  stdout.stream_ops = { ...stdout.stream_ops, write: toOutput };
  const file = path === undefined ? undefined : openSync(path, 'r');
  if (file !== undefined) {
    const node = program.FS.create('/image');
    node.usedBytes = fstatSync(file).size;
    node.stream_ops = {
      ...node.stream_ops,
      read: (_, bytes, at, length, position) => readSync(file, bytes, at, length, position),
    };
  }
  let status = -1;
  try {
    status = program.callMain(words);
  } catch {
    // Its own exceptions come out as numbers, after it has said what it can.
  }
  if (file !== undefined) closeSync(file);
  sendSlot();
  send({ status, complaints });
}

void run();
