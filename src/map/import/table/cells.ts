/** What a spreadsheet's cells mean. Each parser gives a value, or a string that says why not. */
import { tryParseNumber } from '../../../numbers.js';
import {
  ACCESS_NAMES,
  type AccessName,
  type Behaviour,
  behaviourOf,
  type ReadKind,
  type WriteKind,
} from '../../access.js';
import { ON_WRITE } from '../rdl/values.js';

/** What a number with no prefix is. Undefined is decimal, unless it looks like something else. */
export type Radix = 'hex' | 'decimal' | 'binary' | undefined;

const PREFIXES: Readonly<Record<string, string>> = { h: '0x', b: '0b', d: '' };

/** Without punctuation. A bit that clears itself acts on a 1, and must not be written back. */
const ACCESS_WORDS: readonly (readonly [RegExp, AccessName, ReadKind?])[] = [
  [/^(r|rd|ro[vfl]?|read(only)?|ru|razwi|const(ant)?|status|只读|读)$/, 'ro'],
  [/^(w|w1|wo1|write(only|once)?|只写|写)$/, 'wo'],
  [/^(rw[vlpe1o]?|wr|rdwr|read(and)?write(once)?|writeread|可?读可?写)$/, 'rw'],
  [
    /^(r?o?cor|ro?c|rcr|rol[hl]|rclr|read(to)?clea[rn]|(ro)?clear(ed)?(on)?read|rtc|读清零?)$/,
    'rc',
  ],
  [
    /^(r?(ead)?w(rite)?(1|one)(to)?(c|clr|clear)[sv]?|rwc|r?wtc|rcw1|rwclr|woclr|写1清[零0除]?)$/,
    'w1c',
  ],
  [/^(r?(ead)?w(rite)?(0|zero)(to)?(c|clr|clear)|rcw0|wzc|写0清[零0除]?)$/, 'w0c'],
  [/^(r?(ead)?w(rite)?(1|one)(to)?(s|set)|woset|rs|rws|rwsc|sc|rwac|selfclear(ing)?)$/, 'w1s'],
  [/^(r?(ead)?w(rite)?(1|one)(to)?(t|toggle)|r?tow|wot)$/, 'w1t'],
  [/^(w1p|wp|w1trg|wosc|wsc|pulse|strobe|trigger)$/, 'w1s', 'none'],
  [/^(wrc|rwrc|rwcor)$/, 'rw', 'clear'],
  [/^wrs$/, 'rw', 'set'],
  [/^rowo$/, 'rw', 'separate'],
  [/^(reserved|rsvd?|res|na|none)$/, 'ro'],
];

/** SystemRDL's words, and SVD's. */
const EFFECTS: { read: Record<string, ReadKind>; write: Record<string, WriteKind> } = {
  read: {
    rclr: 'clear',
    clear: 'clear',
    rset: 'set',
    set: 'set',
    ruser: 'modify',
    modify: 'modify',
  },
  write: {
    ...ON_WRITE,
    onetoclear: 'w1c',
    onetoset: 'w1s',
    onetotoggle: 'w1t',
    zerotoclear: 'w0c',
    zerotoset: 'w0s',
    zerototoggle: 'w0t',
    clear: 'wc',
    set: 'ws',
    modify: 'store',
  },
};

const TIME = /^\d+:\d+(:\d+|\s*[ap]\.?m\.?)|^\d+:0\d$|^0\d:\d+$|^[01][.,]\d{3,}$/i;
const DATE =
  /^\d+[/.-]\d+[/.-]\d*|^\d+[/. -]+\p{L}{3}|^\p{L}{3,}\.?[ /-]\d+$|^\d+\/\d+$|^[3-5]\d{4}$/u;

/** What people put in a cell that they mean to leave empty. */
export function isBlank(text: string): boolean {
  return /^([-–—]*|n\/?a)$/i.test(text);
}

export function isReserved(name: string): boolean {
  return /^\(?(reserved|rsvd|unused|保留)\)?$/i.test(name);
}

export function parseCellNumber(cell: string, radix?: Radix): bigint | string {
  const text = cell
    .replace(/^'(?=\d)/, '')
    .replace(/^(0x[\da-f_]+)h$|^(?:base ?)?\+ ?(\w+)$/i, '$1$2');
  if (radix === 'hex' && /^[\da-f][\da-f_ ]*$/i.test(text))
    return BigInt(`0x${text.replace(/[_ ]/g, '')}`);
  if (radix === 'binary' && /^[01][01_ ]*$/.test(text))
    return BigInt(`0b${text.replace(/[_ ]/g, '')}`);
  if (radix === 'decimal' && /^\d+$/.test(text)) return BigInt(text);
  if (text.startsWith('='))
    return 'it is a formula with no result; open the file in a spreadsheet program, and save it';
  if (/^\d+([.,]\d+)?e[+-]\d+$/i.test(text)) {
    return 'the spreadsheet has rounded it to scientific notation; format the column as text';
  }
  if (/^[1-9]\d{0,2}([.,]\d{3})+$/.test(text) && !/^\d+(,\d+){2,}$|^\d+(\.\d+){2,}$/.test(text)) {
    return 'its separator may mark thousands or decimals; write it with none';
  }
  if (/^0+[1-9]\d*$/.test(text) && Number(text) > 1) {
    return 'with a leading 0 it may be hex, binary or decimal; write 0x or 0b, drop the 0, or give --radix';
  }

  const [, size, base = '', digits = ''] = /^(\d+)?\s*['’]([hbd])\s*(\w+)$/i.exec(text) ?? [];
  const plain = base
    ? `${PREFIXES[base.toLowerCase()] ?? ''}${digits}`
    : text
        .replace(/^([\da-f][\da-f_]*)h$|^x"(\w+)"$|^\$(\w+)$/i, '0x$1$2$3')
        .replace(/^([01_]+)b$|^b'?([01_]+)'?$/, '0b$1$2')
        .replace(/^h'?([\da-f_]+)'?$/i, '0x$1')
        .replace(/^(\d+)[.,]0{1,2}$/, '$1')
        .replace(/(?<=^[\d.,\s'’]+)[.,\s'’](?=\d{3}\b)|(?<=^0x[\da-f\s]+)\s(?=[\da-f]{4}\b)/gi, '');
  const value = tryParseNumber(plain);
  if (value === undefined) {
    return /^[\da-f_]+$/i.test(text)
      ? 'hex needs 0x in front, or --radix hex'
      : "write a number like 0x1F, 31 or 8'h1F";
  }
  return size !== undefined && value >> BigInt(size)
    ? `it does not fit in its own ${size} bits`
    : value;
}

/** The value is undefined where the cell says that there is none. */
export function parseCellReset(
  cell: string,
  radix: Radix,
  width = 64,
): { value: bigint | undefined } | string {
  if (
    /^((0x|\d*'[hb])?[x?u_-]+h?|undef(ined)?|unknown|none|tbd|var(ies|iable)?|hw|see .*|.*dependent.*)$/i.test(
      cell,
    )
  )
    return { value: undefined };
  if (/^(false|all ?(0|zero)e?s?|'0)$/i.test(cell)) return { value: 0n };
  if (/^true$/i.test(cell)) return { value: 1n };
  const size = parseCellNumber(cell.replace(/^-(?=\d+$)|(?<=\w) \(.*\)$/g, ''), radix);
  if (typeof size === 'string') return size;
  return {
    value:
      cell.startsWith('-') && BigInt.asIntN(width, -size) === -size
        ? BigInt.asUintN(width, -size)
        : size,
  };
}

export function parseCellBits(cell: string): { lsb: number; width: number } | string {
  const text = cell
    .replace(/^'/, '')
    .replace(/^(bits?|[bd](?=[[\d]))\s*/i, '')
    .replace(/：|~/, ':')
    .replace(/^(\d+)[.,]0{1,2}$/, '$1');
  const cure = 'format the column as text, and write it like [7:4]';
  if (TIME.test(text)) return `the spreadsheet has turned a bit range into a time; ${cure}`;

  const [, first, second = first] =
    /^[[(<]?\s*(\d{1,3})\s*(?:(?::|\.{2,3}|…|[-–—]|(?:down)?to)\s*(\d{1,3})\s*)?[\])>]?$/i.exec(
      text,
    ) ?? [];
  if (first === undefined) {
    return DATE.test(text)
      ? `the spreadsheet has turned a bit range into a date; ${cure}`
      : 'write it like 3 or [7:4]';
  }
  const [a, b] = [Number(first), Number(second)];
  return { lsb: Math.min(a, b), width: Math.abs(a - b) + 1 };
}

export function parseCellAccess(cell: string): Behaviour | string {
  const key = cell
    .toLowerCase()
    .replace(/-0x?[\da-f]*h?$|-1h?$/, '')
    .replace(/[^\p{L}\d]/gu, '')
    .replace(/^rw?(?=w[01][cst]$)/, '');
  const name = ACCESS_NAMES.find((item) => item === key);
  const [, access = name, read] =
    (name ? undefined : ACCESS_WORDS.find(([pattern]) => pattern.test(key))) ?? [];
  return access
    ? { ...behaviourOf(access), ...(read && { read }) }
    : `write one of ${ACCESS_NAMES.join(', ')}`;
}

export const parseCellEffect =
  (side: keyof Behaviour) =>
  (cell: string): Partial<Behaviour> | string => {
    const key = cell.toLowerCase();
    if (key === 'none') return {};
    return Object.hasOwn(EFFECTS[side], key)
      ? { [side]: EFFECTS[side][key] }
      : `write one of ${Object.keys(EFFECTS[side]).join(', ')}`;
  };
