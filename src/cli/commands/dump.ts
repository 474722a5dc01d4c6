import { badInput } from '../../errors.js';
import { planRead, runAll } from '../../map/accesses.js';
import { survey } from '../../map/survey.js';
import { hex } from '../../numbers.js';
import { columns } from '../columns.js';
import type { Prepare } from '../command.js';
import { fieldLines, registerJson } from '../decode.js';
import { dumpRange } from './dump-range.js';

export const dump: Prepare = (call, session) => {
  const scope = session.scope(call, true);
  const [first] = call.args;
  const hasRegisters = scope.hasMap && scope.board.block?.registers.length !== 0;
  if (first === undefined ? !hasRegisters : /^\d/.test(first)) return dumpRange(call, session);

  const { readable, skipped } = survey(scope.board, call.args);
  if (readable.length + skipped.length === 0) {
    throw badInput(
      'the map gives no registers there; dump a range, with --block NAME OFFSET LENGTH',
    );
  }
  const reads = readable.map(planRead);
  return {
    accesses: reads,
    run() {
      const values = runAll(reads);
      const rows = readable.map(({ path, model }, i) => ({ path, model, value: values[i] ?? 0 }));
      if (call.flag('json')) {
        session.printJson([
          ...rows.map(({ path, model, value }) => ({
            ref: path,
            offset: model.offset,
            value: hex(value, model.width),
            ...registerJson(model, value),
          })),
          ...skipped.map(({ register: { path, offset }, reason }) => ({
            ref: path,
            offset,
            skipped: reason,
          })),
        ]);
        return;
      }

      const lines = columns(rows.map(({ path, model, value }) => [path, hex(value, model.width)]));
      const decode = session.terminal.interactive;
      session.print(
        rows.flatMap(({ model, value }, i) => [
          lines[i] ?? '',
          ...(decode ? fieldLines(model, value) : []),
        ]),
      );
      for (const { register, reason } of skipped)
        session.warn(`skipped ${register.path}: ${reason}`);
    },
  };
};
