/** From the layouts that people use to one: a row for each field, and one for a register's own cells. */
import { hex } from '../../../numbers.js';
import { isBlank, isReserved, parseCellBits, parseCellNumber, type Radix } from './cells.js';
import type { Layout } from './columns.js';
import type { GridRow } from './grid.js';
import { headingsIn, likelyRolesOf, type Role, ROLES } from './headings.js';

export type Row = Record<Role, string> & { readonly line: number };

const EMPTY = Object.fromEntries(ROLES.map((role) => [role, ''])) as Record<Role, string>;
const BIT_ROLES = ['bits', 'lsb', 'msb', 'mask'] as const;

export const hasBits = (row: Row): boolean => BIT_ROLES.some((role) => !isBlank(row[role]));

/** An access that is merged over several rows holds for each. A reset value is then the register's. */
export function toRows(body: readonly GridRow[], { columns }: Layout): Row[] {
  const [access = -1, reset = -1] = [columns.get('access'), columns.get('reset')];
  let above = '';
  return body.map(({ cells, line, merged }, i) => {
    const row = { ...EMPTY, line };
    for (const [role, index] of columns) row[role] = cells[index] ?? '';
    if (merged?.[access] === 'above') row.access = above;
    above = row.access;
    if (
      row.reset &&
      body[i + 1]?.merged?.[reset] === 'above' &&
      body[i + 1]?.merged?.[columns.get('field') ?? -1] !== 'above'
    )
      [row.registerReset, row.reset] = [row.reset, ''];
    return row;
  });
}

/** What a line above a table, or between two, says of the block or the register that follows. */
export function readCaption({ cells }: GridRow): Partial<Record<Role, string>> {
  const parts = cells.flatMap((cell) => cell.split(/\s*[:：=]\s*/)).filter(Boolean);
  const said: Partial<Record<Role, string>> = {};
  for (const [i, part] of parts.entries()) {
    const [role] = /^base/i.test(part)
      ? ['address' as const]
      : (likelyRolesOf(part)[0] ??
        (/^(block|module|peripheral)( ?name)?$/i.test(part) ? ['block' as const] : []));
    const value = parts[i + 1];
    if (
      role &&
      value !== undefined &&
      (!['offset', 'address'].includes(role) || /^\S*\d/.test(value))
    )
      said[role === 'name' ? 'register' : role] ??= value;
  }
  const text = cells.join(' ');
  const [number, second] = text.match(/\b0x[\da-f_]+\b/gi) ?? [];
  const words =
    text
      .match(/\b[a-z_]\w*/gi)
      ?.filter((word) => !/^(at|register|reg|offset|address|addr|name)$/i.test(word)) ?? [];
  const name = words.find((word) => word.length > 1 && word === word.toUpperCase()) ?? words[0];
  if (
    number === undefined ||
    said.address !== undefined ||
    (second !== undefined && said.offset === undefined) ||
    (said.reset !== undefined && said.offset === undefined)
  )
    return said;
  return { ...(name !== undefined && { register: name }), offset: number, ...said };
}

/** For a sheet with a small table of fields under each register's caption. */
export function fromSections(layout: Layout): Row[] {
  const all = [...layout.titles, ...layout.body];
  const rows = toRows(all, layout);
  let caption: Partial<Record<Role, string>> = {};
  return all.flatMap((source, i) => {
    const row = rows[i] as Row;
    const isField =
      i >= layout.titles.length && typeof parseCellBits(row.bits || row.lsb) !== 'string';
    if (!isField) {
      if (
        headingsIn(source.cells) < headingsIn(layout.header.cells) ||
        source.cells.some((cell) => /0x/i.test(cell))
      ) {
        const said = readCaption(source);
        caption =
          said.offset !== undefined && caption.offset === undefined
            ? { ...said, ...caption }
            : { ...caption, ...said };
      }
      return [];
    }
    const { register = '', offset = '', reset = '', description = '' } = caption;
    caption = {};
    return {
      ...row,
      field: row.field || row.name,
      name: '',
      register,
      offset,
      registerReset: reset,
      registerDescription: description,
    };
  });
}

/** For a table with a column for each bit. `MODE[2:0]` takes three, and so does a merged cell. */
export function fromBitColumns(layout: Layout): Row[] {
  const rows = toRows(layout.body, layout);
  const places = [...layout.bits];
  const width = String(
    Math.max(8, 2 ** Math.ceil(Math.log2(Math.max(...layout.bits.values()) + 1))),
  );
  return layout.body.flatMap(({ cells, merged, line }, i) => {
    const fields: { field: string; from: number; to: number; room: number }[] = [];
    for (const [index, bit] of places) {
      const [, name = '', high, low = high] =
        /^(.*?)\s*(?:[[<(](\d+)(?:[:.-]+(\d+))?[\]>)])?$/.exec(
          (cells[index] ?? '').replace(/\s+\([^)]*\)$/, ''),
        ) ?? [];
      const last = fields.at(-1);
      const goesOn =
        name === '' ? merged?.[index] === 'left' || (last?.room ?? 0) > 0 : name === last?.field;
      if (last && goesOn && Math.abs(last.to - bit) === 1)
        Object.assign(last, { to: bit, room: last.room - 1 });
      else if (!isBlank(name) && !/^[01x]$/i.test(name))
        fields.push({
          field: name,
          from: bit,
          to: bit,
          // A phrase with nothing beside it was a merged cell.
          room:
            name.includes(' ') && high === undefined
              ? 64
              : Math.abs(Number(high ?? 0) - Number(low ?? 0)),
        });
    }
    const own = { ...(rows[i] as Row), width: cells.some(Boolean) && rows[i]?.offset ? width : '' };
    return [
      own,
      ...fields.map(({ field, from, to }) => ({ ...EMPTY, line, field, bits: `[${from}:${to}]` })),
    ];
  });
}

/** Leaves out headings between the rows, and the rows of a reserved stretch. */
export function withoutFiller(rows: readonly Row[]): Row[] {
  let isInReserved = false;
  return rows.filter((row) => {
    const filled = ROLES.filter((role) => row[role]);
    if (row.offset || row.register)
      isInReserved =
        isReserved(row.register) ||
        (!hasBits(row) && isReserved(row.name)) ||
        /^(\.\.\.|…)$/.test(row.offset);
    const [only = 'description'] = filled;
    const isHeading =
      filled.length === 1 &&
      (['register', 'name'].includes(only) ||
        (['offset', 'bits'].includes(only) && /[g-w]{2}/i.test(row[only])));
    const isSpan =
      !row.register &&
      !row.name &&
      !row.field &&
      !hasBits(row) &&
      /reserved|unused/i.test(row.description);
    return !isInReserved && !isHeading && !isSpan;
  });
}

/** One column of names is for registers and fields alike; and some tables name no registers at all. */
export function withNames(rows: readonly Row[], radix: Radix): Row[] {
  const hasNames = rows.some(({ register }) => register);
  const groups: Row[][] = [];
  let offset: string | undefined;
  for (const row of rows) {
    if (
      !groups.length ||
      row.register ||
      (row.offset && row.offset !== offset) ||
      (row.offset && row.name && !hasBits(row))
    )
      groups.push([]);
    offset = row.offset || offset;
    groups.at(-1)?.push(row);
  }
  return groups.flatMap((group) => {
    const [first, second] = group as [Row, Row?];
    const isOwnRow =
      !hasBits(first) ||
      (second !== undefined && !second.offset && /^\[?(7|15|31|63)\W+0\]?$/.test(first.bits));
    const number = parseCellNumber(first.offset, radix);
    const unnamed =
      first.offset && `reg_${typeof number === 'string' ? first.offset : hex(number).slice(2)}`;
    const register = hasNames
      ? first.register
      : (isOwnRow || !second ? first.name || first.field : '') || unnamed;
    return group.map((row) => {
      const isOwn = row === first && isOwnRow;
      return {
        ...row,
        register: row === first ? register : '',
        field: row.field || (isOwn ? '' : row.name),
        name: '',
      };
    });
  });
}

/** Cells that are about the register get a row of their own, before that of its first field. */
export function withOwnRows(rows: readonly Row[]): Row[] {
  return rows.flatMap((row) => {
    const {
      line,
      block,
      address,
      register,
      offset,
      width,
      registerAccess,
      registerReset,
      registerDescription,
    } = row;
    if (!registerAccess && !registerReset && !registerDescription) return row;
    const own = { access: registerAccess, reset: registerReset, description: registerDescription };
    return [{ ...EMPTY, line, block, address, register, offset, width, ...own }, row];
  });
}
