/** Catches the side effects that a vendor's file does not mark. */
import { listSome } from '../../../text.js';
import { type Behaviour, describeBehaviour, readHasEffect } from '../../access.js';
import type { FieldModel, RegisterModel } from '../../model.js';
import type { Report } from '../report.js';
import { type Statement, statementIn } from './statements.js';
import { suspectField, suspectRegister } from './suspicions.js';

const isMarked = ({ write }: Behaviour): boolean => write !== 'store' && write !== 'ignore';
const isPlain = ({ read, write }: Behaviour): boolean => write === 'store' && read === 'plain';

/** Undefined if the statement adds nothing to what the file marks. */
function taken(bits: Behaviour, statement: Statement | undefined): Behaviour | undefined {
  if (!statement) return undefined;
  const read = bits.read === 'plain' ? (statement.read ?? bits.read) : bits.read;
  // A 1 that the vendor calls read-only may be cleared; a 0 there is more often about another register.
  const isOpen =
    bits.write === 'store'
      ? bits.read !== 'none'
      : bits.write === 'ignore' && statement.write === 'w1c';
  const write = isOpen ? (statement.write ?? bits.write) : bits.write;
  return read === bits.read && write === bits.write ? undefined : { read, write };
}

function tell(
  register: RegisterModel,
  names: readonly string[],
  behaviour: Behaviour,
  words: string,
  report: Report,
): string[] {
  const subject = names.length ? `${register.name}.${listSome(names, 4)}` : register.name;
  const text = `${subject} ${names.length > 1 ? 'are' : 'is'} taken as ${describeBehaviour(behaviour)}, though not marked so: the description says "${words}"`;
  return [report.attach(register.line, text)];
}

function withStatements(register: RegisterModel, report: Report): RegisterModel {
  const { fields } = register;
  const own = statementIn(register.description);
  const suspicion = own?.write ? suspectRegister(register) : {};
  const isAboutAll = fields.length < 2 || (suspicion.all ?? suspicion.flags) !== undefined;
  const groups = new Map<string, { behaviour: Behaviour; words: string; members: FieldModel[] }>();
  for (const field of fields) {
    const statement =
      statementIn(field.description, field.name) ??
      (own?.write && isAboutAll && isPlain(field) ? { ...own, read: undefined } : undefined);
    const behaviour = taken(field, statement);
    if (!behaviour || !statement) continue;
    const key = describeBehaviour(behaviour);
    if (!groups.get(key)?.members.push(field))
      groups.set(key, { behaviour, words: statement.words, members: [field] });
  }

  const changes = new Map<FieldModel, Partial<FieldModel>>();
  for (const { behaviour, words, members } of groups.values()) {
    const warnings = tell(
      register,
      members.map(({ name }) => name),
      behaviour,
      words,
      report,
    );
    for (const field of members)
      changes.set(field, { ...behaviour, warnings: [...(field.warnings ?? []), ...warnings] });
  }
  const mended = changes.size
    ? { ...register, fields: fields.map((field) => ({ ...field, ...changes.get(field) })) }
    : register;
  const whole = mended.fields.some(readHasEffect)
    ? undefined
    : taken(register, own && fields.length ? { ...own, write: undefined } : own);
  return whole && own
    ? {
        ...mended,
        ...whole,
        warnings: [...(register.warnings ?? []), ...tell(register, [], whole, own.words, report)],
      }
    : mended;
}

/** Where the vendor has marked some bits of a register, the rest are taken to be as they are marked. */
function withDoubts(register: RegisterModel, original: RegisterModel): RegisterModel {
  const { fields } = register;
  if (!(fields.length ? fields.some(isPlain) : isPlain(register)) || original.fields.some(isMarked))
    return register;
  const { all, flags, isSetting } = suspectRegister(register);
  if (isSetting) return register;
  if (!fields.length) return (all ?? flags) ? { ...register, doubt: all ?? flags } : register;

  const said = statementIn(register.description);
  const stated =
    said?.write && said.write !== 'store' && said.write !== 'ignore'
      ? { access: said.write, reason: `its register's description says "${said.words}"` }
      : undefined;
  const doubts = fields.map((field) =>
    isPlain(field) ? (all ?? suspectField(field, flags ?? stated)) : undefined,
  );
  return doubts.some(Boolean)
    ? {
        ...register,
        fields: fields.map((field, i) => (doubts[i] ? { ...field, doubt: doubts[i] } : field)),
      }
    : register;
}

/** What a description states is taken, with a warning. What is only likely becomes a doubt. */
export function withHints(registers: readonly RegisterModel[], report: Report): RegisterModel[] {
  return registers.map((register) => withDoubts(withStatements(register, report), register));
}
