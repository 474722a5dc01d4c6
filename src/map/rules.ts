/** Turns "change these bits" into the one operation that disturbs no others. */
import { badInput } from '../errors.js';
import { bitMask } from '../numbers.js';
import { type Behaviour, readHasEffect } from './access.js';
import type { RegisterModel } from './model.js';

/** A modify, or a plain write if `mask` is undefined. */
export interface Plan {
  readonly mask?: bigint;
  readonly value: bigint;
}

function fieldBits({ fields }: RegisterModel, test: (bits: Behaviour) => boolean): bigint {
  return fields.reduce(
    (mask, field) => (test(field) ? mask | bitMask(field.width, field.lsb) : mask),
    0n,
  );
}

/** The bits that pass `test`, including those that are in no field. */
export function bitsWhere(register: RegisterModel, test: (bits: Behaviour) => boolean): bigint {
  const loose = test(register) ? bitMask(register.width) & ~fieldBits(register, () => true) : 0n;
  return fieldBits(register, test) | loose;
}

/** As `bitsWhere`; but a register that has fields is taken to have nothing else. */
function knownBitsWhere(register: RegisterModel, test: (bits: Behaviour) => boolean): bigint {
  return (register.fields.length ? fieldBits : bitsWhere)(register, test);
}

const actsOnOne = ({ write }: Behaviour): boolean => write.startsWith('w1');
const actsOnZero = ({ write }: Behaviour): boolean => write.startsWith('w0');
const actsOnAny = ({ write }: Behaviour): boolean => write === 'wc' || write === 'ws';
const stores = ({ write }: Behaviour): boolean => write === 'store';
const readsBack = (bits: Behaviour): boolean => stores(bits) && bits.read === 'plain';

export function isReadable(register: RegisterModel): boolean {
  return knownBitsWhere(register, ({ read }) => read !== 'none') !== 0n;
}

export function writableBits(register: RegisterModel): bigint {
  return knownBitsWhere(register, ({ write }) => write !== 'ignore');
}

export function hasReadEffect(register: RegisterModel): boolean {
  return readHasEffect(register) || register.fields.some(readHasEffect);
}

/** The reset value, except that every bit with a side effect is written so as to do nothing. */
function idleValue(register: RegisterModel): bigint {
  return (register.reset & ~bitsWhere(register, actsOnOne)) | bitsWhere(register, actsOnZero);
}

function namesIn({ fields }: RegisterModel, mask: bigint): string {
  const names = fields
    .filter(({ lsb, width }) => bitMask(width, lsb) & mask)
    .map(({ name }) => name);
  return names.join(', ') || 'its other bits';
}

function refuseBystanders(register: RegisterModel, path: string, named: bigint): void {
  const hit = knownBitsWhere(register, actsOnAny) & ~named;
  if (!hit) return;
  throw badInput(
    `any write to ${path} also changes ${namesIn(register, hit)}; ` +
      'name that too, or write the whole register',
  );
}

/** The bits in `named` take `value`, and the others their idle values. */
export function planWrite(
  register: RegisterModel,
  path: string,
  named: bigint,
  value: bigint,
): Plan {
  refuseBystanders(register, path, named);
  return { value: (idleValue(register) & ~named) | value };
}

/** The bits in `named` take `value`, and the others stay as they are. */
export function planChange(
  register: RegisterModel,
  path: string,
  named: bigint,
  value: bigint,
): Plan {
  const write = planWrite(register, path, named, value);
  const acting = bitsWhere(register, (bits) => actsOnOne(bits) || actsOnZero(bits));
  const others = ~named & ~acting;

  const canReadBack = knownBitsWhere(register, readsBack) !== 0n && !hasReadEffect(register);
  const unreadable = (bits: Behaviour): boolean =>
    stores(bits) && (!canReadBack || bits.read === 'separate');
  const lost = knownBitsWhere(register, unreadable) & others;
  if (lost) {
    let cause = 'it is write-only';
    if (hasReadEffect(register)) cause = 'a read of it has side effects';
    else if (bitsWhere(register, ({ read }) => read === 'separate') & lost) {
      cause = 'it does not read back what was written';
    }
    throw badInput(
      `changing part of ${path} needs a read to keep ${namesIn(register, lost)}, but ${cause}; ` +
        'give a value for each of its fields, or write the whole register',
    );
  }

  // Bits in no field may matter too, so they are kept whenever a read is harmless.
  const harmless = isReadable(register) && !hasReadEffect(register);
  const kept = harmless ? bitsWhere(register, readsBack) & others : 0n;
  return kept ? { mask: bitMask(register.width) & ~kept, value: write.value & ~kept } : write;
}
