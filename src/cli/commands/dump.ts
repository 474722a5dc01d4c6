import type { Value } from '../../bank/types.js';
import { columns } from '../../columns.js';
import { badInput } from '../../errors.js';
import { planRead, runAll } from '../../map/accesses.js';
import type { Scope } from '../../map/scope.js';
import { type Survey, survey } from '../../map/survey.js';
import { hex } from '../../numbers.js';
import { isOffset } from '../../transfer/place.js';
import type { Call, Prepare } from '../command.js';
import { fieldLines, registerJson, registerText } from '../decode.js';
import { Output } from '../output.js';
import { dumpRange } from './dump-range.js';

function isRange(call: Call, scope: Scope): boolean {
  if (['binary', 'fifo', 'swap'].some((name) => call.flag(name))) return true;
  if (call.args.length === 0) return !scope.hasMap || scope.board.block?.registers.length === 0;
  return call.args.slice(0, 2).some((text) => isOffset(scope, text));
}

function asJson({ readable, skipped }: Survey, values: readonly Value[]): string[] {
  const read = readable.map(({ path, model }, i) => ({
    ref: path,
    offset: model.offset,
    value: hex(values[i] ?? 0, model.width),
    ...registerJson(model, values[i] ?? 0),
  }));
  const others = skipped.map(({ register: { path, offset }, reason }) => ({
    ref: path,
    offset,
    skipped: reason,
  }));
  return [JSON.stringify([...read, ...others], undefined, 2)];
}

function asLines({ readable }: Survey, values: readonly Value[], decodes: boolean): string[] {
  const lines = columns(
    readable.map(({ path, model }, i) => {
      const value = values[i] ?? 0;
      return [path, decodes ? registerText(model, value) : hex(value, model.width)];
    }),
  );
  return readable.flatMap(({ model }, i) => [
    lines[i] ?? '',
    ...(decodes ? fieldLines(model, values[i] ?? 0) : []),
  ]);
}

export const dump: Prepare = (call, session) => {
  const scope = session.scope(call, true);
  if (isRange(call, scope)) return dumpRange(call, session);

  const found = survey(scope.board, call.args);
  if (found.readable.length + found.skipped.length === 0) {
    throw badInput('the map gives no registers there; dump a range, as in "dump BLOCK LENGTH"');
  }
  const reads = found.readable.map(planRead);
  const output = new Output(call, session);
  return {
    accesses: reads,
    async run() {
      const json = call.flag('json');
      await output.write((send) => {
        const values = runAll(reads);
        const lines = json ? asJson(found, values) : asLines(found, values, output.isShown);
        return send(lines.map((line) => `${line}\n`).join(''));
      });
      if (!json) session.showSkipped(found);
    },
  };
};
