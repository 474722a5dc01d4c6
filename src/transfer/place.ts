/** From the text that says where a transfer starts to a place on a board. */
import { badInput } from '../errors.js';
import type { Frame } from '../map/gate.js';
import { findBlock, lookUp, tryLookUp } from '../map/lookup.js';
import type { RegisterModel } from '../map/model.js';
import type { Scope } from '../map/scope.js';
import { parseLength } from '../numbers.js';

export interface Place {
  readonly frame: Frame;
  readonly offset: number;
  /** Set if it was given as a register's name, or as that of an array of them. */
  readonly register?: RegisterModel | undefined;
  /** Set if it was given as a name: how many offsets that covers. */
  readonly length?: number | undefined;
}

/** A word that starts with a digit and is no name is a mistyped offset, and gets that message. */
export function isOffset(scope: Scope, text: string): boolean {
  const { map, block } = scope.board;
  return scope.isOffset(text) || (/^\d[^.]*$/.test(text) && !tryLookUp(map, text, block));
}

function findName(scope: Scope, text: string): Place {
  const { map, block: implied } = scope.board;
  const element = tryLookUp(map, text, implied) ? undefined : tryLookUp(map, `${text}[0]`, implied);
  const isArray = element?.register?.array !== undefined;
  const { block, register, field } = isArray ? element : lookUp(map, text, implied);
  if (field) throw badInput(`${text} is a field; a transfer takes whole registers`);
  if (!register) return { frame: block, offset: 0, length: block.size };

  const last = isArray
    ? (block.registers.filter(({ array }) => array === register.array).at(-1) ?? register)
    : register;
  const size = scope.board.gate.lengthOf(block, last);
  const { offset } = register;
  return { frame: block, offset, register, length: last.offset + size - offset };
}

function findOffset(scope: Scope, text: string): Place {
  const [first = '', second] = text.split('.');
  if (second !== undefined)
    return { frame: findBlock(scope.board.map, first), offset: parseLength(second, 'offset') };
  const offset = parseLength(text, 'offset');
  scope.checkRaw();
  return { frame: scope.rawBlock, offset };
}

/** `OFFSET`, `BLOCK.OFFSET`, a block, a register or an array of registers. */
export function findPlace(scope: Scope, text: string): Place {
  if (scope.board.map.blocks.length === 0) {
    if (/^\d/.test(text)) return { frame: undefined, offset: parseLength(text, 'offset') };
    throw badInput(`"${text}" is no offset, and a name needs a map: give -m MAP`);
  }
  const place = (isOffset(scope, text) ? findOffset : findName)(scope, text);
  if (place.frame) scope.board.checkReaches(place.frame);
  return place;
}
