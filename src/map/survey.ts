/** Which registers can be read without disturbing the hardware. */
import type { OpenBoard } from './board.js';
import { type Found, lookUp } from './lookup.js';
import type { Register } from './register.js';
import { isReadable } from './rules.js';

export interface Survey {
  readonly readable: Register[];
  readonly skipped: { readonly register: Register; readonly reason: string }[];
}

/** `names` are blocks and registers. With none, it takes all that the target reaches. */
export function survey(board: OpenBoard, names: readonly string[]): Survey {
  const whole = board.block ? [board.block] : board.map.blocks;
  const chosen: Found[] = names.length
    ? names.map((name) => lookUp(board.map, name, board.block))
    : whole.map((block) => ({ block }));

  const result: Survey = { readable: [], skipped: [] };
  for (const { block, register: only } of chosen) {
    board.checkReaches(block);
    for (const model of only ? [only] : block.registers) {
      const register = board.register(block, model);
      const reason = isReadable(model) ? register.site.readObstacle('survey') : 'write-only';
      if (reason === undefined) result.readable.push(register);
      else result.skipped.push({ register, reason });
    }
  }
  return result;
}
