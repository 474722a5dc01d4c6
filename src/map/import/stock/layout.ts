/** A stock core's registers, while they are fitted to one instance. */
import { bitMask } from '../../../numbers.js';
import type { Behaviour } from '../../access.js';
import type { FieldModel, RegisterModel } from '../../model.js';

function matcher(pattern: string): (item: { name: string }) => boolean {
  const expression = new RegExp(`^(${pattern.replaceAll('*', '.*')})$`);
  return ({ name }) => expression.test(name);
}

const bitsOf = (fields: readonly FieldModel[]): bigint =>
  fields.reduce((mask, { width, lsb }) => mask | bitMask(width, lsb), 0n);

/** A pattern is `REGISTER` or `REGISTER.FIELD`. In each part, `*` is any text and `|` is "or". */
export class Layout {
  constructor(public registers: readonly RegisterModel[]) {}

  #change(
    pattern: string,
    change: (register: RegisterModel, chosen: FieldModel[]) => Partial<RegisterModel>,
  ): void {
    const [registerPart = '', fieldPart = '*'] = pattern.split('.');
    const [isRegister, isField] = [matcher(registerPart), matcher(fieldPart)];
    this.registers = this.registers.map((item) =>
      isRegister(item) ? { ...item, ...change(item, item.fields.filter(isField)) } : item,
    );
  }

  omit(...patterns: string[]): void {
    for (const pattern of patterns) {
      if (pattern.includes('.')) {
        this.#change(pattern, ({ fields }, chosen) => ({
          fields: fields.filter((field) => !chosen.includes(field)),
        }));
      } else {
        const isChosen = matcher(pattern);
        this.registers = this.registers.filter((item) => !isChosen(item));
      }
    }
  }

  /** For registers of one field, at bit 0. */
  resize(pattern: string, bits: bigint | undefined): void {
    if (bits === undefined) return;
    const width = Number(bits);
    this.#change(pattern, ({ fields, reset }) => ({
      fields: fields.map((field) => ({ ...field, width })),
      reset: reset & bitMask(width),
    }));
  }

  behave(pattern: string, behaviour: Behaviour): void {
    this.#change(pattern, ({ fields }, chosen) => ({
      ...(pattern.includes('.') ? {} : behaviour),
      fields: fields.map((field) => (chosen.includes(field) ? { ...field, ...behaviour } : field)),
    }));
  }

  /** Sets the reset value of a field, or of a register that has no other. Undefined is unknown. */
  reset(pattern: string, value: bigint | undefined): void {
    this.#change(pattern, ({ width, reset, unknownAtReset = 0n, fields }, chosen) => {
      const mask = fields.length ? bitsOf(chosen) : bitMask(width);
      return value === undefined
        ? { unknownAtReset: unknownAtReset | mask }
        : { reset: (reset & ~mask) | ((value << BigInt(chosen[0]?.lsb ?? 0)) & mask) };
    });
  }
}
