/** memtool's `md` and `mw`. There, -w means 16 bits. */
import { parseArgs } from 'node:util';
import type { Width } from '../../bank/types.js';
import { badInput, messageOf } from '../../errors.js';
import { readSpan, type Sink } from '../../transfer/run.js';
import { spanOfBank } from '../../transfer/span.js';
import { swapWords } from '../../transfer/words.js';
import type { Call, Prepare } from '../command.js';
import { toTerminal } from '../output.js';
import { interruptibly } from '../until.js';
import { onRegion, parseCNumber } from './stand-in.js';

const LETTER_WIDTHS = new Map<string, Width>([
  ['b', 8],
  ['w', 16],
  ['l', 32],
  ['q', 64],
]);
const DEFAULT_SIZE = 0x100n;
const ROW_BYTES = 16;
const HEX_COLUMNS = 52;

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

function formatRows(address: bigint, bytes: Buffer, width: Width, swap: boolean): string {
  const letters = bytes.toString('latin1').replace(/[^ -~]/g, '.');
  const digits = (swap ? bytes : swapWords(bytes, width)).toString('hex');
  let text = '';
  for (let row = 0; row < bytes.length; row += ROW_BYTES) {
    let cells = '';
    for (let at = 2 * row; at < Math.min(2 * (row + ROW_BYTES), digits.length); at += width / 4)
      cells += ` ${digits.slice(at, at + width / 4)}`;
    const start = (address + BigInt(row)).toString(16).padStart(8, '0');
    text += `${start}:${cells.padEnd(HEX_COLUMNS)}${letters.slice(row, row + ROW_BYTES)}\n`;
  }
  return text;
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
    const span = spanOfBank(bank, 0, { kind: 'read', width, length: size });
    const send = toTerminal(session);
    const show: Sink = (part, first) =>
      send(formatRows(address + BigInt(first * bytes), part, width, flags.includes('x')));
    return interruptibly(session, (signal) => readSpan(span, show, { signal }));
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
