import type { Bank } from '../bank/bank.js';
import type { Operation, Value } from '../bank/types.js';
import { checkValue, ofWidth, swapBytes } from '../bank/values.js';
import { badInput } from '../errors.js';
import { bitMask } from '../numbers.js';
import { Field } from './field.js';
import { decodeField, encodeField, type FieldInput } from './field-values.js';
import { mustFind } from './lookup.js';
import { members } from './members.js';
import type { Endian, FieldModel, RegisterModel } from './model.js';
import { isReadable, type Plan, planChange, planWrite, writableBits } from './rules.js';

export type FieldInputs = Readonly<Record<string, FieldInput | undefined>>;

export interface WaitOptions {
  /** The default is 1000. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

/** Some bits of a register, and their values in place. */
export interface Bits {
  readonly mask: bigint;
  readonly value: bigint;
}

export const DEFAULT_TIMEOUT_MS = 1000;

/** A register of an open map. Its `…Operation` methods check and plan, but touch nothing. */
export class Register {
  #fields: Record<string, Field | Field[]> | undefined;
  readonly #readable: boolean;

  constructor(
    readonly model: RegisterModel,
    readonly path: string,
    readonly bank: () => Bank,
    readonly offset = model.offset,
    /** The order in which the bank itself puts bytes together. */
    private readonly busEndian: Endian = 'little',
  ) {
    this.#readable = isReadable(model);
  }

  get fields(): Record<string, Field | Field[]> {
    return (this.#fields ??= members(this.model.fields, (field) => new Field(this, field)));
  }

  /** Between the register's byte order and the bus's, in either direction. */
  reorder(value: Value): Value {
    const { endian, width } = this.model;
    return endian && endian !== this.busEndian ? swapBytes(value, width) : value;
  }

  checkReadable(field?: FieldModel): void {
    if (this.#readable && field?.read !== 'none') return;
    throw badInput(
      `${this.path}${field ? `.${field.name}` : ''} is write-only, so it cannot be read`,
    );
  }

  checkWritable(field?: FieldModel): void {
    if (field ? field.write !== 'ignore' : writableBits(this.model) !== 0n) return;
    throw badInput(`${this.path}${field ? `.${field.name}` : ''} is read-only`);
  }

  #toBits(input: Value | FieldInputs, check: (field?: FieldModel) => void): Bits {
    const { fields, width } = this.model;
    if (typeof input !== 'object') {
      check();
      return { mask: bitMask(width), value: BigInt(checkValue(input, width)) };
    }

    let [mask, value] = [0n, 0n];
    for (const [name, item] of Object.entries(input)) {
      if (item === undefined) continue;
      const field = mustFind(fields, name, this.path, 'field');
      check(field);
      const bits = bitMask(field.width, field.lsb);
      if (mask & bits) throw badInput(`${this.path}.${field.name} overlaps another field given`);
      mask |= bits;
      value |= encodeField(field, `${this.path}.${field.name}`, item) << BigInt(field.lsb);
    }
    return { mask, value };
  }

  #forWriting(input: Value | FieldInputs): Bits {
    return this.#toBits(input, (field) => this.checkWritable(field));
  }

  #onBus(bits: bigint): Value {
    return this.reorder(ofWidth(bits, this.model.width));
  }

  readOperation(): Operation {
    return { op: 'read', offset: this.offset, width: this.model.width };
  }

  changeOperation({ mask: named, value: wanted }: Bits): Operation {
    const { mask, value } = planChange(this.model, this.path, named, wanted);
    const write = { offset: this.offset, width: this.model.width, value: this.#onBus(value) };
    return mask === undefined
      ? { op: 'write', ...write }
      : { op: 'modify', ...write, mask: this.#onBus(mask) };
  }

  pollOperation({ mask, value }: Bits, timeoutMs = DEFAULT_TIMEOUT_MS): Operation & { op: 'poll' } {
    const { offset, model } = this;
    return {
      op: 'poll',
      offset,
      width: model.width,
      mask: this.#onBus(mask),
      value: this.#onBus(value),
      timeoutMs,
    };
  }

  #run({ mask, value }: Plan): void {
    const { width } = this.model;
    if (mask === undefined) this.bank().write(this.offset, this.#onBus(value), width);
    else this.bank().modify(this.offset, this.#onBus(mask), this.#onBus(value), width);
  }

  read(): Value {
    this.checkReadable();
    return this.reorder(this.bank().read(this.offset, this.model.width));
  }

  decode(value: Value): Record<string, Value> {
    const readable = this.model.fields.filter(({ read }) => read !== 'none');
    return Object.fromEntries(readable.map((field) => [field.name, decodeField(field, value)]));
  }

  readFields(): Record<string, Value> {
    return this.decode(this.read());
  }

  write(input: Value | FieldInputs): void {
    const { mask, value } = this.#forWriting(input);
    this.checkWritable();
    this.#run(planWrite(this.model, this.path, mask, value));
  }

  modify(input: FieldInputs): void {
    const { mask, value } = this.#forWriting(input);
    if (mask === 0n) throw badInput(`a modify of ${this.path} must name a field`);
    this.#run(planChange(this.model, this.path, mask, value));
  }

  reset(): void {
    this.write({});
  }

  #condition(wanted: Value | FieldInputs, timeoutMs?: number): Operation & { op: 'poll' } {
    const bits = this.#toBits(wanted, (field) => this.checkReadable(field));
    if (bits.mask === 0n) throw badInput(`a wait for ${this.path} must name a field`);
    return this.pollOperation(bits, timeoutMs);
  }

  poll(wanted: Value | FieldInputs, { timeoutMs }: WaitOptions = {}): Value {
    const condition = this.#condition(wanted, timeoutMs);
    return this.reorder(this.bank().poll(this.offset, condition));
  }

  async waitFor(
    wanted: Value | FieldInputs,
    { timeoutMs, signal }: WaitOptions = {},
  ): Promise<Value> {
    const condition = this.#condition(wanted, timeoutMs);
    return this.reorder(await this.bank().waitFor(this.offset, { ...condition, signal }));
  }
}
