/** The one place where users' files become text. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { badInput, messageOf } from './errors.js';
import { withInputErrors } from './native/os-error.js';

export const MAX_FILE_BYTES = 128 * 2 ** 20;

function readBounded(path: string): Buffer {
  const file = openSync(path, 'r');
  try {
    // A pipe or a file of /sys has no size to go by.
    const chunks = [];
    for (
      let size = fstatSync(file).size + 1, total = 0;
      Math.max(size, total) <= MAX_FILE_BYTES + 1;
    ) {
      const chunk = Buffer.allocUnsafe(size);
      const length = readSync(file, chunk);
      if (length === 0) return chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      total += length;
      size = 0x10000;
    }
    throw badInput(`${path}: larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`, { path });
  } finally {
    closeSync(file);
  }
}

export function readUserFile(path: string): Buffer {
  return withInputErrors('read', path, () => readBounded(path));
}

function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff') return 'utf-32';
  if (start.startsWith('efbbbf')) return 'utf-8';
  if (start.startsWith('fffe') || /^(?!00)..00(?!00)..00/.test(start)) return 'utf-16le';
  if (start.startsWith('feff') || /^00(?!00)..00(?!00)../.test(start)) return 'utf-16be';
  return undefined;
}

function declaredEncoding(bytes: Buffer): string | undefined {
  const name = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  // Bytes that this could read are not UTF-16, whatever they claim.
  return name && !/^utf/i.test(name) ? name : undefined;
}

function decodeAs(bytes: Buffer, encoding: string): string {
  const decoder = new TextDecoder(encoding, { fatal: true });
  if (encoding === 'utf-8') return decoder.decode(bytes);
  // Without `stream`, some Node releases take windows-1252 for Latin-1.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

export interface DecodeOptions {
  /** For a file that does not mark its own. */
  readonly encoding?: string | undefined;
  readonly warn?: (message: string) => void;
}

function decode(bytes: Buffer, path: string, options: DecodeOptions): string {
  const encoding = markedEncoding(bytes) ?? options.encoding ?? declaredEncoding(bytes);
  try {
    return decodeAs(bytes, encoding ?? 'utf-8');
  } catch (error) {
    if (encoding !== undefined) {
      throw badInput(
        `${path}: not readable as ${encoding} (${messageOf(error)}); save it as UTF-8`,
      );
    }
    const text = bytes.toString();
    const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
    if (count(/[\u0080-\ufffc]/g) > 2 * count(/\ufffd/g)) {
      options.warn?.('it is UTF-8, but for some bytes that are now shown as \ufffd');
      return text;
    }
    options.warn?.('not UTF-8, so read as Windows-1252; if text looks wrong, give --encoding');
    return decodeAs(bytes, 'windows-1252');
  }
}

/** Lines end in "\n" afterwards, whatever they ended in before. */
export function withNewlines(text: string): string {
  return text.includes('\r') ? text.replace(/\r+\n|\r/g, '\n') : text;
}

/** For a reader that takes any line end. */
export function decodeVerbatim(bytes: Buffer, path: string, options: DecodeOptions = {}): string {
  const text = decode(bytes, path, options);
  if (text.includes('\0')) throw badInput(`${path}: not a text file`, { path });
  // DOS tools end a file with Ctrl-Z, and some editors add a second byte-order mark.
  return text.slice(text.startsWith('\ufeff') ? 1 : 0, text.endsWith('\x1a') ? -1 : undefined);
}

export function decodeText(bytes: Buffer, path: string, options: DecodeOptions = {}): string {
  return withNewlines(decodeVerbatim(bytes, path, options));
}

/** One line that is safe to show on a terminal. */
export function oneLine(text: string): string {
  return /[^ -~]| {2}/.test(text)
    ? stripVTControlCharacters(text)
        .replace(/[\s\p{Cc}]+/gu, ' ')
        .trim()
    : text.trim();
}

let levenshtein: typeof import('fastest-levenshtein') | undefined;

/** How many letters two words differ by, whatever their case. */
export function editsBetween(a: string, b: string): number {
  levenshtein ??= require('fastest-levenshtein') as typeof import('fastest-levenshtein');
  return levenshtein.distance(a.toLowerCase(), b.toLowerCase());
}

/** "; did you mean ...?", or a list of the choices if there are few, or nothing. */
export function suggest(word: string, choices: readonly string[]): string {
  const near = choices
    .map((choice) => ({ choice, cost: editsBetween(word, choice) }))
    .filter(({ cost }) => cost < word.length && cost <= Math.max(2, word.length / 3))
    .sort((a, b) => a.cost - b.cost);
  const best = near.filter(({ cost }) => cost === near[0]?.cost).slice(0, 3);
  if (best.length) return `; did you mean ${best.map(({ choice }) => choice).join(' or ')}?`;
  return choices.length && choices.length <= 12 ? `; the choices are ${choices.join(', ')}` : '';
}

/** As in `a, b and 3 more`. */
export function listSome(names: readonly string[], most: number): string {
  const more = names.length - most;
  return names.slice(0, most).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
