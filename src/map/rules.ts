/** What one register's fields say about its bits. The gate puts registers together by address. */
import { bitMask } from '../numbers.js';
import { type Behaviour, behaviourOf, readHasEffect } from './access.js';
import type { Doubt, FieldModel, Marks, RegisterModel } from './model.js';

type Test = (bits: Behaviour & Marks & { readonly doubt?: Doubt | undefined }) => boolean;

export const maskOf = ({ width, lsb }: Pick<FieldModel, 'width' | 'lsb'>): bigint =>
  bitMask(width, lsb);

function fieldBits({ fields }: RegisterModel, test: Test): bigint {
  return fields.reduce((mask, field) => (test(field) ? mask | maskOf(field) : mask), 0n);
}

/** The bits that pass `test`, including those that are in no field. */
export function bitsWhere(register: RegisterModel, test: Test): bigint {
  const loose = test(register) ? bitMask(register.width) & ~fieldBits(register, () => true) : 0n;
  return fieldBits(register, test) | loose;
}

/** As `bitsWhere`; but a register that has fields is taken to have nothing else. */
export function knownBitsWhere(register: RegisterModel, test: Test): bigint {
  return (register.fields.length ? fieldBits : bitsWhere)(register, test);
}

const actsOnOne: Test = ({ write }) => write.startsWith('w1');
const actsOnZero: Test = ({ write }) => write.startsWith('w0');
const actsOnAny: Test = ({ write }) => write === 'wc' || write === 'ws';
const stores: Test = ({ write }) => write === 'store';
const readsBack: Test = (bits) => stores(bits) && bits.read === 'plain';

export function isReadable(register: RegisterModel): boolean {
  const { fields } = register;
  return (fields.length ? fields : [register]).some(({ read }) => read !== 'none');
}

export function writableBits(register: RegisterModel): bigint {
  return knownBitsWhere(register, ({ write }) => write !== 'ignore');
}

export function hasReadEffect(register: RegisterModel): boolean {
  return readHasEffect(register) || register.fields.some(readHasEffect);
}

export function hasWriteEffect(register: RegisterModel): boolean {
  const acts: Test = ({ write }) => write !== 'store' && write !== 'ignore';
  return acts(register) || register.fields.some(acts);
}

export function hasDoubt(register: RegisterModel): boolean {
  return [register, ...register.fields].some(({ doubt }) => doubt);
}

/** A register's bits, by what a write that does not name them must do. */
export interface WriteRules {
  /** The reset value, except that every bit with a side effect is written so as to do nothing. */
  readonly idle: bigint;
  readonly actOnOne: bigint;
  readonly actOnZero: bigint;
  readonly actOnAny: bigint;
  /** They take a write, so the value matters. */
  readonly writable: bigint;
  readonly readOnly: bigint;
  /** They hold what was written, and a read gives that. */
  readonly readBack: bigint;
  /** A harmless read gets them, to write back. Bits in no field may matter too. */
  readonly kept: bigint;
  /** They must be kept, but no harmless read gets them. */
  readonly lost: bigint;
  readonly separate: bigint;
  /** The map has them as plain, but they may act on a 1, on a 0, or on any change. */
  readonly doubtOnOne: bigint;
  readonly doubtOnZero: bigint;
  readonly doubtOnAny: bigint;
}

function findWriteRules(register: RegisterModel): WriteRules {
  const [actOnOne, actOnZero] = [bitsWhere(register, actsOnOne), bitsWhere(register, actsOnZero)];
  const plain = ~(actOnOne | actOnZero);
  const isHarmless = isReadable(register) && !hasReadEffect(register);
  const canReadBack = isHarmless && knownBitsWhere(register, readsBack) !== 0n;
  const isLost: Test = (bits) => stores(bits) && (!canReadBack || bits.read === 'separate');
  const doubted = (test: Test): bigint =>
    bitsWhere(register, ({ doubt }) => doubt !== undefined && test(behaviourOf(doubt.access)));
  const [readBack, writable] = [bitsWhere(register, readsBack), writableBits(register)];
  return {
    idle: (register.reset & ~actOnOne) | actOnZero,
    actOnOne,
    actOnZero,
    actOnAny: knownBitsWhere(register, actsOnAny),
    writable,
    readOnly: bitsWhere(register, ({ write }) => write === 'ignore') & ~writable,
    readBack,
    kept: isHarmless ? readBack & plain : 0n,
    lost: knownBitsWhere(register, isLost) & plain,
    separate: bitsWhere(register, ({ read }) => read === 'separate'),
    doubtOnOne: doubted(actsOnOne),
    doubtOnZero: doubted(actsOnZero),
    doubtOnAny: doubted((bits) => actsOnAny(bits) || readHasEffect(bits)),
  };
}

const known = new WeakMap<RegisterModel, WriteRules>();

export function writeRules(register: RegisterModel): WriteRules {
  const rules = known.get(register) ?? findWriteRules(register);
  known.set(register, rules);
  return rules;
}
