/** What the gate has planned for a 32-bit register, kept so that 32-bit arithmetic can repeat it. */
import { compileFunction } from 'node:vm';
import type { Bank } from '../bank/bank.js';
import type { FieldModel, RegisterModel } from './model.js';
import type { Plan } from './site.js';

interface Slot {
  readonly lsb: number;
  /** 32, less its width. */
  readonly spare: number;
  readonly names: ReadonlyMap<string, number>;
}

/** Its number is its bits. */
export const isPlain = ({ signed, float }: FieldModel): boolean => !signed && !float;

/** Writes of fields by name. It takes only the sets of fields that it has been taught. */
export class WriteShortcuts {
  readonly #slots: ReadonlyMap<string, Slot>;
  /** By the mask of the fields that are named. All are int32s. */
  readonly #plans = new Map<number, { readonly kept: number; readonly rest: number }>();

  constructor(
    private readonly bank: Bank,
    private readonly offset: number,
    { fields }: RegisterModel,
  ) {
    const slotOf = ({ lsb, width, values = [] }: FieldModel): Slot => ({
      lsb,
      spare: 32 - width,
      names: new Map(values.toReversed().map(({ name, value }) => [name, Number(value)])),
    });
    const usable = fields.filter((field) => isPlain(field) && field.write !== 'ignore');
    this.#slots = new Map(usable.map((field) => [field.name, slotOf(field)]));
  }

  learn(mask: bigint, { kept, rest, review }: Plan): void {
    if (!review)
      this.#plans.set(Number(mask) | 0, { kept: Number(kept) | 0, rest: Number(rest) | 0 });
  }

  /** Gives false, having touched nothing, if the input needs the long way. */
  write(input: object): boolean {
    if (Object.getPrototypeOf(input) !== Object.prototype) return false;
    let mask = 0;
    let word = 0;
    for (const name in input) {
      const slot = this.#slots.get(name);
      if (slot === undefined) return false;
      const given = (input as Record<string, unknown>)[name];
      const bits =
        typeof given === 'string'
          ? slot.names.get(given)
          : typeof given === 'boolean'
            ? Number(given)
            : given;
      const own = (-1 >>> slot.spare) << slot.lsb;
      if (typeof bits !== 'number' || (bits << slot.spare) >>> slot.spare !== bits || mask & own)
        return false;
      mask |= own;
      word |= bits << slot.lsb;
    }
    const plan = this.#plans.get(mask);
    if (plan === undefined) return false;
    if (plan.kept === 0) this.bank.write32(this.offset, plan.rest | word);
    else this.bank.modify32(this.offset, ~plan.kept, plan.rest | word);
    return true;
  }
}

type Decoder = (value: number) => Record<string, number>;

/**
 * Gives what takes a value of up to 32 bits apart. An object literal is four times as
 * quick as a loop. The names stay data: the code has only numbers.
 */
export function decoderOf(fields: readonly FieldModel[]): Decoder {
  const parts = fields.map(
    ({ lsb, width, signed }, i) =>
      `[names[${i}]]: (value << ${32 - lsb - width}) ${signed ? '>>' : '>>>'} ${32 - width}`,
  );
  const make = compileFunction(`return (value) => ({ ${parts.join()} })`, ['names']);
  return (make as (names: string[]) => Decoder)(fields.map(({ name }) => name));
}
