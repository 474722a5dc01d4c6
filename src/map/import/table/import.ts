/** Register tables, from CSV or from the sheets of a workbook. */
import { hasCode } from '../../../errors.js';
import { nameKey, type RegisterMap } from '../../model.js';
import type { LoadOptions } from '../options.js';
import type { Report } from '../report.js';
import { type Placed, type Source, TableReader } from './blocks.js';
import { parseCellNumber } from './cells.js';
import { describeLayout, findLayout, type Freedom, type Layout } from './columns.js';
import type { Grid } from './grid.js';
import { isSureHeader } from './headings.js';

const UNPLACED = 'its sheet gives no address; add a column for that, or use the sheet in "from"';

function checkChoice(
  name: string,
  value: string | undefined,
  choices: readonly string[],
  report: Report,
): void {
  if (value !== undefined && !choices.includes(value))
    report.fail(undefined, `${name} must be ${choices.join(' or ')}, not "${value}"`);
}

/** A table with sure headings is first taken at its word, and is never refused for a guess. */
function readTable(source: Source): Placed[] {
  const { grid, options, report, fail } = source;
  const layoutFor = (freedom: Freedom): Layout =>
    findLayout(grid, options, freedom, fail) as Layout;
  const { header, columns } = layoutFor('none');
  const isSure =
    isSureHeader(header.cells) &&
    columns.has('register') &&
    columns.has('offset') &&
    options.columns === undefined;
  let first: { error: unknown; layout: Layout } | undefined;
  for (const freedom of isSure ? (['careful', 'full', 'none'] as const) : (['full'] as const)) {
    const layout = layoutFor(freedom);
    try {
      return report.attempt(() => new TableReader(source, layout, freedom).read());
    } catch (error) {
      if (!hasCode(error, 'BAD_INPUT')) throw error;
      first ??= { error, layout };
    }
  }
  const { error, layout } = first as { error: unknown; layout: Layout };
  if (isSure || !hasCode(error, 'BAD_INPUT') || error.message.includes('--columns')) throw error;
  throw error.explain(`${error.message}. ${describeLayout(layout)}`);
}

/** A sheet that lists the others, with their addresses. */
function readIndex(
  { grid, options, fail }: Source,
  names: ReadonlySet<string>,
): [string, bigint][] {
  const { columns, body = [] } =
    findLayout(grid, { ...options, columns: undefined }, 'full', fail) ?? {};
  const address = columns?.get('address') ?? columns?.get('offset');
  if (
    address === undefined ||
    (['field', 'bits', 'lsb', 'access'] as const).some((role) => columns?.has(role))
  )
    return [];
  return body.flatMap(({ cells }): [string, bigint][] => {
    const [name, number] = [
      cells.map(nameKey).find((cell) => names.has(cell)),
      parseCellNumber(cells[address] ?? '', options.radix === 'hex' ? 'hex' : undefined),
    ];
    return name === undefined || typeof number === 'string' ? [] : [[name, number]];
  });
}

export function importTables(
  grids: readonly Grid[],
  report: Report,
  options: LoadOptions,
): RegisterMap {
  checkChoice('offsets', options.offsets, ['byte', 'word'], report);
  checkChoice('radix', options.radix, ['hex', 'decimal'], report);
  const sources = grids.map((grid): Source => {
    const prefix = grids.length > 1 ? `sheet "${grid.name ?? ''}": ` : '';
    return {
      grid,
      options,
      report,
      prefix,
      fail: (line, text) => report.fail(line, prefix + text),
    };
  });
  const names = new Set(grids.map(({ name = '' }) => nameKey(name)));
  const indices = sources.map((source) => (grids.length > 1 ? readIndex(source, names) : []));
  const tables = sources.filter((source, i) => {
    const { columns } = findLayout(source.grid, options, 'full', source.fail) ?? {};
    const isTable = columns && (grids.length === 1 || columns.has('offset') || columns.has('bits'));
    if (!isTable && !indices[i]?.length && grids.length > 1)
      report.warn(undefined, `${source.prefix}it is left out, since it has no table of registers`);
    return isTable && !indices[i]?.length;
  });
  if (tables.length === 0) {
    const { line, cells = [] } =
      grids[0]?.rows.find((row) => row.cells.filter(Boolean).length > 1) ?? {};
    const seen = cells
      .filter(Boolean)
      .slice(0, 12)
      .map((cell) => `"${cell.slice(0, 30)}"`)
      .join(', ');
    report.fail(
      line,
      `not a map, or a table whose headings are not understood${seen && `: ${seen}`}. Name the columns with --columns, as in --columns register=A,offset=B`,
    );
  }

  const addresses = new Map(indices.flat());
  const isAlone = tables.length === 1 && addresses.size === 0 && options.sheet === undefined;
  const blocks = tables.flatMap((source) =>
    readTable(isAlone ? { ...source, grid: { ...source.grid, name: undefined } } : source).map(
      (block) => ({
        ...block,
        address: block.address ?? addresses.get(nameKey(source.grid.name ?? '')),
      }),
    ),
  );
  const isCrowded = tables.length > 1 && blocks.filter(({ address }) => !address).length > 1;
  return report.finish(
    blocks.map((block) => ({
      ...block,
      address: block.address ?? 0n,
      unplaced: isCrowded && block.address === undefined ? UNPLACED : undefined,
    })),
  );
}
