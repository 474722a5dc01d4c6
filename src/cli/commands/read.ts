import { bitMask, hex } from '../../numbers.js';
import type { Prepare } from '../command.js';
import { parseReference, runAll } from '../reference.js';

export const read: Prepare = (call, session) => {
  const bank = session.bank(call, true);
  const references = call.args.map((text) => parseReference(text, call.width() ?? 32));
  const reads = references.map(({ offset, width }) => ({ op: 'read', offset, width }) as const);
  return {
    check: () => reads.forEach((operation) => bank().check(operation)),
    run() {
      const results = runAll(bank(), reads);
      const rows = references.map(({ text, lsb, bits }, i) => ({
        ref: text,
        value: hex((BigInt(results[i] ?? 0) >> BigInt(lsb)) & bitMask(bits), bits),
      }));
      if (call.flag('json')) session.printJson(rows);
      else session.print(...rows.map(({ value }) => value));
    },
  };
};
