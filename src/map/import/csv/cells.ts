/** What a spreadsheet's cells mean. Each parser gives a value, or a string that says why not. */
import { tryParseNumber } from '../../../numbers.js';
import { ACCESS_NAMES, type AccessName } from '../../access.js';

const PREFIXES: Readonly<Record<string, string>> = { h: '0x', b: '0b', d: '' };

const ACCESS_ALIASES = new Map<string, AccessName>([
  ['r', 'ro'],
  ['read', 'ro'],
  ['readonly', 'ro'],
  ['w', 'wo'],
  ['write', 'wo'],
  ['writeonly', 'wo'],
  ['readwrite', 'rw'],
  ['wr', 'rw'],
  ['cor', 'rc'],
  ['rclr', 'rc'],
  ['readclear', 'rc'],
  ['readtoclear', 'rc'],
]);

const TIME = /^\d+:\d+(:\d+|\s*[ap]\.?m\.?)|^\d+:0\d$|^0\d:\d+$|^[01][.,]\d{3,}$/i;
const DATE =
  /^\d+[/.-]\d+[/.-]\d*|^\d+[/. -]+\p{L}{3}|^\p{L}{3,}\.?[ /-]\d+$|^\d+\/\d+$|^[3-5]\d{4}$/u;

/** What people put in a cell that they mean to leave empty. */
export function isBlank(text: string): boolean {
  return /^([-–—]*|n\/?a)$/i.test(text);
}

export function parseCellNumber(cell: string): bigint | string {
  const text = cell.replace(/^'(?=\d)/, '');
  if (/^\d+([.,]\d+)?e[+-]\d+$/i.test(text)) {
    return 'the spreadsheet has rounded it to scientific notation; format the column as text';
  }
  if (/^[1-9]\d{0,2}([.,]\d{3})+$/.test(text) && !/^\d+(,\d+){2,}$|^\d+(\.\d+){2,}$/.test(text)) {
    return 'its separator may mark thousands or decimals; write it with none';
  }
  if (/^0+[1-9]\d*$/.test(text) && Number(text) > 1) {
    return 'with a leading 0 it may be hex, binary or decimal; write 0x or 0b, or drop the 0';
  }

  const [, size, base = '', digits = ''] = /^(\d+)?\s*['’]([hbd])\s*(\w+)$/i.exec(text) ?? [];
  const plain = base
    ? `${PREFIXES[base.toLowerCase()] ?? ''}${digits}`
    : text
        .replace(/^([\da-f][\da-f_]*)h$|^x"(\w+)"$|^\$(\w+)$/i, '0x$1$2$3')
        .replace(/^(\d+)[.,]0{1,2}$/, '$1')
        .replace(/(?<=^[\d.,\s'’]+)[.,\s'’](?=\d{3}\b)|(?<=^0x[\da-f\s]+)\s(?=[\da-f]{4}\b)/gi, '');
  const value = tryParseNumber(plain);
  if (value === undefined) {
    return /^[\da-f_]+$/i.test(text)
      ? 'hex needs 0x in front'
      : "write a number like 0x1F, 31 or 8'h1F";
  }
  return size !== undefined && value >> BigInt(size)
    ? `it does not fit in its own ${size} bits`
    : value;
}

export function parseCellBits(cell: string): { lsb: number; width: number } | string {
  const text = cell
    .replace(/^'/, '')
    .replace(/^bits?\s*/i, '')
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

export function parseCellAccess(cell: string): { access: AccessName } | string {
  const key = cell
    .toLowerCase()
    .replace(/[^a-z\d]/g, '')
    .replace(/^r(?=w[01][cst]$)/, '');
  const access = ACCESS_NAMES.find((name) => name === key) ?? ACCESS_ALIASES.get(key);
  return access ? { access } : `write one of ${ACCESS_NAMES.join(', ')}`;
}
