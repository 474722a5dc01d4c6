/** Compares a board's system ID with its map's. */
import type { Target } from '../bank/target.js';
import { parseTarget } from '../bank/targets/index.js';
import { badInput, hasCode, PioctlError } from '../errors.js';
import { hex } from '../numbers.js';
import { planRead, runAll } from './accesses.js';
import type { OpenBoard } from './board.js';
import type { BlockModel } from './model.js';
import type { SystemId } from './system-id.js';

/** The target that reaches an ID. Beside `dev:NAME` there is `dev:`, which has the other banks. */
export function targetOfId({ target, block }: OpenBoard, id: BlockModel): Target {
  if (target.layout !== 'bank' || block === id) return target;
  try {
    const wider = parseTarget(`${target.scheme}:`);
    if (wider.layout === 'names' || wider.layout === 'windows') return wider;
  } catch (error) {
    if (!hasCode(error, 'BAD_INPUT')) throw error;
  }
  throw badInput(`the target is one bank, so it cannot reach ${id.name} to check the system ID`);
}

/** Throws `MISMATCH` unless the board reads as the map says. */
export function compareId(board: OpenBoard, { block, checks }: SystemId): void {
  const reads = checks.map(({ register }) => planRead(board.register(block, register)));
  try {
    board.bankOf(block);
  } catch (error) {
    if (!hasCode(error, 'NOT_FOUND') || board.target.layout !== 'names') throw error;
    throw error.explain(
      `the system ID cannot be checked, since ${block.name} has no bank; name it in "overlay generate"`,
    );
  }
  const values = runAll(reads);
  const differences = checks.flatMap(({ register: { name, width }, expected }, i) => {
    const actual = BigInt(values[i] ?? 0);
    if (actual === expected) return [];
    return `${block.name}.${name} reads ${hex(actual, width)}, but the map has ${hex(expected, width)}`;
  });
  if (differences.length === 0) return;
  throw new PioctlError(
    'MISMATCH',
    `the board holds another design than ${board.map.source} describes: ${differences.join('; ')}`,
    { operation: 'check the system ID', path: board.map.source },
  );
}
