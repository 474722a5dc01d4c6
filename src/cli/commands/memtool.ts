/** memtool's `md` and `mw`. There, -w means 16 bits. */
import { parseArgs } from 'node:util';
import type { Value, Width } from '../../bank/types.js';
import { swapBytes } from '../../bank/values.js';
import { badInput, messageOf } from '../../errors.js';
import type { Call, Prepare } from '../command.js';
import { LETTER_WIDTHS, onRegion, parseCNumber } from './stand-in.js';

const DEFAULT_SIZE = 0x100n;
const ROW_BYTES = 16;
const HEX_COLUMNS = 52;
const CHUNK_BYTES = 0x1000;

function parseFlags(
  call: Call,
  fileFlag: string,
  others: readonly string[],
): { width: Width; file: string | undefined; flags: string[]; words: string[] } {
  const flag = (letter: string): [string, { type: 'boolean' | 'string'; short: string }] => [
    letter,
    { type: letter === fileFlag ? 'string' : 'boolean', short: letter },
  ];
  try {
    const options = Object.fromEntries([...LETTER_WIDTHS.keys(), fileFlag, ...others].map(flag));
    const { values, positionals, tokens } = parseArgs({
      args: [...call.args],
      options,
      allowPositionals: true,
      tokens: true,
    });
    const flags = tokens.flatMap((token) => (token.kind === 'option' ? token.name : []));
    const file = values[fileFlag];
    return {
      width: flags.flatMap((letter) => LETTER_WIDTHS.get(letter) ?? []).at(-1) ?? 32,
      file: typeof file === 'string' ? call.findFile(file) : undefined,
      flags,
      words: positionals,
    };
  } catch (error) {
    throw badInput(messageOf(error).split('. ')[0] ?? '');
  }
}

/** With an optional k, M or G. */
function parseScaled(text: string, what: string): bigint {
  const scale = 'kMG'.indexOf(text.slice(-1).replace('K', 'k')) + 1;
  return parseCNumber(scale ? text.slice(0, -1) : text, what) << BigInt(10 * scale);
}

function parseRegion(text: string): { address: bigint; size: bigint } {
  const [, start = '', sign, rest = ''] = /^([^+-]*)([+-])?(.*)$/s.exec(text) ?? [];
  const address = parseScaled(start, 'the start');
  if (sign === undefined) return { address, size: DEFAULT_SIZE };
  if (sign === '+') return { address, size: parseScaled(rest, 'the size') };
  const end = parseScaled(rest, 'the end');
  if (end < address) throw badInput(`the region ${text} ends before it starts`);
  return { address, size: end - address + 1n };
}

function formatRow(address: bigint, words: readonly Value[], width: Width, swap: boolean): string {
  const digits = (value: Value): string => value.toString(16).padStart(width / 4, '0');
  const cells = words.map((value) => ` ${digits(swap ? swapBytes(value, width) : value)}`);
  const bytes = Buffer.from(words.map((value) => digits(swapBytes(value, width))).join(''), 'hex');
  const letters = bytes.toString('latin1').replace(/[^ -~]/g, '.');
  return `${address.toString(16).padStart(8, '0')}:${cells.join('').padEnd(HEX_COLUMNS)}${letters}`;
}

export const md: Prepare = (call, session) => {
  const { width, file, flags, words } = parseFlags(call, 's', ['x']);
  if (words.length !== 1) throw badInput('usage: md [-bwlqx] [-s FILE] START[+SIZE|-END]');
  const { address, size: asked } = parseRegion(words[0] ?? '');
  const bytes = width / 8;
  const size = Number(asked - (asked % BigInt(bytes)));
  const warn = (): void => {
    if (BigInt(size) !== asked)
      session.warn(`warning: the last ${asked % BigInt(bytes)} bytes are less than one access`);
  };
  if (size === 0) return { run: warn };

  return onRegion(call, session, { file, address, size, width, readOnly: true }, (bank) => {
    warn();
    for (let start = 0; start < size; start += CHUNK_BYTES) {
      const values = Array.from<Value>(
        bank.readBlock(start, Math.min(CHUNK_BYTES, size - start) / bytes, width),
      );
      const rows = [];
      for (let at = 0; at < values.length * bytes; at += ROW_BYTES) {
        const row = values.slice(at / bytes, (at + ROW_BYTES) / bytes);
        rows.push(formatRow(address + BigInt(start + at), row, width, flags.includes('x')));
      }
      session.print(rows);
    }
  });
};

export const mw: Prepare = (call, session) => {
  const { width, file, words } = parseFlags(call, 'd', []);
  const [start, ...texts] = words;
  if (start === undefined || texts.length === 0)
    throw badInput('usage: mw [-bwlq] [-d FILE] ADDRESS VALUE...');
  const address = parseScaled(start, 'the address');
  const values = texts.map((text) => parseCNumber(text, 'the value', width));
  const size = (values.length * width) / 8;
  return onRegion(call, session, { file, address, size, width, readOnly: false }, (bank) =>
    bank.writeBlock(0, values, width),
  );
};
