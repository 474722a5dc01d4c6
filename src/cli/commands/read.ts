import type { Value } from '../../bank/types.js';
import { allOnes } from '../../bank/values.js';
import { fieldHex, fieldText } from '../../map/field-text.js';
import { extractBits, nameOfBits } from '../../map/field-values.js';
import { labelOf, planReading, type Reference, runReading } from '../../map/references.js';
import type { Prepare } from '../command.js';
import { fieldLines, registerJson, registerText, quantityJson } from '../decode.js';

function forPerson(reference: Reference, value: Value): string[] {
  const { field, register, isWhole } = reference;
  const label = labelOf(reference);
  if (!isWhole) return [`${label} = ${fieldText(field, value)}`];
  return [
    `${label} = ${registerText(register.model, value)}`,
    ...fieldLines(register.model, value),
  ];
}

function forJson({ text, field, register, isWhole }: Reference, value: Value): object {
  return {
    ref: text,
    value: fieldHex(field, value),
    name: nameOfBits(field, extractBits(field, value)),
    ...(isWhole ? registerJson(register.model, value) : quantityJson(field, value)),
  };
}

export const read: Prepare = (call, session) => {
  const scope = session.scope(call, true);
  const references = call.args.map((text) => scope.resolve(text, call.width()));
  const reading = planReading(references, 'read');

  return {
    accesses: reading.reads,
    run() {
      const values = runReading(references, reading);
      const rows = references.map((item, i) => [item, values[i] ?? 0] as const);
      const { allOnes: why } = scope.board.target;
      const blank = rows.find(([{ register }, value]) => value === allOnes(register.model.width));
      if (why && blank) session.warn(`${blank[0].text} reads all ones: ${why}`);
      if (call.flag('json')) session.printJson(rows.map((row) => forJson(...row)));
      else if (session.terminal.interactive)
        session.print(rows.flatMap((row) => forPerson(...row)));
      else session.print(rows.map(([{ field }, value]) => fieldHex(field, value)));
    },
  };
};
