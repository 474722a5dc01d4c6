import { columns } from '../../columns.js';
import { PioctlError } from '../../errors.js';
import { type Planned, planRead, runAll } from '../../map/accesses.js';
import type { OpenBoard } from '../../map/board.js';
import { planRestore, type Restoration } from '../../map/restore.js';
import type { Snapshot } from '../../map/snapshot.js';
import { systemIdsOf } from '../../map/system-id.js';
import { bitMask, hex } from '../../numbers.js';
import type { Action, Call, Prepare } from '../command.js';
import type { Session } from '../session.js';
import { scopeFor, withSnapshots } from './snapshots.js';

/** The reads of the system ID that the snapshot holds, where the target reaches it. */
function planIdReads(board: OpenBoard, { values }: Snapshot): Planned[] {
  return systemIdsOf(board.map)
    .filter(({ block }) => board.target.layout !== 'bank' || block === board.block)
    .flatMap(({ block }) => block.registers.map((model) => board.register(block, model)))
    .filter(({ path }) => values.has(path))
    .map(planRead);
}

function compareIds(reads: readonly Planned[], { values }: Snapshot): void {
  const actual = runAll(reads);
  for (const [i, { register }] of reads.entries()) {
    const [is, was] = [BigInt(actual[i] ?? 0), values.get(register.path) ?? 0n];
    if (is === was) continue;
    throw new PioctlError(
      'MISMATCH',
      `the board holds another design than the snapshot: ${register.path} reads ${hex(is, 32)}, ` +
        `not ${hex(was, 32)}; nothing was written. To restore by name, give this design's map with -m`,
    );
  }
}

function report(call: Call, session: Session, { writes, leftOut }: Restoration): void {
  if (call.flag('json')) {
    session.printJson({
      dryRun: call.flag('dryRun'),
      writes: writes.map(({ path, width, mask, value, readsFirst }) => {
        return { ref: path, value: hex(value, width), mask: hex(mask, width), readsFirst };
      }),
      leftOut: leftOut.map(({ path, reason }) => ({ ref: path, reason })),
    });
    return;
  }
  const rows = writes.map(({ path, width, mask, value }) => [
    path,
    hex(value, width),
    ...(mask === bitMask(width) ? [] : [`under the mask ${hex(mask, width)}`]),
  ]);
  if (call.flag('dryRun')) session.print(columns(rows));
  for (const { path, reason } of leftOut) session.warn(`left out ${path}: ${reason}`);
}

function planAction(call: Call, session: Session, snapshot: Snapshot): Action {
  const { board } = scopeFor(call, session, snapshot, false);
  const names = call.args.slice(1);
  const plan = planRestore(board, snapshot, { names, verify: call.flag('verify') });
  // The snapshot's own addresses hold only for the design that it was taken from.
  const idReads = call.text('map') ? [] : planIdReads(board, snapshot);
  return {
    accesses: [...idReads, ...plan.accesses],
    run() {
      if (!call.flag('dryRun')) {
        compareIds(idReads, snapshot);
        plan.run();
      }
      report(call, session, plan);
    },
  };
}

export const restore: Prepare = (call, session) =>
  withSnapshots(call, session, call.args.slice(0, 1), ([snapshot]) =>
    planAction(call, session, snapshot as Snapshot),
  );
