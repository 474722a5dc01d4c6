import type { Bank } from '../bank/bank.js';
import { checkAligned } from '../bank/check.js';
import type { Width } from '../bank/types.js';
import { badInput } from '../errors.js';
import { behaviourOf } from '../map/access.js';
import { isOneBank, type OpenBoard } from '../map/board.js';
import { findBlock, lookUp } from '../map/lookup.js';
import { type BlockModel, type FieldModel, lengthOf, type RegisterModel } from '../map/model.js';
import type { Register } from '../map/register.js';
import { writableBits } from '../map/rules.js';
import { hex, parseSize, tryParseNumber } from '../numbers.js';

/** What a REF names. */
export interface Reference {
  readonly text: string;
  readonly register: Register;
  /** The whole register, as a field, if `isWhole`. */
  readonly field: FieldModel;
  readonly isWhole: boolean;
  /** References with the same place are parts of one register. */
  readonly place: string;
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

/** A target and a map, as one command sees them. */
export class Scope {
  readonly hasMap: boolean;
  /** The block that a bare offset is in. Undefined if offsets count from the start of the target. */
  readonly #rawBlock: BlockModel | undefined;

  constructor(
    readonly board: OpenBoard,
    { hasMap, hasBlock }: { hasMap: boolean; hasBlock: boolean },
  ) {
    this.hasMap = hasMap;
    const isSpace = board.target.kind === 'file' || board.target.kind === 'sim';
    this.#rawBlock = isSpace && !hasBlock ? undefined : board.block;
  }

  #checkRaw(): void {
    const { target } = this.board;
    const isBare = (target.kind === 'dev' || target.kind === 'mem') && !isOneBank(target);
    if (isBare && this.hasMap && !this.#rawBlock) {
      throw badInput('an offset needs a block here: write BLOCK.OFFSET, or give --block');
    }
  }

  /** The bank that bare offsets are in. */
  rawBank(): Bank {
    this.#checkRaw();
    return this.board.bankOf(this.#rawBlock);
  }

  /** The map's registers that a range of bare offsets touches. */
  registersIn(
    offset: number,
    length: number,
    block = this.#rawBlock,
  ): { path: string; model: RegisterModel; at: number }[] {
    return (block ? [block] : this.board.map.blocks).flatMap(
      ({ name, address, registers, addressing }) =>
        registers
          .map((model) => ({
            path: `${name}.${model.name}`,
            model,
            at: model.offset + (block ? 0 : Number(address)),
          }))
          .filter(
            ({ at, model }) => at < offset + length && offset < at + lengthOf(model, addressing),
          ),
    );
  }

  /** Writing some bits by offset follows the map's rules too. A whole register by offset is raw. */
  #atOffset(
    offset: number,
    block: BlockModel | undefined,
    stated: Width | undefined,
    isWhole: boolean,
  ): Register {
    const known = this.registersIn(offset, 1, block).filter(({ at }) => at === offset);
    const match = known.find(({ model }) => writableBits(model)) ?? known[0];
    const { board } = this;
    const usual = board.target.kind === 'i2c' ? (board.target.width ?? 8) : 32;
    const width = stated ?? (this.hasMap ? match?.model.width : undefined) ?? usual;
    const isChip = board.target.kind === 'i2c' || (block ?? board.block)?.addressing !== undefined;
    if (!isChip) checkAligned(offset, width);
    if (!isWhole && match?.model.width === width)
      return board.register(block, match.model, match.path, offset);

    const name = hex(offset);
    return board.register(
      block,
      { name, offset, width, reset: 0n, ...behaviourOf('rw'), fields: [] },
      name,
    );
  }

  #find(
    path: string,
    width: Width | undefined,
    isWhole: boolean,
  ): { block?: BlockModel; register: Register; field?: FieldModel } {
    const { board } = this;
    const [first = '', second = '', third] = path.split('.');
    if (tryParseNumber(path) !== undefined || board.map.blocks.length === 0) {
      if (/^[a-z_]\w*\./i.test(path))
        throw badInput(`"${path}" is a name, so it needs a map: give -m MAP`);
      this.#checkRaw();
      const block = this.#rawBlock;
      return { block, register: this.#atOffset(parseSize(path, 'offset'), block, width, isWhole) };
    }
    if (/^\d/.test(path) && !path.includes('.') && !this.hasMap) parseSize(path, 'offset');
    if (third === undefined && tryParseNumber(second) !== undefined) {
      const block = findBlock(board.map, first);
      board.checkReaches(block);
      return {
        block,
        register: this.#atOffset(parseSize(second, 'offset'), block, width, isWhole),
      };
    }

    const { block, register, field } = lookUp(board.map, path, board.block);
    if (!register) {
      throw badInput(
        `${block.name} is a block; name a register, as in ${block.name}.${block.registers[0]?.name ?? '0x0'}`,
      );
    }
    if (width !== undefined && width !== register.width) {
      throw badInput(
        `${block.name}.${register.name} has ${register.width} bits, so -w ${width} does not apply`,
      );
    }
    board.checkReaches(block);
    return { block, register: board.register(block, register), field };
  }

  /** `OFFSET`, `BLOCK.OFFSET` or `BLOCK.REGISTER`, each with optional `:HIGH[:LOW]`; or a field. */
  resolve(text: string, width?: Width): Reference {
    const [path = '', ...bits] = text.split(':');
    const { block, register, field } = this.#find(path, width, bits.length === 0);
    const { model } = register;
    const place = `${block?.name ?? ''}.${model.name}@${register.offset}/${model.width}`;
    if (field && bits.length)
      throw badInput(`"${text}": bits count from a register, not from a field`);
    if (field) return { text, register, field, isWhole: false, place };

    const range = bits.length ? parseBits(text, bits, model.width) : { lsb: 0, width: model.width };
    const unnamed = { name: '', ...range, ...behaviourOf('rw') };
    return { text, register, field: unnamed, isWhole: bits.length === 0, place };
  }
}
