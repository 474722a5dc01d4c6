import { badInput } from '../../errors.js';
import { bitMask, hex, parseNumber } from '../../numbers.js';
import type { Operation, Width } from '../../bank/types.js';
import type { Prepare } from '../command.js';
import { EXIT } from '../failure.js';
import { parseReference, runAll } from '../reference.js';

interface Change {
  readonly offset: number;
  readonly width: Width;
  mask: bigint;
  value: bigint;
}

function parseChanges(args: readonly string[], width: Width): Change[] {
  const changes: Change[] = [];
  for (const arg of args) {
    const [, ref, text] = /^(.*?)=(.*)$/s.exec(arg) ?? [];
    if (ref === undefined || text === undefined) throw badInput(`"${arg}" must be REF=VALUE`);
    const { offset, lsb, bits } = parseReference(ref, width);
    const number = parseNumber(text, 'value');
    if (number > bitMask(bits))
      throw badInput(`${text} does not fit in the ${bits} bits of ${ref}`);

    const [mask, value, last] = [bitMask(bits, lsb), number << BigInt(lsb), changes.at(-1)];
    if (last?.offset === offset && !(last.mask & mask)) {
      last.mask |= mask;
      last.value |= value;
    } else {
      changes.push({ offset, width, mask, value });
    }
  }
  return changes;
}

export const write: Prepare = (call, session) => {
  const bank = session.bank(call, false);
  const changes = parseChanges(call.args, call.width() ?? 32);
  const writes = changes.map((change): Operation => ({
    op: change.mask === bitMask(change.width) ? 'write' : 'modify',
    ...change,
  }));
  return {
    check: () => writes.forEach((operation) => bank().check(operation)),
    run() {
      if (!call.flag('verify')) return void runAll(bank(), writes);
      for (const [i, { offset, width, mask, value }] of changes.entries()) {
        const results = bank().batch([...writes.slice(i, i + 1), { op: 'read', offset, width }]);
        const actual = BigInt(results[1] ?? 0) & mask;
        if (actual === value) continue;
        session.warn(`${hex(offset)}: wrote ${hex(value, width)}, read ${hex(actual, width)}`);
        return EXIT.failed;
      }
      return 0;
    },
  };
};
