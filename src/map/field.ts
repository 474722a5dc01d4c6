import type { Bank } from '../bank/bank.js';
import type { Value } from '../bank/types.js';
import { describeType } from '../options.js';
import { decodeField, extractBits, type FieldInput, nameOfBits } from './field-values.js';
import type { FieldModel } from './model.js';
import { bitsOfQuantity, quantityOf } from './quantity.js';
import type { Register, WaitOptions } from './register.js';
import { maskOf } from './rules.js';
import { isPlain } from './shortcuts.js';
import { tellUnseen } from './taken.js';

/**
 * A field of an open map. The first read and the first write go through the gate; where 32-bit
 * arithmetic can repeat what it planned, later ones do only that.
 */
export class Field {
  #readsFrom: Bank | undefined;
  #writesTo: Bank | undefined;
  readonly #offset: number;
  readonly #lsb: number;
  readonly #left: number;
  readonly #right: number;
  /** The plan for a write, as int32s. */
  #kept = 0;
  #rest = 0;

  constructor(
    private readonly register: Register,
    readonly model: FieldModel,
  ) {
    this.#offset = register.offset;
    this.#lsb = model.lsb;
    this.#left = 32 - model.lsb - model.width;
    this.#right = 32 - model.width;
  }

  get path(): string {
    return `${this.register.path}.${this.model.name}`;
  }

  get #isSimple(): boolean {
    const { register, model } = this;
    return register.model.width === 32 && !register.isSwapped && isPlain(model);
  }

  #readRegister(): Value {
    this.register.checkReadable(this.model);
    const value = this.register.read();
    if (this.register.site.readActs)
      tellUnseen('reading', this.register, value, maskOf(this.model));
    else if (this.#isSimple) this.#readsFrom = this.register.bank();
    return value;
  }

  read(): Value {
    if (this.#readsFrom === undefined) return decodeField(this.model, this.#readRegister());
    return (this.#readsFrom.read32(this.#offset) << this.#left) >>> this.#right;
  }

  readName(): string | undefined {
    return nameOfBits(this.model, extractBits(this.model, this.#readRegister()));
  }

  readQuantity(): number {
    return quantityOf(this.model, extractBits(this.model, this.#readRegister()));
  }

  #planAndWrite(value: FieldInput): void {
    const { register, model } = this;
    register.modify(this.#only(value));
    const { kept, rest, review } = register.site.planChange(maskOf(model));
    if (!this.#isSimple || review) return;
    this.#kept = Number(kept) | 0;
    this.#rest = Number(rest) | 0;
    this.#writesTo = register.bank();
  }

  write(value: FieldInput): void {
    const bank = this.#writesTo;
    const bits = typeof value === 'boolean' ? Number(value) : value;
    if (
      bank === undefined ||
      typeof bits !== 'number' ||
      (bits << this.#right) >>> this.#right !== bits
    ) {
      this.#planAndWrite(value);
      return;
    }
    const word = this.#rest | (bits << this.#lsb);
    if (this.#kept === 0) bank.write32(this.#offset, word);
    else bank.modify32(this.#offset, ~this.#kept, word);
  }

  writeQuantity(quantity: number): void {
    if (typeof quantity !== 'number')
      throw new TypeError(`${this.path} takes a number, not ${describeType(quantity)}`);
    const { model } = this;
    const bits = bitsOfQuantity(model, this.path, quantity);
    this.write(model.signed ? BigInt.asIntN(model.width, bits) : bits);
  }

  /** In a register's fields, undefined means "left out". Here it is a slip. */
  #only(value: FieldInput | undefined): Record<string, FieldInput> {
    if (value === undefined) throw new TypeError(`${this.path} needs a value, not undefined`);
    return { [this.model.name]: value };
  }

  poll(value: FieldInput, options?: WaitOptions): void {
    this.register.pollFor(this.#only(value), false, options);
  }

  async waitFor(value: FieldInput, options?: WaitOptions): Promise<void> {
    await this.register.waitUntil(this.#only(value), false, options);
  }
}
