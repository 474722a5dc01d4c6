/** One table's blocks, and the doubts about them. */
import { type Width, WIDTHS } from '../../../bank/types.js';
import { bitMask, hex } from '../../../numbers.js';
import { type BlockModel, extentOf, type RegisterModel } from '../../model.js';
import { knownBitsWhere } from '../../rules.js';
import { withHints } from '../hints/apply.js';
import type { LoadOptions } from '../options.js';
import type { Report } from '../report.js';
import { isBlank, type Radix } from './cells.js';
import {
  columnLabel,
  describeLayout,
  type Fail,
  type Freedom,
  type Layout,
  unusedColumns,
} from './columns.js';
import type { Grid } from './grid.js';
import { doubtfulNumber, findBases, findRadixes, widthMeaning } from './numbering.js';
import {
  fromBitColumns,
  fromSections,
  readCaption,
  type Row,
  toRows,
  withNames,
  withOwnRows,
  withoutFiller,
} from './reshape.js';
import { type RegisterDraft, Sheet } from './sheet.js';

/** A block that has no address yet. */
export type Placed = Omit<BlockModel, 'address'> & { readonly address: bigint | undefined };

export interface Source {
  readonly grid: Grid;
  readonly options: LoadOptions;
  readonly report: Report;
  /** Starts each message: the sheet's name, if there are several. */
  readonly prefix: string;
  readonly fail: Fail;
}

const LOOKS_LIKE_ACCESS = /\b(r?w[01][cst]|rc|r\/?w|ro|wo)\b/i;
const IS_EFFECT = /\b(r?w[01][cst]|rc|cor|clear\w* on read|read to clear|(1|one) to clear)\b/i;

export class TableReader {
  /** They bear on every access to the table's blocks. */
  readonly #doubts: string[] = [];

  constructor(
    private readonly source: Source,
    private readonly layout: Layout,
    private readonly freedom: Freedom,
  ) {}

  #doubt(text: string): void {
    const { report, prefix } = this.source;
    this.#doubts.push(report.attach(this.layout.header.line, prefix + text));
  }

  #checkColumns(): void {
    const { layout } = this;
    const { fail, report, prefix } = this.source;
    const { columns, header, body } = layout;
    const hasNames = (['register', 'name', 'field'] as const).some((role) => columns.has(role));
    const isInSections =
      this.freedom === 'full' &&
      (columns.has('bits') || columns.has('lsb')) &&
      fromSections(layout).some(({ offset }) => offset);
    if (!hasNames || !(columns.has('offset') || isInSections))
      fail(
        header.line,
        `no column gives the ${hasNames ? 'offset' : 'register'}s. ${describeLayout(layout)}`,
      );
    for (const index of unusedColumns(layout)) {
      const text = `the column ${columnLabel(layout, index)} is not used`;
      const isAccess =
        !columns.has('access') &&
        body.filter(({ cells }) => LOOKS_LIKE_ACCESS.test(cells[index] ?? '')).length >
          body.length / 3;
      if (isAccess)
        this.#doubt(
          `${text}, so all is taken as rw; if it is the access, give --columns "access=${header.cells[index] ?? ''}"`,
        );
      else if (body.some(({ cells }) => IS_EFFECT.test(cells[index] ?? '')))
        this.#doubt(`${text}, but it names side effects; put them in the access column`);
      else report.warn(header.line, prefix + text);
    }
  }

  #rows(): Row[] {
    const { grid, fail } = this.source;
    const { header, columns, titles } = this.layout;
    const body = this.layout.body.filter(
      ({ cells }) =>
        cells.some(Boolean) && cells.join() !== header.cells.join() && !cells[0]?.startsWith('# '),
    );
    const layout = { ...this.layout, body };
    const description = columns.get('description') ?? -1;
    const long = body.find(
      ({ cells }) =>
        grid.delimiter && header.cells.length && cells.slice(header.cells.length).some(Boolean),
    );
    if (long && columns.has('offset'))
      fail(
        long.line,
        `row ${long.line} has more cells than the header; put quotes around a cell that holds "${grid.delimiter ?? ''}"`,
      );
    // Further lines of a description, beside merged cells.
    const own = body.filter(
      ({ cells, merged }) =>
        !merged?.includes('above') || cells.some((cell, i) => cell && i !== description),
    );
    const isFree = this.freedom === 'full';
    let rows;
    if (!isFree) rows = withOwnRows(toRows(own, layout));
    else if (!columns.has('offset')) rows = fromSections(layout);
    else rows = withoutFiller(layout.bits.size ? fromBitColumns(layout) : toRows(own, layout));
    if (this.freedom === 'none') return rows;

    const [first] = rows;
    if (!first) return rows;
    for (const { block = '', address = '' } of titles.map(readCaption)) {
      if (isFree) first.block ||= block;
      first.address ||= address;
    }
    return rows;
  }

  /** `DATA[5]` is the sixth register to some writers, and five registers to others. */
  #checkArrays(rows: readonly Row[]): void {
    const names = [...new Set(rows.map(({ register }) => register))].filter((name) =>
      /\[\d+\]$/.test(name),
    );
    const stems = names.map((name) => name.replace(/\[\d+\]$/, ''));
    for (const [i, stem] of stems.entries())
      if (stems.indexOf(stem) === stems.lastIndexOf(stem) && !names[i]?.endsWith('[0]'))
        this.#doubt(
          `${names[i] ?? ''} is taken as one register; if it is an array, give each element a row`,
        );
  }

  #settleWidth(rows: Row[]): void {
    // With no fields, a column of 8s and 16s is no list of positions.
    if (
      this.freedom !== 'none' &&
      rows.every(
        ({ register, field, bits, width }) =>
          (!field || field === register) && !width && /^(8|16|32|64)?$/.test(bits),
      )
    )
      for (const row of rows) [row.width, row.bits, row.field] = [row.bits, '', ''];
    const { columns, header } = this.layout;
    const heading = header.cells[columns.get('width') ?? -1] ?? '';
    const isWished = /\bwidth\b/i.test(
      JSON.stringify(this.source.options.columns ?? '').replace(/[=:]"?[^,]*/g, ''),
    );
    const meaning =
      /^width$/i.test(heading) && !isWished && this.freedom !== 'none'
        ? widthMeaning(rows)
        : 'register';
    if (meaning === 'either')
      this.#doubt(
        `"${heading}" is taken as the width of each field; if it is that of the register, give --columns "width=${heading}"`,
      );
    for (const row of rows) {
      const isOfField = !isBlank(row.field);
      if (meaning !== 'register' && isOfField) [row.length, row.width] = [row.width, ''];
      // A size is a register's only if an access can have it; 4 may be bits or bytes.
      if (!isOfField && this.freedom === 'full' && !row.bits && !row.lsb) {
        const size = parseInt(row.width || row.length);
        const bits = /byte/i.test(
          header.cells[columns.get(row.width ? 'width' : 'length') ?? -1] ?? '',
        )
          ? 8 * size
          : size;
        [row.width, row.length] = [
          WIDTHS.some((width) => width === bits) || bits > 32 ? String(bits) : '',
          '',
        ];
      }
    }
  }

  /** Registers that are closer together than their width are narrower, or are counted in words. */
  #place(drafts: readonly RegisterDraft[], hasWidths: boolean): readonly RegisterDraft[] {
    const unit =
      this.source.options.offsets ??
      (/word/i.test(this.layout.header.cells[this.layout.columns.get('offset') ?? -1] ?? '')
        ? 'word'
        : undefined);
    const bytes = drafts.reduce((most, { width }) => Math.max(most, width / 8), 1);
    if (unit === 'word')
      return drafts.map((item) => Object.assign(item, { offset: item.offset * bytes }));
    const odd = drafts.find(({ offset, width }) => offset % (width / 8) !== 0);
    if (!odd) return drafts;

    const width: Width = drafts.some(({ offset }) => offset % 2) ? 8 : 16;
    const fits =
      !hasWidths &&
      drafts.every(
        ({ fields, reset }) =>
          reset <= bitMask(width) && fields.every((field) => field.lsb + field.width <= width),
      );
    if (unit === 'byte')
      return fits ? drafts.map((item) => Object.assign(item, { width })) : drafts;
    this.#doubt(
      `${odd.name} is at ${hex(odd.offset)}, which no ${odd.width}-bit register can be. If the offsets count words, give --offsets word` +
        (fits ? `; if the registers have ${width} bits, give --offsets byte` : ''),
    );
    return drafts;
  }

  read(): Placed[] {
    const { report, grid, options, prefix, fail } = this.source;
    this.#checkColumns();
    let rows = this.#rows();
    const radixes = findRadixes(rows, this.layout, options.radix as Radix);
    if (this.freedom === 'full') {
      rows = withOwnRows(this.layout.bits.size ? rows : withNames(rows, radixes.offset));
      findBases(rows, radixes);
    }
    this.#settleWidth(rows);
    for (const role of ['address', 'offset', 'reset'] as const) {
      const cell = radixes[role] ? undefined : doubtfulNumber(rows, role);
      if (cell)
        this.#doubt(
          `the ${role} ${cell} has no 0x, so it is taken as decimal; say which with --radix hex or --radix decimal`,
        );
    }

    const warn = (line: number, text: string): void => void report.warn(line, prefix + text);
    const sheet = new Sheet({
      name: grid.name ?? 'registers',
      radixes,
      fail,
      warn,
      attach: (line, text) => report.attach(line, prefix + text),
    });
    report.spend(this.layout.header.line, rows.length);
    for (const row of rows) sheet.add(row);
    sheet.placeNameless();
    this.#checkArrays(rows);

    const finish = (draft: RegisterDraft): RegisterModel => {
      const bits = knownBitsWhere(draft, () => true);
      const unknownAtReset = bits & ~(sheet.known.get(draft) ?? 0n) || undefined;
      return {
        ...draft,
        ...(draft.fields.length > 0 && { scale: undefined, unit: undefined, signed: undefined }),
        unknownAtReset,
        fields: report.mendNames(draft.fields),
      };
    };
    const hasWidths = rows.some(({ width }) => width);
    const blocks = [...sheet.blocks.values()].flatMap((block) => {
      const registers = this.#place([...block.registers.values()], hasWidths).map(finish);
      if (registers.length)
        return {
          ...block,
          size: extentOf(registers),
          registers: report.mendNames(withHints(registers, report)),
        };
      warn(block.line, `"${block.name}" is left out: it has no registers`);
      return [];
    });
    if (blocks.length === 0) fail(undefined, 'it has no register under its header');
    return blocks.map((block) => ({
      ...block,
      warnings: this.#doubts.length ? this.#doubts : undefined,
    }));
  }
}
