import { parseAssignments, planWrites } from '../../map/assignments.js';
import type { Prepare } from '../command.js';

export const write: Prepare = (call, session) =>
  planWrites(parseAssignments(session.scope(call, false), call.args, call.width()), {
    verify: call.flag('verify'),
    resetOthers: call.flag('resetOthers'),
  });
