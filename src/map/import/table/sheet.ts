/** Builds blocks from rows: one for each field. A row with no field describes its register. */
import { WIDTHS } from '../../../bank/types.js';
import { bitMask, hex } from '../../../numbers.js';
import { type Behaviour, behaviourOf, describeBehaviour, readHasEffect } from '../../access.js';
import { bitRange, type FieldModel, nameKey, type RegisterModel } from '../../model.js';
import { describe } from '../report.js';
import {
  isBlank,
  isReserved,
  parseCellAccess,
  parseCellBits,
  parseCellEffect,
  parseCellNumber,
  parseCellReset,
} from './cells.js';
import type { Fail } from './columns.js';
import type { Role } from './headings.js';
import type { Radixes } from './numbering.js';
import { hasBits, type Row } from './reshape.js';

type Mutable<T> = { -readonly [K in keyof T]: T[K] };
type Access = Behaviour & Pick<FieldModel, 'warnings'>;
export type RegisterDraft = Mutable<RegisterModel> & { fields: FieldModel[] };

interface BlockDraft {
  readonly name: string;
  readonly line: number;
  readonly address: bigint | undefined;
  description?: string | undefined;
  readonly registers: Map<string, RegisterDraft>;
}

export interface Settings {
  /** For rows that name no block. */
  readonly name: string;
  readonly radixes: Radixes;
  readonly fail: Fail;
  readonly warn: (line: number, text: string) => void;
  /** Gives a warning to put on an item. */
  readonly attach: (line: number, text: string) => string;
}

const acts = (bits: Behaviour): boolean =>
  readHasEffect(bits) || !['store', 'ignore'].includes(bits.write);

export class Sheet {
  readonly blocks = new Map<string, BlockDraft>();
  /** The bits of each register whose reset value is given. */
  readonly known = new Map<RegisterDraft, bigint>();
  #block: BlockDraft | undefined;
  #register: RegisterDraft | undefined;
  /** The last access that was stated. */
  #above: (Behaviour & { line: number }) | undefined;
  /** The registers that state an access of their own. */
  readonly #described = new Set<RegisterDraft>();
  /** Rows that have bits, but no field's name. */
  readonly #nameless = new Map<RegisterDraft, FieldModel[]>();

  constructor(private readonly settings: Settings) {}

  #fail(row: Row, text: string): never {
    return this.settings.fail(row.line, `row ${row.line}: ${text}`);
  }

  #cell<T>(row: Row, role: Role, parse: (text: string) => T | string): T | undefined {
    if (isBlank(row[role])) return undefined;
    const value = parse(row[role]);
    return typeof value === 'string' ? this.#fail(row, `${role} "${row[role]}": ${value}`) : value;
  }

  #number(row: Row, role: Role): bigint | undefined {
    const radix =
      role in this.settings.radixes ? this.settings.radixes[role as keyof Radixes] : undefined;
    return this.#cell(row, role, (text) => parseCellNumber(text.replace(/ ?bits?$/i, ''), radix));
  }

  /** Saving as CSV empties all but the top of a merged cell, so a blank may mean the same as above. */
  #access(row: Row, register: RegisterDraft, name: string): Access {
    const doubt = (text: string): string[] => [
      this.settings.attach(row.line, `row ${row.line}: ${text}`),
    ];
    const stated = this.#cell(row, 'access', parseCellAccess);
    if (stated) {
      this.#above = { ...stated, line: row.line };
      if (!/^rs$/i.test(row.access)) return stated;
      const text = `RS is taken as w1s; if it means that a read sets the bits, patch ${name} with "read: set"`;
      return { ...stated, warnings: doubt(text) };
    }
    const above = this.#above;
    const isMerged = above && acts(above) && !this.#described.has(register) && row.access === '';
    if (!isMerged) return { read: register.read, write: register.write };

    const cause = `${name} has no access, but row ${above.line} has ${describeBehaviour(above)}`;
    if (above.line < (register.line ?? 0))
      return {
        ...behaviourOf('rw'),
        warnings: doubt(`${cause}; it is taken as rw, so fill in the cell if that was merged`),
      };
    const warnings = doubt(`${cause}; it is taken as the same, as in a merged cell`);
    return { read: above.read, write: above.write, warnings };
  }

  /** A side effect in a column of its own holds, whatever the access is taken to be. */
  #behaviour(row: Row, register: RegisterDraft, name: string): Access {
    return {
      ...this.#access(row, register, name),
      ...this.#cell(row, 'onRead', parseCellEffect('read')),
      ...this.#cell(row, 'onWrite', parseCellEffect('write')),
    };
  }

  #enterBlock(row: Row): BlockDraft {
    const name = row.block || (this.#block?.name ?? this.settings.name);
    const address = this.#number(row, 'address');
    let block = this.blocks.get(nameKey(name));
    if (!block) {
      block = {
        name,
        line: row.line,
        address: address ?? this.#block?.address,
        registers: new Map(),
      };
      if (address === undefined && this.#block)
        this.settings.warn(
          row.line,
          `${name} has no address, so it takes that of ${this.#block.name}`,
        );
      this.blocks.set(nameKey(name), block);
    } else if (address !== undefined && address !== (block.address ?? 0n)) {
      this.#fail(
        row,
        `${name} is at ${hex(block.address ?? 0n)} in row ${block.line}, not ${hex(address)}`,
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
    const stated = this.#number(row, 'offset');
    if (stated !== undefined && stated >= 2 ** 48)
      this.#fail(row, `the offset ${row.offset} is too large`);
    const bits = this.#number(row, 'width');

    let register = block.registers.get(nameKey(name));
    if (!register) {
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
      if (stated === undefined && above)
        register.warnings = [
          this.settings.attach(
            row.line,
            `${name} has no offset, so it takes that of ${above.name}`,
          ),
        ];
      block.registers.set(nameKey(name), register);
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

  #range(row: Row): { lsb: number; width: number } | undefined {
    const [range, mask] = [this.#cell(row, 'bits', parseCellBits), this.#number(row, 'mask')];
    const [low, high, length] = (['lsb', 'msb', 'length'] as const)
      .map((role) => this.#number(row, role))
      .map((n) => (n === undefined ? n : Number(n)));
    if (range && range.width > 1) return range;
    const lsb = range?.lsb ?? low;
    if (lsb !== undefined && high !== undefined)
      return { lsb: Math.min(lsb, high), width: Math.abs(high - lsb) + 1 };
    if (length === 0) this.#fail(row, 'a field cannot have 0 bits');
    if (lsb !== undefined || high !== undefined)
      return { lsb: lsb ?? Math.max(0, (high ?? 0) + 1 - (length ?? 1)), width: length ?? 1 };
    if (!mask) return undefined;
    const [, ones = '', zeros = ''] =
      /^(1+)(0*)$/.exec(mask.toString(2)) ?? this.#fail(row, `the mask ${row.mask} has a gap`);
    return { lsb: zeros.length, width: ones.length };
  }

  #addBits(row: Row, register: RegisterDraft): void {
    const range = this.#range(row);
    const isField = !isBlank(row.field);
    if (isField && !range) this.#fail(row, `the field ${row.field} has no bits`);
    const { lsb, width } = range ?? { lsb: 0, width: register.width };
    if (lsb + width > register.width)
      this.#fail(row, `bit ${lsb + width - 1} is outside a register of ${register.width} bits`);

    const reset = this.#cell(row, 'reset', (text) =>
      parseCellReset(text, this.settings.radixes.reset, width),
    )?.value;
    if ((reset ?? 0n) >> BigInt(width))
      this.#fail(row, `the reset value ${row.reset} does not fit in ${width} bits`);
    register.reset |= (reset ?? 0n) << BigInt(lsb);
    if (reset !== undefined)
      this.known.set(register, (this.known.get(register) ?? 0n) | bitMask(width, lsb));

    if (isReserved(row.field)) return;
    const name = isField ? `${register.name}.${row.field}` : register.name;
    const isOwn = !isField && width === register.width;
    const scale = this.#cell(
      row,
      'scale',
      (text) => Number(text) || 'write a number such as 0.001',
    );
    const signed = /^(y|yes|true|1|x|signed)$/i.test(row.signed) || undefined;
    const quantity = { signed, scale, unit: isBlank(row.unit) ? undefined : describe(row.unit) };
    if (isOwn) {
      const { warnings, ...behaviour } = this.#behaviour(row, register, name);
      if (row.access) this.#described.add(register);
      Object.assign(register, behaviour, {
        description: describe(row.description) ?? register.description,
      });
      if (row.scale || row.unit || signed) Object.assign(register, quantity);
      if (warnings) register.warnings = [...(register.warnings ?? []), ...warnings];
    } else if (!isField) {
      const bits = { name: `bits_${lsb + width - 1}_${lsb}`, line: row.line, lsb, width };
      const field = {
        ...bits,
        description: describe(row.description),
        ...this.#behaviour(row, register, name),
      };
      this.#nameless.set(register, [...(this.#nameless.get(register) ?? []), field]);
    } else if (register.fields.some((field) => nameKey(field.name) === nameKey(row.field))) {
      this.#fail(row, `${register.name} already has a field ${row.field}`);
    } else {
      register.fields.push({
        name: row.field,
        line: row.line,
        lsb,
        width,
        description: describe(row.description),
        ...this.#behaviour(row, register, name),
        ...quantity,
      });
    }
  }

  /** Such a row speaks for its register if it is alone. Beside fields it is reserved, unless it acts. */
  placeNameless(): void {
    for (const [register, rows] of this.#nameless) {
      const [{ read, write, description, warnings }] = rows as [FieldModel];
      if (rows.length === 1 && register.fields.length === 0 && !this.#described.has(register)) {
        Object.assign(register, { read, write, description: register.description ?? description });
        if (warnings) register.warnings = [...(register.warnings ?? []), ...warnings];
        continue;
      }
      for (const row of rows) {
        if (acts(row)) register.fields.push(row);
        else
          this.settings.warn(
            row.line ?? 0,
            `bits ${bitRange(row)} have no field name, so they count as reserved`,
          );
      }
    }
  }

  add(row: Row): void {
    if (row.register || row.offset || row.field || row.bits || hasBits(row)) {
      this.#addBits(row, this.#enterRegister(row, this.#enterBlock(row)));
    } else if (row.block || row.address) {
      this.#enterBlock(row).description ??= describe(row.description);
    } else {
      this.settings.warn(row.line, 'this row is left out: it names no block, register or field');
    }
  }
}
