import type { Bank } from '../bank/bank.js';
import type { Value } from '../bank/types.js';
import { decodeField, extractBits, type FieldInput, nameOfBits } from './field-values.js';
import type { FieldModel } from './model.js';
import type { Register, WaitOptions } from './register.js';

/** A field of an open map. */
export class Field {
  /** Set by the first read, if a 32-bit read and two shifts are all that later ones need. */
  #bank: Bank | undefined;
  readonly #offset: number;
  readonly #left: number;
  readonly #right: number;

  constructor(
    private readonly register: Register,
    readonly model: FieldModel,
  ) {
    this.#offset = register.offset;
    this.#left = 32 - model.lsb - model.width;
    this.#right = 32 - model.width;
  }

  get path(): string {
    return `${this.register.path}.${this.model.name}`;
  }

  #readRegister(): Value {
    const { register, model } = this;
    register.checkReadable(model);
    const value = register.read();
    if (register.model.width === 32 && register.reorder(1) === 1 && !model.signed) {
      this.#bank = register.bank();
    }
    return value;
  }

  read(): Value {
    if (this.#bank === undefined) return decodeField(this.model, this.#readRegister());
    return (this.#bank.read32(this.#offset) << this.#left) >>> this.#right;
  }

  readName(): string | undefined {
    return nameOfBits(this.model, extractBits(this.model, this.#readRegister()));
  }

  write(value: FieldInput): void {
    this.register.modify({ [this.model.name]: value });
  }

  poll(value: FieldInput, options?: WaitOptions): void {
    this.register.poll({ [this.model.name]: value }, options);
  }

  async waitFor(value: FieldInput, options?: WaitOptions): Promise<void> {
    await this.register.waitFor({ [this.model.name]: value }, options);
  }
}
