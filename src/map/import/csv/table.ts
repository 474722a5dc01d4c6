/** Finds the table in a saved spreadsheet: its delimiter, its header and its rows. */
import { parse } from 'csv-parse/sync';
import { messageOf } from '../../../errors.js';
import { oneLine } from '../../../text.js';
import type { Report } from '../report.js';

const COLUMNS = {
  block: /^(block|peripheral|module)(name)?$/,
  address: /^(base|block)?addr(ess)?$|^base$/,
  register: /^reg(ister)?(name)?$/,
  offset: /^(reg(ister)?|address|byte)?offset$/,
  field: /^(bit)?field(name)?$/,
  bits: /^bit(s|range|position)?$/,
  access: /^access(type)?$|^rw$/,
  reset: /^(reset|default)(value)?$/,
  description: /^desc(ription)?$/,
  width: /^(reg(ister)?)?width$/,
} as const;

export type Column = keyof typeof COLUMNS;
export type Row = Readonly<Record<Column, string>> & { readonly line: number };

const NAMES = Object.keys(COLUMNS) as Column[];
const DELIMITERS = [',', ';', '\t', '|'];
/** How far down the header may be. */
const TITLE_LINES = 50;

function columnOf(cell: string): Column | undefined {
  const key = cell.toLowerCase().replace(/[^a-z]/g, '');
  return NAMES.find((name) => COLUMNS[name].test(key));
}

function isHeader(cells: readonly string[], least: number): boolean {
  const columns = new Set(cells.map(columnOf).filter(Boolean));
  return columns.size >= least && (columns.has('register') || columns.has('offset'));
}

export function findHeader(text: string): { index: number; delimiter: string } | undefined {
  for (const [index, line] of text.split('\n', TITLE_LINES).entries()) {
    const isTable = (mark: string): boolean =>
      isHeader(line.split(mark), /^\s*#|:/.test(line) ? Infinity : 3);
    const delimiter = DELIMITERS.find(isTable);
    if (delimiter !== undefined) return { index, delimiter };
  }
  return undefined;
}

function parseRecords(
  text: string,
  delimiter: string,
  first: number,
  report: Report,
): { cells: string[]; line: number }[] {
  const records: { cells: string[]; line: number }[] = [];
  let line = first + 1;
  try {
    parse(text.split('\n').slice(first).join('\n'), {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== '\t',
      on_record(cells: string[], { lines }) {
        // ="0010" is how a spreadsheet is told to keep text as it is.
        records.push({
          cells: cells.map((cell) => oneLine(cell).replace(/^="(.*)"$/, '$1')),
          line,
        });
        line = first + lines + 1;
        return null;
      },
    });
  } catch (error) {
    report.fail(line, `not valid CSV: ${messageOf(error).replace(/ at line \d+/, '')}`);
  }
  return records;
}

export function readTable(text: string, report: Report): Row[] {
  const { index, delimiter } = findHeader(text) ?? report.fail(undefined, 'it has no header row');
  const [{ cells: header, line: headerLine } = { cells: [], line: 1 }, ...records] = parseRecords(
    text,
    delimiter,
    index,
    report,
  );

  const columns = header.map(columnOf);
  columns.forEach((column, i) => {
    if (column && columns.indexOf(column) !== i)
      report.fail(headerLine, `two columns are for "${column}"`);
    if (!column && header[i]) report.warn(headerLine, `the column "${header[i]}" is not used`);
  });
  for (const needed of ['register', 'offset'] as const) {
    if (!columns.includes(needed)) report.fail(headerLine, `the column "${needed}" is missing`);
  }

  const isData = (cells: string[]): boolean =>
    cells.some(Boolean) && cells.join() !== header.join() && !cells[0]?.startsWith('# ');
  return records
    .filter(({ cells }) => isData(cells))
    .map(({ cells, line }) => {
      if (cells.slice(header.length).some(Boolean)) {
        report.fail(
          line,
          `row ${line} has more cells than the header; put quotes around a cell that holds "${delimiter}"`,
        );
      }
      const row = Object.fromEntries(
        NAMES.map((name) => [name, cells[columns.indexOf(name)] ?? '']),
      );
      return { ...(row as Record<Column, string>), line };
    });
}
