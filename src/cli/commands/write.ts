import { badInput } from '../../errors.js';
import { checkAll, type Planned, planRead, runAll } from '../../map/accesses.js';
import type { Bits } from '../../map/register.js';
import { bitsWhere, hasReadEffect, writableBits } from '../../map/rules.js';
import { hex } from '../../numbers.js';
import {
  type Assignment,
  bitsOf,
  type Group,
  groupByRegister,
  parseAssignments,
} from '../assignment.js';
import type { Prepare } from '../command.js';
import { EXIT } from '../failure.js';

type Write = Planned & Bits;

function planWrite(group: Group<Assignment>): Write {
  const [{ register }] = group;
  const bits = bitsOf(group);
  for (const { field } of group) register.checkWritable(field.name ? field : undefined);
  const readOnly = bitsWhere(register.model, ({ write }) => write === 'ignore');
  if (!(bits.mask & (~readOnly | writableBits(register.model)))) {
    throw badInput(`those bits of ${register.path} are read-only`);
  }
  return { register, operation: register.changeOperation(bits), ...bits };
}

/** The bits that a read should give back. */
function verifiable({ register: { model, path }, mask }: Write): bigint {
  const bits = mask & bitsWhere(model, ({ read, write }) => read === 'plain' && write === 'store');
  if (bits && !hasReadEffect(model)) return bits;
  throw badInput(`${path} cannot be read back safely, so leave out --verify`);
}

export const write: Prepare = (call, session) => {
  const scope = session.scope(call, false);
  const writes = groupByRegister(parseAssignments(scope, call.args, call.width())).map(planWrite);
  const masks = call.flag('verify') ? writes.map(verifiable) : undefined;

  return {
    check: () => checkAll(writes),
    run() {
      if (!masks) return void runAll(writes);
      for (const [i, item] of writes.entries()) {
        const { register, value } = item;
        const [, actual = 0] = runAll([item, planRead(register)]);
        if (((BigInt(actual) ^ value) & (masks[i] ?? 0n)) === 0n) continue;
        const { width } = register.model;
        session.warn(
          `${register.path}: wrote ${hex(value, width)} under the mask ${hex(item.mask, width)}, but read ${hex(actual, width)}`,
        );
        return EXIT.failed;
      }
      return 0;
    },
  };
};
