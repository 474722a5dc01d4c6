/** `expect` and `poll`. */
import type { Value } from '../../bank/types.js';
import { hasCode, PioctlError } from '../../errors.js';
import { planRead, runAll } from '../../map/accesses.js';
import { extractBits } from '../../map/field-values.js';
import { DEFAULT_TIMEOUT_MS } from '../../map/register.js';
import { diffRegister } from '../../map/snapshot.js';
import {
  type Assignment,
  bitsOf,
  type Group,
  groupByRegister,
  labelOf,
  parseAssignments,
} from '../assignment.js';
import { columns } from '../columns.js';
import type { Call, Prepare } from '../command.js';
import { bitsText } from '../decode.js';
import type { Session } from '../session.js';
import { interruptibly } from '../until.js';

function parseConditions(call: Call, session: Session): Group<Assignment>[] {
  const words = call.args.map((word) => word.replace('==', '='));
  const conditions = parseAssignments(session.scope(call, true), words, call.width());
  for (const { register, field } of conditions)
    register.checkReadable(field.name ? field : undefined);
  return groupByRegister(conditions);
}

/** A row for each condition that fails; and under a whole register, for each of its fields that differs. */
function mismatches(group: Group<Assignment>, value: Value): string[][] {
  return group.flatMap((condition) => {
    const { field, register, bits, isWhole } = condition;
    const actual = extractBits(field, value);
    if (actual === bits) return [];
    const parts = isWhole
      ? diffRegister(register.path, register.model, bits, actual).filter(
          ({ path }) => path !== register.path,
        )
      : [];
    return [{ path: labelOf(condition), field, before: bits, after: actual }, ...parts].map(
      (item) => [
        `  ${item.path}`,
        `expected ${bitsText(item.field, item.before ?? 0n)}`,
        `actual ${bitsText(item.field, item.after ?? 0n)}`,
      ],
    );
  });
}

export const expect: Prepare = (call, session) => {
  const groups = parseConditions(call, session);
  const reads = groups.map(([{ register }]) => planRead(register));
  return {
    accesses: reads,
    run() {
      const values = runAll(reads);
      const rows = groups.flatMap((group, i) => mismatches(group, values[i] ?? 0));
      if (rows.length)
        throw new PioctlError('MISMATCH', ['not as expected', ...columns(rows)].join('\n'));
    },
  };
};

export const poll: Prepare = (call, session) => {
  const groups = parseConditions(call, session);
  const timeoutMs = call.durationMs('timeout') ?? DEFAULT_TIMEOUT_MS;

  const waitFor = async (
    group: Group<Assignment>,
    leftMs: number,
    signal: AbortSignal,
  ): Promise<void> => {
    const [{ register }] = group;
    try {
      await register
        .bank()
        .waitFor(register.offset, { ...register.pollOperation(bitsOf(group), leftMs), signal });
    } catch (error) {
      if (!hasCode(error, 'TIMEOUT') || error.lastValue === undefined) throw error;
      const rows = mismatches(group, register.reorder(error.lastValue));
      throw error.explain([`timed out after ${timeoutMs} ms`, ...columns(rows)].join('\n'));
    }
  };

  return {
    accesses: groups.map(([{ register }]) => planRead(register)),
    run: () =>
      interruptibly(session, async (signal) => {
        const deadline = performance.now() + timeoutMs;
        for (const group of groups)
          await waitFor(group, Math.max(0, deadline - performance.now()), signal);
      }),
  };
};
