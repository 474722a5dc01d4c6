import { badInput } from '../../errors.js';
import { planRead } from '../../map/accesses.js';
import { bitsText } from '../../map/field-text.js';
import type { Scope } from '../../map/scope.js';
import {
  type Difference,
  diffSnapshots,
  formatSnapshot,
  loadSnapshot,
  resetSnapshot,
  type Snapshot,
  takeSnapshot,
} from '../../map/snapshot.js';
import { survey } from '../../map/survey.js';
import { hex } from '../../numbers.js';
import { columns } from '../columns.js';
import type { Action, Call, Prepare } from '../command.js';
import { EXIT } from '../failure.js';
import type { Session } from '../session.js';

function planSnapshot(
  { board }: Scope,
  names: readonly string[],
  use: (snapshot: Snapshot) => ReturnType<Action['run']>,
): Action {
  const { readable } = survey(board, names);
  if (readable.length === 0)
    throw badInput('there is no register to read safely; give a map with -m');
  return { accesses: readable.map(planRead), run: () => use(takeSnapshot(board, names)) };
}

export const snapshot: Prepare = (call, session) => {
  const scope = session.scope(call, true);
  return planSnapshot(scope, call.args, (taken) => {
    session.emit(call, formatSnapshot(taken));
    for (const { register, reason } of survey(scope.board, call.args).skipped) {
      session.warn(`skipped ${register.path}: ${reason}`);
    }
  });
};

function report(call: Call, session: Session, differences: readonly Difference[]): number {
  if (call.flag('json')) {
    const text = (bits: bigint | undefined, width: number): string | null =>
      bits === undefined ? null : hex(bits, width);
    session.printJson(
      differences.map(({ path, field, before, after }) => ({
        ref: path,
        before: text(before, field.width),
        after: text(after, field.width),
      })),
    );
  } else {
    const rows = differences.map(({ path, field, before, after }) => {
      const text = (bits?: bigint): string =>
        bits === undefined ? 'missing' : bitsText(field, bits);
      return [path, text(before), '->', text(after)];
    });
    session.print(columns(rows));
  }
  return differences.length ? EXIT.failed : 0;
}

export const diff: Prepare = (call, session) => {
  const [first, second] = call.args.map((path) => loadSnapshot(call.findFile(path)));
  const compare = (before: Snapshot, after: Snapshot): number =>
    report(call, session, diffSnapshots(before, after));

  if (call.flag('reset')) {
    if (second) throw badInput('--reset takes one snapshot, or none for the board');
    if (first) return { run: () => compare(resetSnapshot(first), first) };
    return planSnapshot(session.scope(call, true), [], (live) =>
      compare(resetSnapshot(live), live),
    );
  }
  if (!first) throw badInput('give one or two snapshots, or --reset');
  if (second) return { run: () => compare(first, second) };
  return planSnapshot(session.scope(call, true, first.map), [...first.values.keys()], (live) =>
    compare(first, live),
  );
};
