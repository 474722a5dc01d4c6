import { accessSync, closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { BankInfo } from '../../bank/types.js';
import { badInput, PioctlError } from '../../errors.js';
import { withOsErrors } from '../../native/os-error.js';
import { readUserFile } from '../../text.js';
import { findPlace } from '../../transfer/place.js';
import { planSpan } from '../../transfer/plan.js';
import { writeSpan } from '../../transfer/run.js';
import type { Span } from '../../transfer/span.js';
import { bytesSource, checkWords, type Source } from '../../transfer/words.js';
import type { Call, Prepare } from '../command.js';
import { readStandardInput } from '../standard-input.js';
import { InputFile, isStep } from '../step-files.js';
import { monitored, requestOf } from './transfer.js';

/** Memory images that are not raw bytes. */
const ENCODED = /\.(hex|ihex|mif|coe|mem|vmem|srec|s19|elf|csv)$/i;
const PIPE_BYTES = 0x10000;

interface Content {
  readonly length: number;
  /** Gives a copy. */
  read(start: number, length: number): Buffer;
}

const inMemory = (bytes: Buffer): Content => ({
  length: bytes.length,
  read: (start, length) => Buffer.from(bytes.subarray(start, start + length)),
});

/** All of it comes before the first access, since its length has to be checked. */
function readPiped(call: Call): Buffer {
  if (isStep(call)) throw badInput('a script cannot load from standard input; name a file');
  if (isatty(0)) throw badInput('standard input is a terminal; pipe the bytes in, or name a file');
  return readStandardInput();
}

function readPart(path: string, start: number, length: number): Buffer {
  const [bytes, file] = [Buffer.alloc(length), openSync(path, 'r')];
  try {
    if (readSync(file, bytes, 0, length, start) === length) return bytes;
    throw new PioctlError('IO_ERROR', `${path} became shorter while it was loaded`, { path });
  } finally {
    closeSync(file);
  }
}

/** The length of a file that can be read a part at a time. Those of /sys claim a page. */
function lengthOfLarge(path: string): number | undefined {
  try {
    const status = statSync(path);
    accessSync(path, constants.R_OK);
    return status.isFile() && status.size > PIPE_BYTES ? status.size : undefined;
  } catch {
    return undefined;
  }
}

function openContent(path: string): Content {
  const length = lengthOfLarge(path);
  if (length === undefined) return inMemory(readUserFile(path));
  return { length, read: (...part) => withOsErrors('read', path, () => readPart(path, ...part)) };
}

export const load: Prepare = (call, session) => {
  const [name = '', where = ''] = call.args;
  const scope = session.scope(call, false);
  const place = findPlace(scope, where);
  const request = requestOf(call, 'write');
  const file = new InputFile(call, session, name);
  if (ENCODED.test(name))
    session.warn(`warning: ${name} is loaded byte for byte; its format is not decoded`);

  // A pipe gives its bytes once; a file is read again at its step.
  let piped = name === '-' ? inMemory(readPiped(call)) : undefined;
  const open = (): Content => {
    const content = piped ?? openContent(file.path);
    if (!piped && !statSync(file.path).isFile()) piped = content;
    return content;
  };
  const plan = (bytes: number, info?: BankInfo): Span =>
    planSpan(scope, place, { ...request, bytes }, info);
  const sourceOf = (span: Span, content: Content): Source =>
    bytesSource(span, (...part) => content.read(...part), call.flag('swap'));
  const check = (info?: BankInfo): void => {
    const { pending } = file;
    const bytes = pending ? pending.bytes : open().length;
    const span =
      bytes === undefined
        ? planSpan(scope, place, { ...request, atMost: 1 }, info)
        : plan(bytes, info);
    if (!pending && !info) checkWords(span, sourceOf(span, open()));
  };
  if (!file.pending) open();

  return {
    check,
    checkAgainst: check,
    run() {
      file.checkWritten();
      const content = open();
      const span = plan(content.length);
      const source = sourceOf(span, content);
      return monitored(call, session, (monitor) =>
        writeSpan(span, source, { ...monitor, verify: request.verify }),
      );
    },
  };
};
