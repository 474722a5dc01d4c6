import type { Bank } from '../../bank/bank.js';
import { strideOf } from '../../bank/check.js';
import type { Width } from '../../bank/types.js';
import { badInput } from '../../errors.js';
import { hex, parseSize } from '../../numbers.js';
import type { Prepare } from '../command.js';

/** A bridge's window is mostly holes, and reading a hole can hang the bus. */
const LONGEST_DEFAULT = 0x1000;
const ROW_BYTES = 16;

export const dumpRange: Prepare = (call, session) => {
  const scope = session.scope(call, true);
  const bank = (): Bank => scope.rawBank();
  if (call.args.length > 2) throw badInput('a range is OFFSET [LENGTH]');
  const [offset = 0, given] = call.args.map((text, i) => parseSize(text, i ? 'length' : 'offset'));
  const stated = call.width();
  let width: Width;
  let count: number;
  let stride: number;
  return {
    check() {
      width = stated ?? bank().defaultWidth;
      bank().check({ op: 'read', offset, width });
      stride = strideOf(bank().info, width);
      const rest = bank().info.size - offset;
      if (given === undefined && rest > LONGEST_DEFAULT) {
        session.warn(`showing ${hex(LONGEST_DEFAULT)} bytes; give an offset and a length for more`);
      }
      count =
        given === undefined ? Math.floor(Math.min(rest, LONGEST_DEFAULT) / stride) : given / stride;
      if (!Number.isInteger(count) || count === 0) {
        throw badInput(`the length must be a multiple of ${stride}, and not 0`);
      }
      bank().check({ op: 'read', offset: offset + (count - 1) * stride, width });

      const cure = 'dump by name to skip it';
      scope.board.gate.checkRange('read', scope.rawBlock, offset, count * stride, cure);
    },
    run() {
      const values = Array.from<number | bigint, string>(
        bank().readBlock(offset, count, width),
        (value) => hex(value, width),
      );
      if (call.flag('json')) {
        session.printJson(values.map((value, i) => ({ offset: offset + i * stride, value })));
        return;
      }
      const perRow = (8 * ROW_BYTES) / width;
      for (let i = 0; i < count; i += perRow) {
        const row = values.slice(i, i + perRow).map((value) => value.slice(2));
        session.print(`${hex(offset + i * stride, 32)}: ${row.join(' ')}`);
      }
    },
  };
};
