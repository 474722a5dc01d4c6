/** `snapshot`, and how `diff` and `restore` come by their snapshots and their boards. */
import { parseTarget } from '../../bank/targets/index.js';
import { badInput } from '../../errors.js';
import { planRead } from '../../map/accesses.js';
import { toSpec } from '../../map/export/to-spec.js';
import type { RegisterMap } from '../../map/model.js';
import type { Scope } from '../../map/scope.js';
import {
  formatSnapshot,
  loadSnapshot,
  mapOfValues,
  type Snapshot,
  takeSnapshot,
} from '../../map/snapshot.js';
import { type Survey, survey } from '../../map/survey.js';
import { type Action, type Call, checkAction, type Prepare } from '../command.js';
import { Output } from '../output.js';
import type { Session } from '../session.js';
import { InputFile, isStep } from '../step-files.js';
import { demo } from '../table/parts.js';

/** The maps that a session's snapshots were made with, or came with. */
const knownMaps = new WeakMap<Session, Set<RegisterMap>>();

function mapsOf(session: Session): Set<RegisterMap> {
  const maps = knownMaps.get(session) ?? new Set();
  knownMaps.set(session, maps);
  return maps;
}

function holds(whole: RegisterMap, part: RegisterMap): boolean {
  const blocks = whole.blocks.filter(({ name }) => part.blocks.some((item) => item.name === name));
  return JSON.stringify(toSpec({ ...whole, blocks })) === JSON.stringify(toSpec(part));
}

/**
 * The board, with the snapshot's own map unless the call gives one. Each map has its own simulator,
 * so under `sim:` that must be the very map that the other steps use, and not a copy.
 */
export function scopeFor(
  call: Call,
  session: Session,
  { map }: Snapshot,
  readOnly: boolean,
): Scope {
  const target = call.text('target');
  if (call.text('map') || !target) return session.scope(call, readOnly);
  const { isSimulated } = parseTarget(target);
  if (isSimulated && holds(demo().demoMap, map)) return session.scope(call, readOnly);
  const maps = mapsOf(session);
  const same = [...maps].find(
    (other) =>
      (isSimulated === true || other.blocks.length === map.blocks.length) && holds(other, map),
  );
  maps.add(same ?? map);
  return session.scope(call, readOnly, same ?? map);
}

/**
 * An action that reads its snapshots when it runs. Before that it is checked with what the files
 * hold; or, where an earlier step will write one, with what it will hold.
 */
export function withSnapshots(
  call: Call,
  session: Session,
  names: readonly string[],
  plan: (snapshots: Snapshot[]) => Action,
): Action {
  const files = names.map((name) => new InputFile(call, session, name));
  const expected = files.map(({ pending, path }) =>
    pending ? pending.snapshot : loadSnapshot(path),
  );
  const early = expected.every((item) => item !== undefined) ? plan(expected) : undefined;
  if (early && !isStep(call)) return early;
  return {
    ...early,
    run() {
      for (const file of files) file.checkWritten();
      const action = plan(files.map(({ path }) => loadSnapshot(path)));
      checkAction(action);
      return action.run();
    },
  };
}

export function surveyForSnapshot({ board }: Scope, names: readonly string[]): Survey {
  const found = survey(board, names);
  const [first] = found.skipped;
  if (found.readable.length > 0) return found;
  const cure = first ? `${first.register.path}: ${first.reason}` : 'give a map with -m';
  throw badInput(`there is no register to read safely; ${cure}`);
}

/** A snapshot of those registers in all but its values. */
export function outlineOf({ board }: Scope, { readable }: Survey): Snapshot {
  const values = new Map(readable.map(({ path }) => [path, 0n]));
  return { map: mapOfValues(board.map, values), values };
}

export const snapshot: Prepare = (call, session) => {
  const scope = session.scope(call, true);
  const found = surveyForSnapshot(scope, call.args);
  const output = new Output(call, session);
  output.promised.snapshot = outlineOf(scope, found);
  mapsOf(session).add(scope.board.map);
  return {
    accesses: found.readable.map(planRead),
    async run() {
      await output.write((send) => send(formatSnapshot(takeSnapshot(scope.board, call.args))));
      session.showSkipped(found);
    },
  };
};
