/** Decides which column of a table has what. */
import { suggest } from '../../../text.js';
import type { LoadOptions } from '../options.js';
import {
  isBlank,
  parseCellAccess,
  parseCellBits,
  parseCellNumber,
  parseCellReset,
} from './cells.js';
import { type Grid, type GridRow, indexOfLetter, letterOf } from './grid.js';
import {
  bitOf,
  findHeader,
  likelyRolesOf,
  type Role,
  ROLES,
  sureRoleOf,
  TITLE_LINES,
} from './headings.js';

export interface Layout {
  readonly titles: readonly GridRow[];
  readonly header: GridRow;
  readonly body: readonly GridRow[];
  readonly columns: Map<Role, number>;
  /** In a table with a column for each bit: the column, and its bit. */
  readonly bits: ReadonlyMap<number, number>;
}

export type Fail = (line: number | undefined, text: string) => never;

const isNumber = (cell: string): boolean =>
  typeof parseCellNumber(cell, 'hex') !== 'string' && /\d|^[a-f]{1,2}$/i.test(cell);
const isSmall = (cell: string): boolean => /^\d{1,3}(\.0)?( ?bits?)?$/i.test(cell);
const isAccess = (cell: string): boolean => typeof parseCellAccess(cell) !== 'string';
const isReset = (cell: string): boolean => typeof parseCellReset(cell, 'hex') !== 'string';
const isWord = (cell: string): boolean => /^[^\d[]/.test(cell) || /[g-w]/i.test(cell);

const CONTENT: Partial<Record<Role, (cell: string) => boolean>> = {
  address: isNumber,
  offset: isNumber,
  mask: isNumber,
  register: isWord,
  field: isWord,
  name: isWord,
  lsb: isSmall,
  msb: isSmall,
  length: isSmall,
  width: isSmall,
  access: isAccess,
  registerAccess: isAccess,
  reset: isReset,
  registerReset: isReset,
  bits: (cell) => typeof parseCellBits(cell) !== 'string',
  scale: (cell) => Number.isFinite(Number(cell)),
};

const OF_REGISTER: Partial<Record<Role, Role>> = {
  access: 'registerAccess',
  reset: 'registerReset',
  description: 'registerDescription',
};
const plain = (text: string): string => text.toLowerCase().replace(/[\s_]+/g, '');

/** Each is a role and a heading, a letter or a number; or `none`. A bare list names the columns in order. */
function wishesOf(columns: LoadOptions['columns'], fail: Fail): [Role, string][] {
  const pairs =
    typeof columns === 'object'
      ? Object.entries(columns)
      : (columns?.split(',') ?? []).map(
          (part, i) => /^([^=]*)=(.*)$/s.exec(part)?.slice(1) ?? [part, String(i + 1)],
        );
  return pairs.flatMap(([left = '', right = '']) => {
    if (/^\s*-?\s*$/.test(left)) return [];
    const roleOf = (word: string): Role | undefined =>
      ROLES.find((name) => name.toLowerCase() === plain(word));
    const [role, column] = roleOf(left) ? [roleOf(left), right] : [roleOf(right), left];
    const hint = suggest(left.trim(), ROLES) || `; they are ${ROLES.join(', ')}`;
    return [
      [
        role ?? fail(undefined, `--columns: "${left.trim()}" is not a kind of column${hint}`),
        column.trim(),
      ],
    ];
  });
}

function columnNamed(text: string, headings: readonly string[]): number | undefined {
  const index = headings.findIndex((heading) => plain(heading) === plain(text));
  if (index >= 0) return index;
  if (/^[1-9]\d?$/.test(text)) return Number(text) - 1;
  return /^([a-z]|[A-C][A-Z])$/.test(text.length === 1 ? text.toLowerCase() : text)
    ? indexOfLetter(text)
    : undefined;
}

function headerIndexOf(
  rows: readonly GridRow[],
  wishes: readonly [Role, string][],
): number | undefined {
  const top = rows.slice(0, TITLE_LINES).map(({ cells }) => cells);
  const named = top.findIndex((cells) =>
    wishes.some(([, text]) => text.length > 1 && cells.some((cell) => plain(cell) === plain(text))),
  );
  if (named >= 0 && !wishes.every(([, text]) => /^\d+$/.test(text))) return named;
  const found = findHeader(top);
  const offset = columnNamed(wishes.find(([role]) => role === 'offset')?.[1] ?? '', []);
  if (found !== undefined || offset === undefined) return found;
  // What is above the first offset is the header, if anything is.
  return (
    Math.max(
      0,
      top.findIndex((cells) => /^(0x)?\d/i.test(cells[offset] ?? '')),
    ) - 1
  );
}

class Chooser {
  readonly columns = new Map<Role, number>();
  readonly #barred = new Set<Role>();

  constructor(
    private readonly headings: readonly string[],
    private readonly body: readonly GridRow[],
    private readonly taken: Set<number>,
  ) {}

  take(role: Role, index: number | undefined): void {
    if (index === undefined) this.#barred.add(role);
    else {
      this.columns.set(role, index);
      this.taken.add(index);
    }
  }

  isFree(role: Role, index: number): boolean {
    return !this.columns.has(role) && !this.#barred.has(role) && !this.taken.has(index);
  }

  agrees(role: Role, index: number): boolean {
    const cells = this.body
      .slice(0, 500)
      .map((row) => row.cells[index] ?? '')
      .filter((cell) => !isBlank(cell) && cell !== this.headings[index]);
    return (
      cells.length > 0 && cells.filter(CONTENT[role] ?? (() => true)).length >= 0.5 * cells.length
    );
  }

  /** Where a heading comes twice, the one on the left is the register's. */
  #roleAt(role: Role, index: number): Role {
    const ofRegister = OF_REGISTER[role];
    if (!ofRegister) return role;
    const names = this.headings.flatMap((heading, i) =>
      likelyRolesOf(heading).some(([other]) => ['field', 'bits', 'lsb', 'name'].includes(other))
        ? i
        : [],
    );
    const rivals = this.headings.flatMap((heading, i) =>
      i > index && likelyRolesOf(heading).some(([other]) => other === role) && this.agrees(role, i)
        ? i
        : [],
    );
    const isLeft = rivals.some((rival) => names.some((name) => index < name && name < rival));
    return isLeft ? ofRegister : role;
  }

  takeSure(checksContent: boolean): void {
    for (const [index, heading] of this.headings.entries()) {
      const sure = sureRoleOf(heading);
      const role = sure && checksContent ? this.#roleAt(sure, index) : sure;
      const isOffset = checksContent && role === 'address' && !/base|block/i.test(heading);
      const isDoubtful =
        checksContent &&
        role &&
        ['register', 'field', 'offset', 'bits'].includes(role) &&
        !this.agrees(role, index) &&
        likelyRolesOf(heading).length > 1;
      if (role && !isOffset && !isDoubtful && this.isFree(role, index)) this.take(role, index);
    }
  }

  takeLikely(roles: readonly Role[]): void {
    const all = this.headings.flatMap((heading, index) =>
      likelyRolesOf(heading).map(([role, rank]) => ({ role, rank, index })),
    );
    all.sort((a, b) => ROLES.indexOf(a.role) - ROLES.indexOf(b.role) || a.rank - b.rank);
    for (const { role: likely, index } of all.filter(({ role }) => roles.includes(role))) {
      const own = this.#roleAt(likely, index);
      const role = own === 'name' ? this.#roleOfName(index) : own;
      if (this.isFree(role, index) && this.agrees(role, index)) this.take(role, index);
    }
  }

  #roleOfName(index: number): Role {
    const hasBits = (['bits', 'lsb', 'mask'] as const).some((role) => this.columns.has(role));
    if (this.columns.has('register')) return hasBits ? 'field' : 'description';
    const hasTwin = this.headings.some(
      (heading, i) => i > index && plain(heading) === plain(this.headings[index] ?? ''),
    );
    return !hasBits || hasTwin || this.columns.has('field') ? 'register' : 'name';
  }
}

/** How far to go by guesses: not at all; only to fill gaps around sure headings; or all the way. */
export type Freedom = 'none' | 'careful' | 'full';

const GAPS: readonly Role[] = [
  'field',
  'lsb',
  'msb',
  'bits',
  'length',
  'access',
  'onRead',
  'onWrite',
  'reset',
  'description',
  'scale',
  'unit',
  'signed',
  'name',
];

export function findLayout(
  { rows }: Grid,
  options: LoadOptions,
  freedom: Freedom,
  fail: Fail,
): Layout | undefined {
  const wishes = wishesOf(options.columns, fail);
  const at = headerIndexOf(rows, wishes);
  if (at === undefined) return undefined;
  const header = rows[at] ?? { line: 1, cells: [] };
  const body = rows.slice(at + 1);
  const bits = new Map(
    header.cells.flatMap((heading, i) => {
      const bit = bitOf(heading);
      return bit === undefined ? [] : [[i, bit] as const];
    }),
  );
  if (bits.size < 4 || freedom !== 'full') bits.clear();

  const chooser = new Chooser(header.cells, body, new Set(bits.keys()));
  for (const [role, text] of wishes) {
    const hint = suggest(text, header.cells.filter(Boolean));
    chooser.take(
      role,
      /^(none|-)$/i.test(text)
        ? undefined
        : (columnNamed(text, header.cells) ??
            fail(header.line, `--columns: there is no column "${text}"${hint}`)),
    );
  }
  chooser.takeSure(freedom === 'full');
  if (freedom !== 'none') chooser.takeLikely(freedom === 'full' ? ROLES : GAPS);
  const address = header.cells.findIndex((heading) => sureRoleOf(heading) === 'address');
  if (address >= 0 && chooser.isFree('address', address)) chooser.take('address', address);
  return { titles: rows.slice(0, Math.max(at, 0)), header, body, columns: chooser.columns, bits };
}

export const columnLabel = ({ header }: Layout, index: number): string =>
  header.cells[index] ? `"${header.cells[index]}"` : `column ${letterOf(index)}`;

export function unusedColumns({ header, columns, bits }: Layout): number[] {
  const used = new Set([...columns.values(), ...bits.keys()]);
  return header.cells.flatMap((heading, index) => (heading && !used.has(index) ? index : []));
}

/** Ends a refusal. */
export function describeLayout(layout: Layout): string {
  const known = [...layout.columns].map(
    ([role, index]) => `${columnLabel(layout, index)} as ${role}`,
  );
  const unused = unusedColumns(layout).map((index) => columnLabel(layout, index));
  const example = layout.header.cells[unusedColumns(layout)[0] ?? -1] ?? 'B';
  const role =
    (['offset', 'register', 'bits', 'field', 'access'] as const).find(
      (name) => !layout.columns.has(name),
    ) ?? 'reset';
  return (
    `It took ${known.join(', ') || 'no column'}${unused.length ? `, and not ${unused.join(', ')}` : ''}. ` +
    `Name the columns with --columns, as in --columns "${role}=${example}"`
  );
}
