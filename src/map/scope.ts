/** From the text of a REF to a register of an open board. */
import type { Bank } from '../bank/bank.js';
import { checkAligned } from '../bank/check.js';
import type { Width } from '../bank/types.js';
import { badInput } from '../errors.js';
import { hex, parseLength, parseSize, tryParseNumber, tryParseScaled } from '../numbers.js';
import { behaviourOf } from './access.js';
import type { OpenBoard } from './board.js';
import type { Frame } from './gate.js';
import { byName, findBlock, lookUp, tryLookUp } from './lookup.js';
import type { FieldModel } from './model.js';
import { PORT_BLOCK } from './ports.js';
import { type Reference, wholeField } from './references.js';
import type { Register } from './register.js';
import type { Site } from './site.js';

interface Found {
  readonly frame: Frame;
  readonly register: Register;
  readonly field?: FieldModel | undefined;
  /** The bits that it has, where those are fewer than a whole register's. */
  readonly span?: FieldModel | undefined;
  /** The path of the map's register that it is, if it is one. */
  readonly owner?: string | undefined;
}

function parseBits(
  text: string,
  parts: readonly string[],
  width: number,
): { lsb: number; width: number } {
  const [msb = 0, lsb = msb] = parts.map((part) => parseSize(part, 'bit'));
  if (parts.length > 2 || msb < lsb) throw badInput(`"${text}" must be REF:BIT or REF:HIGH:LOW`);
  if (msb >= width) throw badInput(`"${text}": a ${width}-bit register has no bit ${msb}`);
  return { lsb, width: msb - lsb + 1 };
}

/** A target and a map, as references see them. */
export class Scope {
  /** The block that a bare offset is in. Undefined if offsets count from the start of the target. */
  readonly rawBlock: Frame;

  /** `hasMap` is false if the board's map is not the user's own. */
  constructor(
    readonly board: OpenBoard,
    readonly hasMap = true,
  ) {
    this.rawBlock =
      board.target.layout === 'space' && !board.isBlockStated ? undefined : board.block;
  }

  /** Refuses a bare offset where the target needs a block. */
  checkRaw(): void {
    const { layout } = this.board.target;
    if ((layout === 'names' || layout === 'windows') && this.hasMap && !this.rawBlock) {
      throw badInput('an offset needs a block here: write BLOCK.OFFSET, or give --block');
    }
  }

  /** The bank that bare offsets are in. */
  rawBank(): Bank {
    this.checkRaw();
    return this.board.bankOf(this.rawBlock);
  }

  /** Some bits by offset follow the map's rules. A whole register by offset has only its byte order. */
  #atOffset(frame: Frame, offset: number, stated: Width | undefined, isWhole: boolean): Found {
    const { board } = this;
    const { gate, target } = board;
    const width =
      stated ??
      (this.hasMap ? gate.registerAt(frame, offset)?.model.width : undefined) ??
      target.width;
    if (!(target.addressing ?? (frame ?? board.block)?.addressing)) checkAligned(offset, width);

    const match = gate.registerAt(frame, offset, width);
    const site = (): Site => gate.site(frame, offset, width, isWhole ? 'raw' : 'bits', match);
    const name = hex(offset);
    const plain = { name, offset, width, reset: 0n, ...behaviourOf('rw'), fields: [] };
    const register =
      match && !isWhole
        ? board.place(frame, match.model, { path: match.path, offset, site })
        : board.place(
            frame,
            { ...plain, endian: match?.model.endian },
            { path: name, offset, site },
          );
    return { frame, register, owner: match?.path };
  }

  /** Whether the text is `OFFSET` or `BLOCK.OFFSET`. A name such as `4k` is still a name. */
  isOffset(path: string): boolean {
    const offset = path.slice(path.indexOf('.') + 1);
    if (tryParseNumber(offset) !== undefined) return true;
    const { map, block } = this.board;
    return tryParseScaled(offset) !== undefined && !tryLookUp(map, path, block);
  }

  #find(path: string, width: Width | undefined, isWhole: boolean): Found {
    const { board } = this;
    const [first = '', second, third] = path.split('.');
    const isPort =
      board.target.isDesign && first.toLowerCase() === PORT_BLOCK && third === undefined;
    const port = isPort && !byName(board.map.blocks, first) ? board.port(second ?? '') : undefined;
    if (port)
      return { frame: undefined, register: port, owner: port.path, span: port.model.fields[0] };
    const isOffset = this.isOffset(path);
    if ((isOffset && second === undefined) || board.map.blocks.length === 0) {
      if (/^[a-z_]\w*\./i.test(path))
        throw badInput(`"${path}" is a name, so it needs a map: give -m MAP`);
      this.checkRaw();
      return this.#atOffset(this.rawBlock, parseLength(path, 'offset'), width, isWhole);
    }
    if (/^\d/.test(path) && !path.includes('.') && !this.hasMap) parseLength(path, 'offset');
    if (isOffset && second !== undefined) {
      const block = findBlock(board.map, first);
      board.checkReaches(block);
      return this.#atOffset(block, parseLength(second, 'offset'), width, isWhole);
    }

    const { block, register: model, field } = lookUp(board.map, path, board.block);
    if (!model) {
      throw badInput(
        `${block.name} is a block; name a register, as in ${block.name}.${block.registers[0]?.name ?? '0x0'}`,
      );
    }
    if (width !== undefined && width !== model.width) {
      throw badInput(
        `${block.name}.${model.name} has ${model.width} bits, so -w ${width} does not apply`,
      );
    }
    board.checkReaches(block);
    const register = board.register(block, model);
    return { frame: block, register, field, owner: register.path };
  }

  /** `OFFSET`, `BLOCK.OFFSET` or `BLOCK.REGISTER`, each with optional `:HIGH[:LOW]`; or a field. */
  resolve(text: string, width?: Width): Reference {
    if (typeof text !== 'string') throw new TypeError('a reference is a string');
    const [path = '', ...bits] = text.split(':');
    const { frame, register, field, owner, span } = this.#find(path, width, bits.length === 0);
    const { model, offset } = register;
    const place = owner ?? `${frame?.name ?? ''}@${offset}/${model.width}`;
    if (field && bits.length)
      throw badInput(`"${text}": bits count from a register, not from a field`);
    if (field) return { text, register, field, isWhole: false, place };
    if (bits.length === 0)
      return { text, register, field: span ?? wholeField(model), isWhole: true, place };

    const unnamed = {
      name: '',
      ...parseBits(text, bits, (span ?? model).width),
      ...behaviourOf('rw'),
    };
    return { text, register, field: unnamed, isWhole: false, place };
  }
}
