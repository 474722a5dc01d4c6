/** Moves a span's words a part at a time, so that memory stays small and Ctrl-C is heard. */
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { MAX_OPS } from '../bank/abi.js';
import { strideOf } from '../bank/check.js';
import type { Value, Width } from '../bank/types.js';
import { PioctlError } from '../errors.js';
import { hex } from '../numbers.js';
import type { Progress } from '../progress.js';
import { bytesOf, type Span } from './span.js';
import { reorderValues, type Source } from './words.js';

export interface Monitor {
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

/** Takes the bus's words, from the index `first`. It gives false to end the transfer there. */
export type Sink = (words: Buffer, first: number) => Promise<boolean> | boolean;

const MAX_PART_BYTES = 0x10000;
/** A part grows while it takes less than this. */
const PART_MS = 25;
/** Up to this size it may take longer, since shorter parts would leave a serial line idle between them. */
const [LINK_BYTES, LINK_PART_MS] = [4096, 300];
const DONE = { read: 'read', write: 'written', verify: 'verified' } as const;

/** The error's `index` is the first word that is not known to be done. */
function stoppedAt(span: Span, phase: Progress['phase'], index: number, error: PioctlError): Error {
  const { offset, stride, width } = span;
  const parts = [
    `${phase === 'verify' ? 'all was written, and ' : ''}${(index * width) / 8} of ${bytesOf(span)} bytes were ${DONE[phase]}`,
    ...(stride ? [`up to offset ${hex(offset + index * stride)}`] : []),
    ...(error.outcome === 'unknown' && phase !== 'verify' ? ['and perhaps more'] : []),
  ];
  const cause = error.message.replace(/^word \d+: /, '');
  return error.explain(`${cause}; ${parts.join(', ')}`, error.code, { index });
}

function toBytes(values: readonly (Value | undefined)[], width: Width): Buffer {
  const wide = Buffer.from(BigUint64Array.from(values, (value) => BigInt(value ?? 0)).buffer);
  return Buffer.from(wide.filter((_, i) => i % 8 < width / 8));
}

/** `access` makes the accesses of a part, and gives what it read or wrote. */
async function inParts(
  span: Span,
  phase: Progress['phase'],
  { signal, onProgress }: Monitor,
  access: (first: number, count: number) => Buffer,
  sink?: Sink,
): Promise<void> {
  const size = span.width / 8;
  for (let first = 0, most = MAX_OPS; first < span.count;) {
    const count = Math.min(most, span.count - first);
    const start = performance.now();
    let words: Buffer;
    try {
      if (signal?.aborted) throw new PioctlError('INTERRUPTED', 'interrupted');
      words = access(first, count);
    } catch (error) {
      if (!(error instanceof PioctlError)) throw error;
      const came = phase === 'read' ? (error.results ?? []) : [];
      if (came.length) await sink?.(toBytes(came, span.width), first);
      throw stoppedAt(span, phase, first + (error.index ?? 0), error);
    }
    const isQuick = performance.now() - start < (most * size < LINK_BYTES ? LINK_PART_MS : PART_MS);
    if (isQuick) most = Math.min(2 * most, MAX_PART_BYTES / size);
    if (sink && !(await sink(words, first))) return;
    first += count;
    onProgress?.({ phase, done: first * size, total: bytesOf(span) });
    await yieldToEvents();
  }
}

/** A bank that counts bytes cannot step through a chip whose map says that it counts registers. */
function eachWord(
  count: number,
  access: (index: number) => Value | undefined,
): (Value | undefined)[] {
  const results: (Value | undefined)[] = [];
  try {
    while (results.length < count) results.push(access(results.length));
    return results;
  } catch (error) {
    if (!(error instanceof PioctlError)) throw error;
    // A failed read has `results`, which must hold the words before it.
    const came = error.results && { results };
    throw error.explain(error.message, error.code, { index: results.length, ...came });
  }
}

function readPart(
  { bank: open, offset, width, stride }: Span,
  first: number,
  count: number,
): Buffer {
  const [bank, at] = [open(), offset + first * stride];
  if (stride === 0) return Buffer.from(bank.readFifo(at, count, width).buffer);
  if (stride === strideOf(bank.info, width))
    return Buffer.from(bank.readBlock(at, count, width).buffer);
  const values = eachWord(count, (i) => bank.readFifo(at + i * stride, 1, width)[0]);
  return toBytes(values, width);
}

function writePart(
  { bank: open, offset, width, stride }: Span,
  first: number,
  words: Buffer,
): void {
  const [bank, at, size] = [open(), offset + first * stride, width / 8];
  if (stride === 0) bank.writeFifo(at, words, width);
  else if (stride === strideOf(bank.info, width)) bank.writeBlock(at, words, width);
  else {
    eachWord(words.length / size, (i) => {
      bank.writeFifo(at + i * stride, words.subarray(i * size, (i + 1) * size), width);
      return undefined;
    });
  }
}

export function readSpan(span: Span, sink: Sink, monitor: Monitor): Promise<void> {
  return inParts(span, 'read', monitor, (first, count) => readPart(span, first, count), sink);
}

function compare(span: Span, first: number, written: Buffer, read: Buffer): void {
  if (written.equals(read)) return;
  const { width, readBack } = span;
  const size = width / 8;
  const numberOf = (word: Buffer): bigint =>
    word.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  for (let at = 0; at < read.length; at += size) {
    if (written.compare(read, at, at + size, at, at + size) === 0) continue;
    const index = first + at / size;
    const offset = span.offset + index * span.stride;
    const pair = [written.subarray(at, at + size), read.subarray(at, at + size)] as const;
    if (!((numberOf(pair[0]) ^ numberOf(pair[1])) & (readBack.get(offset) ?? -1n))) continue;
    const [wanted, actual] = pair.map((word) =>
      hex(numberOf(reorderValues(span, word, index)), width),
    );
    throw new PioctlError(
      'MISMATCH',
      `verification failed at offset ${hex(offset)} (word ${index}): wrote ${wanted}, but read ${actual}`,
      { operation: 'verify', path: span.bank().info.name, index },
    );
  }
}

/** Verification starts when all is written, so that it also finds addresses that alias. */
export async function writeSpan(
  span: Span,
  source: Source,
  options: Monitor & { readonly verify?: boolean | undefined },
): Promise<void> {
  span.beforeWrite();
  await inParts(span, 'write', options, (first, count) => {
    const words = source(first, count);
    writePart(span, first, words);
    return words;
  });
  if (!options.verify) return;
  await inParts(
    span,
    'verify',
    options,
    (first, count) => readPart(span, first, count),
    (words, first) => {
      compare(span, first, source(first, words.length / (span.width / 8)), words);
      return true;
    },
  );
}
