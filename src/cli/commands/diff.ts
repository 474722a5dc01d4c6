import { columns } from '../../columns.js';
import { badInput } from '../../errors.js';
import { planRead } from '../../map/accesses.js';
import { type Difference, diffSnapshots, findRedefined, hasKnownBits } from '../../map/diff.js';
import { bitsText } from '../../map/field-text.js';
import { isQuantity } from '../../map/quantity.js';
import { resetSnapshot, type Snapshot, takeSnapshot } from '../../map/snapshot.js';
import { hex } from '../../numbers.js';
import { listSome } from '../../text.js';
import type { Action, Call, Prepare } from '../command.js';
import { quantityJson } from '../decode.js';
import { EXIT } from '../failure.js';
import type { Session } from '../session.js';
import { outlineOf, scopeFor, surveyForSnapshot, withSnapshots } from './snapshots.js';

const listed = (paths: readonly string[]): string => listSome(paths, 5);

function forJson({ path, field, before, after }: Difference): object {
  const sides = (show: (bits: bigint) => unknown): object => ({
    before: before === undefined ? null : show(before),
    after: after === undefined ? null : show(after),
  });
  return {
    ref: path,
    ...sides((bits) => hex(bits, field.width)),
    quantities: isQuantity(field)
      ? sides((bits) => quantityJson({ ...field, lsb: 0 }, bits))
      : undefined,
  };
}

function forPerson({ path, field, before, after }: Difference): string[] {
  const text = (bits?: bigint): string => (bits === undefined ? 'missing' : bitsText(field, bits));
  return [path, text(before), '->', text(after)];
}

function compare(call: Call, session: Session, before: Snapshot, after: Snapshot): number {
  const unknown = [before, after].flatMap((side) => [...(side.unknown?.keys() ?? [])]);
  if (unknown.length)
    session.warn(`bits with no known reset value were not compared, in ${listed(unknown)}`);
  const redefined = findRedefined(before, after);
  if (redefined.length)
    session.warn(`warning: the two maps differ in ${listed(redefined)}; fields go by their names`);

  const differences = diffSnapshots(before, after);
  if (call.flag('json')) session.printJson(differences.map(forJson));
  else session.print(columns(differences.map(forPerson)));
  return differences.length ? EXIT.failed : 0;
}

/** A comparison of nothing must not pass. */
function withKnownBits(snapshot: Snapshot): Snapshot {
  if (hasKnownBits(snapshot)) return snapshot;
  const cause = snapshot.values.size ? 'no reset value is known' : 'the snapshot has no registers';
  throw badInput(`there is nothing to compare: ${cause}`);
}

function planDiff(call: Call, session: Session, [first, second]: Snapshot[]): Action {
  const isReset = call.flag('reset');
  const other = isReset ? first : second;
  if (first && other) {
    const before = withKnownBits(isReset ? resetSnapshot(first) : first);
    withKnownBits(other);
    return { run: () => compare(call, session, before, other) };
  }

  const scope = first
    ? scopeFor(call, session, withKnownBits(first), true)
    : session.scope(call, true);
  const names = [...(first?.values.keys() ?? [])];
  const found = surveyForSnapshot(scope, names);
  const before = first ?? withKnownBits(resetSnapshot(outlineOf(scope, found)));
  return {
    accesses: found.readable.map(planRead),
    run() {
      const live = takeSnapshot(scope.board, names);
      session.showSkipped(found);
      return compare(call, session, before, live);
    },
  };
}

export const diff: Prepare = (call, session) => {
  const { length } = call.args;
  if (call.flag('reset') && length > 1)
    throw badInput('--reset takes one snapshot, or none for the board');
  if (!call.flag('reset') && length === 0) throw badInput('give one or two snapshots, or --reset');
  return withSnapshots(call, session, call.args, (snapshots) => planDiff(call, session, snapshots));
};
