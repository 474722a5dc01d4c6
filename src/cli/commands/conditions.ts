/** `expect` and `poll`. */
import { parseComparisons } from '../../map/comparison.js';
import { Conditions } from '../../map/conditions.js';
import { DEFAULT_TIMEOUT_MS } from '../../map/register.js';
import type { Call, Prepare } from '../command.js';
import type { Session } from '../session.js';
import { interruptibly } from '../until.js';

function plan(call: Call, session: Session, doing: string): Conditions {
  const scope = session.scope(call, true);
  return new Conditions(parseComparisons(scope, call.args, call.width()), doing);
}

export const expect: Prepare = (call, session) => {
  const conditions = plan(call, session, 'test');
  return { accesses: conditions.reads, run: () => conditions.expect() };
};

export const poll: Prepare = (call, session) => {
  const conditions = plan(call, session, 'poll');
  const timeoutMs = call.durationMs('timeout') ?? DEFAULT_TIMEOUT_MS;
  return {
    accesses: conditions.reads,
    run: () => interruptibly(session, (signal) => conditions.waitFor(timeoutMs, signal)),
  };
};
