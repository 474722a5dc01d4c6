import { parseTarget } from '../bank/target.js';
import { isOneBank, type MapOptions, OpenBoard } from './board.js';
import type { RegisterMap } from './model.js';
import type { MapSpec } from './spec.js';
import type { Board } from './typed.js';

export function openMap<S extends MapSpec>(
  map: RegisterMap<S>,
  target: string,
  options: MapOptions = {},
): Board<S> {
  if (!Array.isArray((map as Partial<RegisterMap> | undefined)?.blocks)) {
    throw new TypeError('openMap takes a map from defineMap or loadMap');
  }
  const board = new OpenBoard(map, parseTarget(target), options);
  if (isOneBank(board.target)) board.bankOf(board.block);
  return board as unknown as Board<S>;
}
