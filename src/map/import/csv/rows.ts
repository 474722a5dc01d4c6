/** A spreadsheet with a row for each field. A row with no field describes its register. */
import { WIDTHS } from '../../../bank/types.js';
import { hex } from '../../../numbers.js';
import { type Behaviour, behaviourOf } from '../../access.js';
import {
  type BlockModel,
  extentOf,
  type FieldModel,
  type RegisterMap,
  type RegisterModel,
} from '../../model.js';
import { describe, type Report } from '../report.js';
import { isBlank, parseCellAccess, parseCellBits, parseCellNumber } from './cells.js';
import { type Column, readTable, type Row } from './table.js';

type Mutable<T> = { -readonly [K in keyof T]: T[K] };
type RegisterDraft = Mutable<RegisterModel> & { fields: FieldModel[] };

interface BlockDraft {
  readonly name: string;
  readonly line: number;
  readonly address: bigint;
  description?: string | undefined;
  readonly registers: Map<string, RegisterDraft>;
}

const RESERVED = /^\(?(reserved|rsvd|unused)\)?$/i;

class Sheet {
  readonly blocks = new Map<string, BlockDraft>();
  #block: BlockDraft | undefined;
  #register: RegisterDraft | undefined;

  constructor(private readonly report: Report) {}

  #fail(row: Row, text: string): never {
    return this.report.fail(row.line, `row ${row.line}: ${text}`);
  }

  #cell<T>(row: Row, column: Column, parse: (text: string) => T | string): T | undefined {
    if (isBlank(row[column])) return undefined;
    const value = parse(row[column]);
    return typeof value === 'string'
      ? this.#fail(row, `${column} "${row[column]}": ${value}`)
      : value;
  }

  #behaviour(row: Row, { read, write }: Behaviour): Behaviour {
    const stated = this.#cell(row, 'access', parseCellAccess);
    return stated ? behaviourOf(stated.access) : { read, write };
  }

  #enterBlock(row: Row): BlockDraft {
    const name = row.block || (this.#block?.name ?? 'registers');
    const address = this.#cell(row, 'address', parseCellNumber);
    let block = this.blocks.get(name.toLowerCase());
    if (!block) {
      block = {
        name,
        line: row.line,
        address: address ?? this.#block?.address ?? 0n,
        registers: new Map(),
      };
      if (address === undefined && this.#block) {
        this.report.warn(
          row.line,
          `${name} has no address, so it takes that of ${this.#block.name}`,
        );
      }
      this.blocks.set(name.toLowerCase(), block);
    } else if (address !== undefined && address !== block.address) {
      this.#fail(
        row,
        `${name} is at ${hex(block.address)} in row ${block.line}, not ${hex(address)}`,
      );
    }
    if (block !== this.#block && !row.register && !row.field && !row.bits)
      this.#register = undefined;
    return (this.#block = block);
  }

  #enterRegister(row: Row, block: BlockDraft): RegisterDraft {
    const above = this.#register;
    const name =
      row.register || (above?.name ?? this.#fail(row, 'no register is named in or above it'));
    const stated = this.#cell(row, 'offset', parseCellNumber);
    if (stated !== undefined && stated >= 2 ** 48)
      this.#fail(row, `the offset ${row.offset} is too large`);
    const bits = this.#cell(row, 'width', parseCellNumber);

    let register = block.registers.get(name.toLowerCase());
    if (!register) {
      if (stated === undefined && above) {
        this.report.warn(row.line, `${name} has no offset, so it takes that of ${above.name}`);
      }
      const offset = Number(stated ?? above?.offset ?? this.#fail(row, `${name} has no offset`));
      const width =
        WIDTHS.find((item) => BigInt(item) === (bits ?? 32n)) ??
        this.#fail(row, "a register's width is 8, 16, 32 or 64");
      register = {
        name,
        line: row.line,
        offset,
        width,
        reset: 0n,
        ...behaviourOf('rw'),
        fields: [],
      };
      block.registers.set(name.toLowerCase(), register);
    } else if (stated !== undefined && stated !== BigInt(register.offset)) {
      this.#fail(
        row,
        `${name} is at ${hex(register.offset)} in row ${register.line ?? 0}, not ${hex(stated)}`,
      );
    } else if (bits !== undefined && bits !== BigInt(register.width)) {
      this.#fail(row, `"width" is the register's, and ${name} has ${register.width} bits`);
    }
    return (this.#register = register);
  }

  #addBits(row: Row, register: RegisterDraft): void {
    const range = this.#cell(row, 'bits', parseCellBits);
    const isField = !isBlank(row.field);
    if (isField && !range) this.#fail(row, `the field ${row.field} has no bits`);
    const { lsb, width } = range ?? { lsb: 0, width: register.width };
    if (lsb + width > register.width) {
      this.#fail(row, `bit ${lsb + width - 1} is outside a register of ${register.width} bits`);
    }

    const reset = this.#cell(row, 'reset', parseCellNumber) ?? 0n;
    if (reset >> BigInt(width))
      this.#fail(row, `the reset value ${row.reset} does not fit in ${width} bits`);
    register.reset |= reset << BigInt(lsb);

    if (RESERVED.test(row.field)) return;
    const common = { description: describe(row.description), ...this.#behaviour(row, register) };
    if (!isField && width === register.width) {
      Object.assign(register, common, { description: common.description ?? register.description });
    } else if (!isField) {
      this.report.warn(row.line, `bits ${row.bits} have no field name, so they count as reserved`);
    } else if (register.fields.some(({ name }) => name.toLowerCase() === row.field.toLowerCase())) {
      this.#fail(row, `${register.name} already has a field ${row.field}`);
    } else {
      register.fields.push({ name: row.field, line: row.line, lsb, width, ...common });
    }
  }

  add(row: Row): void {
    this.report.spend(row.line, 1);
    if ([row.register, row.offset, row.field, row.bits].some(Boolean)) {
      this.#addBits(row, this.#enterRegister(row, this.#enterBlock(row)));
    } else if (row.block || row.address) {
      const block = this.#enterBlock(row);
      block.description ??= describe(row.description);
    } else {
      this.report.warn(row.line, 'this row is left out: it names no block, register or field');
    }
  }
}

export function importCsv(text: string, report: Report): RegisterMap {
  const sheet = new Sheet(report);
  for (const row of readTable(text, report)) sheet.add(row);

  const blocks = [...sheet.blocks.values()].flatMap((block): BlockModel[] => {
    const drafts = [...block.registers.values()].map((item) => ({
      ...item,
      fields: report.mendNames(item.fields),
    }));
    if (drafts.length)
      return [{ ...block, size: extentOf(drafts), registers: report.mendNames(drafts) }];
    report.warn(block.line, `"${block.name}" is left out: it has no registers`);
    return [];
  });
  return blocks.length
    ? report.finish(blocks)
    : report.fail(undefined, 'it has no register under its header');
}
