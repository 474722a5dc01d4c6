/** A line of a script or of the shell, as words. */
import { stripVTControlCharacters } from 'node:util';
import { badInput } from '../../errors.js';
import { findCommand } from '../parse.js';

const CLOSERS = new Map([
  ['"', '"'],
  ["'", "'"],
  ['“', '”'],
  ['‘', '’'],
]);
const INVISIBLE = /[\u200b-\u200f\u2060\ufeff]/g;

/**
 * `#` starts a comment. A quote counts at the start of a word or after `=` or `:`, so an apostrophe
 * needs no care. Nothing is expanded, and a backslash is itself, as in a Windows path.
 */
export function splitLine(line: string): string[] {
  const text = stripVTControlCharacters(line).replace(INVISIBLE, '');
  const words: string[] = [];
  let word: string | undefined;
  for (let at = 0; at < text.length && text[at] !== '#'; at++) {
    const letter = text.charAt(at);
    const closer =
      word === undefined || /[=:]/.test(text.charAt(at - 1)) ? CLOSERS.get(letter) : undefined;
    if (closer !== undefined) {
      const end = text.indexOf(closer, at + 1);
      if (end < 0) throw badInput(`a ${letter} is not closed`);
      [word, at] = [(word ?? '') + text.slice(at + 1, end), end];
    } else if (!/\s/.test(letter)) {
      word = (word ?? '') + letter;
    } else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}

/** Whether a system's shell takes each of its letters as itself. */
export const isShellSafe = (word: string): boolean => /^[\w./:@,=+-]*$/.test(word);

export function quote(word: string): string {
  if (/^[^\s#"'“‘]+$/.test(word)) return word;
  return word.includes('"') ? `'${word}'` : `"${word}"`;
}

/** Takes a line as people type it, or paste it from a terminal or a word processor. */
export function commandWords(line: string): string[] {
  const all = splitLine(line);
  const words = all[0]?.toLowerCase() === 'pioctl' ? all.slice(1) : all;
  const command = findCommand(words);
  if (command?.raw) return words;
  if (!command && words[0]?.toLowerCase() === 'map' && words.length > 1)
    return ['map', 'use', ...words.slice(1)];

  const mended: string[] = [];
  for (const word of words) {
    // "50 ms" is one word, and so is "--timeout = 50ms".
    const last = mended.at(-1) ?? '';
    const isUnit = /^([uµμm]?s|min)$/i.test(word) && /^(--[\w-]+=)?[\d._]+$/.test(last);
    if (isUnit || /^--[\w-]+=$/.test(last) || (/^--[\w-]+$/.test(last) && word.startsWith('='))) {
      mended[mended.length - 1] = last + word;
    } else mended.push(word.replace(/^[–—](?=[a-z]{2})/i, '--'));
  }
  return mended;
}
