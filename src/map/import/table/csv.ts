/** A saved spreadsheet: its delimiter, and its cells. */
import { parse } from 'csv-parse/sync';
import { messageOf } from '../../../errors.js';
import { oneLine } from '../../../text.js';
import type { Report } from '../report.js';
import type { Grid, GridRow } from './grid.js';
import { findDelimiter } from './headings.js';

function parseRows(text: string, delimiter: string, first: number, report: Report): GridRow[] {
  const rows: GridRow[] = [];
  let line = first + 1;
  try {
    parse(text, {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== '\t',
      on_record(cells: string[], { lines }) {
        // ="0010" is how a spreadsheet is told to keep text as it is. The other two are Markdown's.
        rows.push({
          cells: cells.map((cell) =>
            oneLine(cell).replace(/^="(.*)"$|^`([^`]*)`$|^\*\*(.*)\*\*$/, '$1$2$3'),
          ),
          line,
        });
        line = first + lines + 1;
        return null;
      },
    });
  } catch (error) {
    report.fail(line, `not valid CSV: ${messageOf(error).replace(/ at line \d+/, '')}`);
  }
  // Markdown draws a line under the headings.
  return rows.filter(({ cells }) => !/^(\|?:?-{2,}:?)+\|?$/.test(cells.join('|')));
}

export function readCsv(text: string, report: Report): Grid {
  const { index = 0, delimiter = ',' } = findDelimiter(text) ?? {};
  const lines = text.split('\n');
  // A title is not always CSV: its quotes need not pair up.
  const titles = lines.slice(0, index).map((title, i) => ({
    line: i + 1,
    cells: title.split(delimiter).map((cell) => oneLine(cell).replace(/^"(.*)"$/, '$1')),
  }));
  return {
    delimiter,
    rows: [...titles, ...parseRows(lines.slice(index).join('\n'), delimiter, index, report)],
  };
}
