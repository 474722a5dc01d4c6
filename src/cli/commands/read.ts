import type { Value } from '../../bank/types.js';
import { planRead, runAll } from '../../map/accesses.js';
import { extractBits, nameOfBits } from '../../map/field-values.js';
import { groupByRegister, labelOf } from '../assignment.js';
import type { Prepare } from '../command.js';
import { fieldHex, fieldLines, fieldsJson, fieldText } from '../decode.js';
import type { Reference } from '../scope.js';

function forPerson(reference: Reference, value: Value): string[] {
  const { field, register, isWhole } = reference;
  const label = labelOf(reference);
  if (!isWhole) return [`${label} = ${fieldText(field, value)}`];
  return [`${label} = ${fieldHex(field, value)}`, ...fieldLines(register.model, value)];
}

function forJson({ text, field, register, isWhole }: Reference, value: Value): object {
  return {
    ref: text,
    value: fieldHex(field, value),
    name: nameOfBits(field, extractBits(field, value)),
    fields: isWhole ? fieldsJson(register.model, value) : undefined,
  };
}

export const read: Prepare = (call, session) => {
  const scope = session.scope(call, true);
  const references = call.args.map((text) => scope.resolve(text, call.width()));
  for (const { register, field } of references)
    register.checkReadable(field.name ? field : undefined);
  const groups = groupByRegister(references);
  const reads = groups.map(([{ register }]) => planRead(register));

  return {
    accesses: reads,
    run() {
      const values = runAll(reads);
      const rows = groups.flatMap((group, i) =>
        group.map((reference) => [reference, values[i] ?? 0] as const),
      );
      if (call.flag('json')) session.printJson(rows.map((row) => forJson(...row)));
      else if (session.terminal.interactive)
        session.print(rows.flatMap((row) => forPerson(...row)));
      else session.print(rows.map(([{ field }, value]) => fieldHex(field, value)));
    },
  };
};
