/** The sheets of an .xlsx file, as text. */
import { posix } from 'node:path';
import { oneLine, suggest } from '../../../text.js';
import type { Archive } from '../archive.js';
import { LIMITS, type Report } from '../report.js';
import { childOf, childrenOf, type Element } from '../xml.js';
import { type Grid, indexOfLetter } from './grid.js';

const WORKBOOK = 'xl/workbook.xml';
const MAX_COLUMNS = 256;
const DAY_MS = 86_400_000;
/** Day 25569 is the first of 1970. */
const UNIX_DAY = 25_569;

type Kind = 'time' | 'date' | 'number';
type Row = { line: number; cells: string[]; merged: ('above' | 'left' | undefined)[] };

/** The runs of a string, without the reading aids of Japanese. */
function textIn(element: Element | undefined): string {
  if (element?.tag === 't')
    return element.text.replace(/_x([\da-f]{4})_/gi, (_, code: string) =>
      String.fromCharCode(parseInt(code, 16)),
    );
  return (element?.children ?? [])
    .filter(({ tag }) => tag === 't' || tag === 'r')
    .map(textIn)
    .join('');
}

/** What each style shows a number as. */
function kindsOf(styles: Element | undefined): Kind[] {
  const codes = new Map(
    childrenOf(childOf(styles, 'numFmts'), 'numFmt').map(({ attributes }) => [
      attributes.numFmtId,
      attributes.formatCode,
    ]),
  );
  return childrenOf(childOf(styles, 'cellXfs'), 'xf').map(({ attributes: { numFmtId = '0' } }) => {
    const builtIn = /^(1[89]|2[01]|4[5-7])$/.test(numFmtId)
      ? 'h'
      : /^(1[4-7]|22)$/.test(numFmtId)
        ? 'd'
        : '';
    const code = (codes.get(numFmtId) ?? builtIn).replace(
      /"[^"]*"|\\.|\[[^hms][^\]]*\]|general/gi,
      '',
    );
    return /[dy]/i.test(code) ? 'date' : /[hs]/i.test(code) ? 'time' : 'number';
  });
}

/** A typed 7:4 is kept as four minutes past seven, which still has both numbers. A date has lost their order. */
function numberText(text: string, kind: Kind | undefined): string {
  const number = Number(text);
  if (text === '' || !Number.isFinite(number) || number < 0) return text;
  const [minutes, seconds] = [Math.round(number * 1440), Math.round(number * 86_400)];
  if (kind && kind !== 'number' && number < 3 && seconds === 60 * minutes)
    return `[${Math.floor(minutes / 60)}:${minutes % 60}]`;
  if (kind === 'date' && number < 1e6)
    return new Date((number - UNIX_DAY) * DAY_MS).toISOString().slice(0, 10);
  // A spreadsheet keeps 15 digits.
  return number >= 1e15 ? number.toExponential() : String(Number(number.toPrecision(15)));
}

function placeOf(reference = ''): [column: number, line: number] | undefined {
  const [, letters, digits] = /^\$?([A-Z]{1,3})\$?(\d{1,7})$/i.exec(reference) ?? [];
  return letters === undefined ? undefined : [indexOfLetter(letters), Number(digits)];
}

function markMerged(sheet: Element, rows: readonly Row[], report: Report): void {
  const byLine = new Map(rows.map((row) => [row.line, row]));
  const last = rows.at(-1)?.line ?? 0;
  let budget = 10 * LIMITS.items;
  for (const { attributes } of childrenOf(childOf(sheet, 'mergeCells'), 'mergeCell')) {
    const [[left, top] = [0, 1], [right, bottom] = [0, 0]] = (attributes.ref ?? '')
      .split(':')
      .map(placeOf);
    for (let line = top; line <= Math.min(bottom, last); line++) {
      const row = byLine.get(line);
      if ((budget -= 1 + Math.min(right - left, MAX_COLUMNS)) < 0)
        report.fail(line, 'it has too many merged cells');
      for (
        let column = line === top ? left + 1 : left;
        row && column <= Math.min(right, MAX_COLUMNS);
        column++
      )
        [row.cells[column], row.merged[column]] = ['', line === top ? 'left' : 'above'];
    }
  }
}

function rowsOf(
  sheet: Element,
  strings: readonly string[],
  kinds: readonly Kind[],
  report: Report,
): Grid['rows'] {
  let line = 0;
  const rows = childrenOf(childOf(sheet, 'sheetData'), 'row').map((element): Row => {
    const row: Row = {
      line: (line = Number(element.attributes.r ?? line + 1)),
      cells: [],
      merged: [],
    };
    let column = -1;
    for (const cell of childrenOf(element, 'c')) {
      const { r, t = 'n', s = '0' } = cell.attributes;
      const value = childOf(cell, 'v')?.text ?? '';
      if ((column = placeOf(r)?.[0] ?? column + 1) > MAX_COLUMNS) break;
      // A formula that was never worked out must not pass for an empty cell.
      const formula =
        value === '' && t === 'n' && childOf(cell, 'f') && `=${childOf(cell, 'f')?.text ?? ''}`;
      const texts: Record<string, string | undefined> = {
        s: strings[Number(value)],
        inlineStr: textIn(childOf(cell, 'is')),
        n: numberText(value, kinds[Number(s)]),
      };
      row.cells[column] = oneLine(formula || (texts[t] ?? value));
    }
    return row;
  });
  markMerged(sheet, rows, report);
  return rows
    .map((row) => ({
      ...row,
      cells: Array.from(row.cells, (cell: string | undefined) => cell ?? ''),
    }))
    .filter(({ cells }) => cells.some(Boolean));
}

export function readWorkbook(archive: Archive, report: Report, wanted: string | undefined): Grid[] {
  const links = childrenOf(archive.xml('xl/_rels/workbook.xml.rels'), 'Relationship');
  const follow = (test: (attributes: Element['attributes']) => boolean): Element | undefined => {
    const target = links.find(({ attributes }) => test(attributes))?.attributes.Target;
    return target === undefined ? undefined : archive.xml(posix.resolve('/xl', target).slice(1));
  };
  const strings = childrenOf(
    follow(({ Type }) => Type?.endsWith('/sharedStrings') === true),
    'si',
  ).map(textIn);
  const kinds = kindsOf(follow(({ Type }) => Type?.endsWith('/styles') === true));

  const all = childrenOf(childOf(archive.xml(WORKBOOK), 'sheets'), 'sheet').map(
    ({ attributes }) => attributes,
  );
  const chosen = all.filter(({ name, state = 'visible' }) =>
    wanted === undefined ? state === 'visible' : name?.toLowerCase() === wanted.toLowerCase(),
  );
  if (wanted !== undefined && chosen.length === 0)
    report.fail(
      undefined,
      `it has no sheet "${wanted}"${suggest(
        wanted,
        all.map(({ name = '' }) => name),
      )}`,
    );
  return chosen.flatMap((attributes) => {
    const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
    const sheet = follow(({ Id }) => Id === id);
    const rows = sheet ? rowsOf(sheet, strings, kinds, report) : [];
    return rows.length ? { name: attributes.name ?? '', rows } : [];
  });
}
