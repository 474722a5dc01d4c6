import { badInput, PioctlError } from '../../errors.js';
import { type Planned, planRead, runAll } from '../../map/accesses.js';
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

function writeAndVerify(item: Write, mask: bigint): void {
  const { register, value } = item;
  const [, actual = 0] = runAll([item, planRead(register)]);
  if (((BigInt(actual) ^ value) & mask) === 0n) return;
  const text = (bits: bigint | number): string => hex(bits, register.model.width);
  throw new PioctlError(
    'MISMATCH',
    `${register.path}: wrote ${text(value)} under the mask ${text(item.mask)}, but read ${text(actual)}`,
  );
}

export const write: Prepare = (call, session) => {
  const scope = session.scope(call, false);
  const writes = groupByRegister(parseAssignments(scope, call.args, call.width())).map(planWrite);
  const masks = call.flag('verify') ? writes.map(verifiable) : undefined;

  return {
    accesses: writes,
    run() {
      if (!masks) runAll(writes);
      else writes.forEach((item, i) => writeAndVerify(item, masks[i] ?? 0n));
    },
  };
};
