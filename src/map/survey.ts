/** Which registers can be read without disturbing the hardware. */
import type { OpenBoard } from './board.js';
import { lookUp } from './lookup.js';
import { type BlockModel, lengthOf, type RegisterModel } from './model.js';
import type { Register } from './register.js';
import { hasReadEffect, isReadable } from './rules.js';

export interface Survey {
  readonly readable: Register[];
  readonly skipped: { readonly register: Register; readonly reason: string }[];
}

function reasonToSkip(
  register: RegisterModel,
  sensitive: readonly RegisterModel[],
  { addressing }: BlockModel,
): string | undefined {
  if (hasReadEffect(register)) return 'a read has side effects';
  if (!isReadable(register)) return 'write-only';
  const end = (item: RegisterModel): number => item.offset + lengthOf(item, addressing);
  const twin = sensitive.find(
    (other) => other.offset < end(register) && register.offset < end(other),
  );
  return twin && `a read has side effects on ${twin.name}, which shares its place`;
}

/** `names` are blocks and registers. With none, it takes all that the target reaches. */
export function survey(board: OpenBoard, names: readonly string[]): Survey {
  const whole = board.block ? [board.block] : board.map.blocks;
  const chosen: { block: BlockModel; register?: RegisterModel }[] = names.length
    ? names.map((name) => lookUp(board.map, name, board.block))
    : whole.map((block) => ({ block }));

  const result: Survey = { readable: [], skipped: [] };
  for (const { block, register: only } of chosen) {
    board.checkReaches(block);
    const sensitive = block.registers.filter(hasReadEffect);
    for (const model of only ? [only] : block.registers) {
      const register = board.register(block, model);
      const reason = reasonToSkip(model, sensitive, block);
      if (reason === undefined) result.readable.push(register);
      else result.skipped.push({ register, reason });
    }
  }
  return result;
}
