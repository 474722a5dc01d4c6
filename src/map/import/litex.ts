/** LiteX's csr.csv and csr.json, which list registers but no fields. */
import { messageOf } from '../../errors.js';
import { tryParseNumber } from '../../numbers.js';
import { type Behaviour, behaviourOf } from '../access.js';
import { type BlockModel, extentOf, type RegisterMap, type RegisterModel } from '../model.js';
import type { Report } from './report.js';

/** A line of the CSV. The JSON has the same four tables. */
interface Row {
  readonly kind: string;
  readonly name: string;
  readonly cells: readonly string[];
  readonly line?: number;
}

const USUAL_PAGE = 0x800;
const MAX_WORDS = 1024;

/** What LiteX's own cores do, which neither file says. */
const KNOWN: readonly (readonly [RegExp, Behaviour])[] = [
  [/(^|_)ev_pending$/, behaviourOf('w1c')],
  [/(^|_)rxtx$/, { read: 'modify', write: 'store' }],
  [/_storage_mem_data$/, { read: 'modify', write: 'ignore' }],
];

function rowsOfCsv(text: string): Row[] {
  return text.split('\n').flatMap((source, index) => {
    const [kind = '', name = '', ...cells] = source
      .split(/[,;\t]/)
      .map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
    return kind === '' || /^"?#/.test(kind) ? [] : { kind, name, cells, line: index + 1 };
  });
}

function rowsOfJson(text: string, report: Report): Row[] {
  let file: Record<string, unknown>;
  try {
    file = JSON.parse(text) as typeof file;
  } catch (error) {
    return report.fail(undefined, `not valid JSON: ${messageOf(error)}`);
  }
  const textOf = (value: unknown): string =>
    typeof value === 'number' || typeof value === 'string' ? String(value) : '';
  const table = (key: string, kind: string, columns: readonly string[]): Row[] =>
    Object.entries(file[key] ?? {}).map(([name, item]: [string, unknown]) => {
      const cells = columns.map((column) => (item as Record<string, unknown> | null)?.[column]);
      return { kind, name, cells: (columns.length ? cells : [item]).map(textOf) };
    });
  return [
    ...table('csr_bases', 'csr_base', []),
    ...table('csr_registers', 'csr_register', ['addr', 'size', 'type']),
    ...table('constants', 'constant', []),
    ...table('memories', 'memory_region', ['base', 'size', 'type']),
  ];
}

class Design {
  readonly #constants: Map<string, Row>;

  readonly #likelyBits: number;

  constructor(
    private readonly rows: readonly Row[],
    private readonly report: Report,
  ) {
    this.#constants = new Map(this.#table('constant').map((row) => [row.name.toLowerCase(), row]));
    // Every design has this register of 32 bits.
    this.#likelyBits = rows.find(({ name }) => name === 'ctrl_scratch')?.cells[1] === '4' ? 8 : 32;
  }

  #table(wanted: string): Row[] {
    return this.rows.filter(({ kind }) => kind === wanted);
  }

  #number({ name, cells, line }: Row, index: number): bigint {
    const text = cells[index] ?? '';
    return tryParseNumber(text) ?? this.report.fail(line, `${name}: "${text}" is not a number`);
  }

  #setting(name: string, choices?: readonly number[]): number | undefined {
    const row = this.#constants.get(`config_csr_${name}`);
    const value = row && Number(this.#number(row, 0));
    if (value === undefined || (choices?.includes(value) ?? value > 0)) return value;
    return this.report.fail(row?.line, `config_csr_${name} cannot be ${value}`);
  }

  /** A word takes four bytes of address, however few bits it carries. */
  #words(row: Row, base: Row): RegisterModel[] {
    const { name, line, cells } = row;
    const [start, count] = [
      this.#number(row, 0) - this.#number(base, 0),
      Number(this.#number(row, 1)),
    ];
    if (start < 0 || start >= 2 ** 32) this.report.fail(line, `${name} is not inside ${base.name}`);
    if (count > MAX_WORDS) this.report.fail(line, `${name} has over ${MAX_WORDS} words`);
    if (!['rw', 'ro', 'wo'].includes(cells[2] ?? ''))
      this.report.fail(line, `${name}: "${cells[2] ?? ''}" is not rw or ro`);
    this.report.spend(line, 2 * count);

    const bits = this.#setting('data_width', [8, 32]) ?? this.#likelyBits;
    const stride = (this.#setting('alignment', [32, 64]) ?? 32) / 8;
    const behaviour =
      KNOWN.find(([pattern]) => pattern.test(name))?.[1] ??
      behaviourOf(cells[2] as 'rw' | 'ro' | 'wo');
    const own = name.slice(base.name.length + 1);
    return Array.from({ length: count }, (_, i) => {
      const index = this.#constants.has('config_csr_ordering_little') ? i : count - 1 - i;
      return {
        name: count === 1 ? own : `${own}_${index}`,
        description:
          count === 1 ? undefined : `Bits ${(index + 1) * bits - 1}:${index * bits} of ${own}`,
        line,
        offset: Number(start) + i * stride,
        width: 32,
        reset: 0n,
        unknownAtReset: 0xffff_ffffn,
        ...behaviour,
        fields: bits === 32 ? [] : [{ name: 'value', lsb: 0, width: bits, ...behaviour }],
      };
    });
  }

  /** A register's base is the one with the longest name that starts its own. */
  cores(): BlockModel[] {
    const bases = new Map(
      this.#table('csr_base').map((row) => [row.name, { row, registers: [] as RegisterModel[] }]),
    );
    for (const row of this.#table('csr_register')) {
      let base;
      for (let end = row.name.length; !base && (end = row.name.lastIndexOf('_', end - 1)) > 0;)
        base = bases.get(row.name.slice(0, end));
      if (!base) this.report.fail(row.line, `${row.name} belongs to no csr_base`);
      base.registers.push(...this.#words(row, base.row));
    }
    const starts = [...bases.values()]
      .map(({ row }) => Number(this.#number(row, 0)))
      .sort((a, b) => a - b);
    const page = starts.reduce(
      (least, start, i) => Math.min(least, start - (starts[i - 1] ?? -Infinity) || least),
      USUAL_PAGE,
    );
    return [...bases.values()].map(({ row, registers }) => ({
      name: row.name,
      line: row.line,
      address: this.#number(row, 0),
      size: Math.max(page, extentOf(registers)),
      widths: [32],
      registers: this.report.mendNames(registers),
    }));
  }

  /** The region `csr` is the cores themselves, and a `linker` region is part of another. */
  memories(cores: readonly BlockModel[]): BlockModel[] {
    const taken = new Set(cores.map(({ name }) => name));
    return this.#table('memory_region')
      .filter(
        (row) =>
          row.name !== 'csr' && !row.cells[2]?.includes('linker') && this.#number(row, 1) > 0,
      )
      .map((row) => ({
        name: taken.has(row.name) ? `${row.name}_mem` : row.name,
        line: row.line,
        address: this.#number(row, 0),
        size: Number(this.#number(row, 1)),
        owner: row.cells[2]?.includes('io') ? undefined : 'memory',
        registers: [],
      }));
  }
}

export function importLitex(text: string, report: Report): RegisterMap {
  const rows = /^\s*\{/.test(text) ? rowsOfJson(text, report) : rowsOfCsv(text);
  for (const { kind, line } of rows) {
    if (!/^(csr_base|csr_register|constant|memory_region)$/.test(kind))
      report.warn(line, `a row of the kind "${kind}" is left out`);
  }
  const design = new Design(rows, report);
  const cores = design.cores();
  const blocks = [...cores, ...design.memories(cores)];
  if (blocks.length === 0) report.fail(undefined, 'it lists no core and no memory');
  return report.finish(blocks);
}
