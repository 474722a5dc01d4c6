import type { Bank } from '../bank/bank.js';
import type { Endian, Operation, Value } from '../bank/types.js';
import { checkValue, ofWidth, swapBytes } from '../bank/values.js';
import { badInput } from '../errors.js';
import { bitMask } from '../numbers.js';
import { checkOptions, describeType } from '../options.js';
import { Field } from './field.js';
import { decodeField, encodeField, type FieldInput } from './field-values.js';
import { mustFind } from './lookup.js';
import { members } from './members.js';
import type { FieldModel, RegisterModel } from './model.js';
import { isReadable, maskOf, writableBits } from './rules.js';
import { decoderOf, WriteShortcuts } from './shortcuts.js';
import type { Plan, Purpose, Site } from './site.js';
import { TakingPoll } from './taking-poll.js';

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

/** An operation that the gate has let through. */
export interface Planned {
  readonly register: Register;
  readonly operation: Operation;
  readonly review?: Plan['review'];
}

/** Where a register is, on an open board. */
export interface Place {
  readonly path: string;
  readonly offset: number;
  /** The order in which the bank itself puts bytes together. */
  readonly endian: Endian;
  readonly bank: () => Bank;
  readonly site: () => Site;
  /** Called before a write. */
  readonly beforeWrite: () => void;
}

const isObject = (input: unknown): input is object => typeof input === 'object' && input !== null;

export const DEFAULT_TIMEOUT_MS = 1000;

export function checkWaitOptions(options: WaitOptions): WaitOptions & { timeoutMs: number } {
  checkOptions(options, ['timeoutMs', 'signal']);
  return { signal: options.signal, timeoutMs: options.timeoutMs ?? DEFAULT_TIMEOUT_MS };
}

/** A register of an open map. Its `plan…` methods check and plan, but touch nothing. */
export class Register {
  readonly path: string;
  readonly offset: number;
  readonly bank: () => Bank;
  readonly beforeWrite: () => void;
  /** Whether its byte order differs from the bus's. */
  readonly isSwapped: boolean;
  readonly #findSite: () => Site;
  #site: Site | undefined;
  #fields: Record<string, Field | Field[]> | undefined;
  /** Each is set once the gate has let a whole access through. */
  #readsFrom: Bank | undefined;
  #writesTo: Bank | undefined;
  /** Its width, or 0 if its bytes must be swapped. */
  readonly #plainWidth: number;
  #writes: WriteShortcuts | undefined;
  #changes: WriteShortcuts | undefined;
  #decoder: ReturnType<typeof decoderOf> | undefined;

  constructor(
    readonly model: RegisterModel,
    place: Place,
  ) {
    this.path = place.path;
    this.offset = place.offset;
    this.bank = place.bank;
    this.beforeWrite = place.beforeWrite;
    this.isSwapped = (model.endian ?? place.endian) !== place.endian;
    this.#plainWidth = this.isSwapped ? 0 : model.width;
    this.#findSite = place.site;
  }

  get site(): Site {
    return (this.#site ??= this.#findSite());
  }

  get fields(): Record<string, Field | Field[]> {
    return (this.#fields ??= members(this.model.fields, (field) => new Field(this, field)));
  }

  /** Between the register's byte order and the bus's, in either direction. */
  reorder(value: Value): Value {
    return this.isSwapped ? swapBytes(value, this.model.width) : value;
  }

  checkReadable(field?: FieldModel): void {
    if (isReadable(this.model) && field?.read !== 'none') return;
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
    // Anything else has no keys either, and would pass for "every field takes its reset value".
    if (describeType(input) !== 'an object') {
      throw new TypeError(`${this.path} takes a number or fields, not ${describeType(input)}`);
    }

    let [mask, value] = [0n, 0n];
    for (const [name, item] of Object.entries(input)) {
      const field = mustFind(fields, name, this.path, 'field');
      if (item === undefined) continue;
      check(field);
      if (mask & maskOf(field))
        throw badInput(`${this.path}.${field.name} overlaps another field given`);
      mask |= maskOf(field);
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

  /** `doing` completes "cannot …" in a refusal. */
  planRead(purpose: Purpose, doing = 'read'): Planned {
    this.site.checkRead(purpose, doing);
    const operation = { op: 'read', offset: this.offset, width: this.model.width } as const;
    return { register: this, operation };
  }

  #carryOut({ kept, rest, review }: Plan, bits: bigint): Planned {
    const { width } = this.model;
    const write = { offset: this.offset, width, value: this.#onBus(rest | bits) };
    const operation: Operation = kept
      ? { op: 'modify', ...write, mask: this.#onBus(bitMask(width) & ~kept) }
      : { op: 'write', ...write };
    return { register: this, operation, review };
  }

  /** The other bits stay as they are. */
  planChange({ mask, value }: Bits): Planned {
    return this.#carryOut(this.site.planChange(mask), value);
  }

  /** The other bits take their reset values, or whatever has no side effect. */
  planWrite({ mask, value }: Bits): Planned {
    return this.#carryOut(this.site.planWrite(mask), value);
  }

  planPoll({ mask, value }: Bits, timeoutMs: number): Operation & { op: 'poll' } {
    this.site.checkRead('test', 'poll');
    const { offset, model } = this;
    const bits = { mask: this.#onBus(mask), value: this.#onBus(value) };
    return { op: 'poll', offset, width: model.width, ...bits, timeoutMs };
  }

  #run({ operation, review }: Planned): void {
    const { offset, model } = this;
    this.beforeWrite();
    let old: Value = 0;
    if (operation.op === 'modify')
      old = this.bank().modify(offset, operation.mask, operation.value, model.width);
    else if (operation.op === 'write') this.bank().write(offset, operation.value, model.width);
    review?.(BigInt(this.reorder(old)));
  }

  read(): Value {
    if (this.#readsFrom === undefined) {
      this.checkReadable();
      this.planRead('read');
      this.#readsFrom = this.bank();
    }
    const bank = this.#readsFrom;
    const width = this.#plainWidth;
    if (width === 32) return bank.read32(this.offset);
    if (width === 16) return bank.read16(this.offset);
    if (width === 8) return bank.read8(this.offset);
    return this.reorder(bank.read(this.offset, this.model.width));
  }

  get #readable(): FieldModel[] {
    return this.model.fields.filter(({ read }) => read !== 'none');
  }

  decode(value: Value): Record<string, Value> {
    return Object.fromEntries(
      this.#readable.map((field) => [field.name, decodeField(field, value)]),
    );
  }

  readFields(): Record<string, Value> {
    const value = this.read();
    return typeof value === 'number'
      ? (this.#decoder ??= decoderOf(this.#readable))(value)
      : this.decode(value);
  }

  #taught(
    shortcuts: WriteShortcuts | undefined,
    mask: bigint,
    plan: Plan,
  ): WriteShortcuts | undefined {
    if (this.#plainWidth !== 32) return undefined;
    const known = shortcuts ?? new WriteShortcuts(this.bank(), this.offset, this.model);
    known.learn(mask, plan);
    return known;
  }

  #planAndWrite(input: Value | FieldInputs): void {
    const bits = this.#forWriting(input);
    this.checkWritable();
    this.#run(this.planWrite(bits));
    if (!this.isSwapped) this.#writesTo = this.bank();
    if (typeof input === 'object')
      this.#writes = this.#taught(this.#writes, bits.mask, this.site.planWrite(bits.mask));
  }

  write(input: Value | FieldInputs): void {
    const bank = this.#writesTo;
    if (bank !== undefined && this.#plainWidth === 32 && typeof input === 'number')
      bank.write32(this.offset, input);
    else this.#writeOtherwise(bank, input);
  }

  #writeOtherwise(bank: Bank | undefined, input: Value | FieldInputs): void {
    if (bank === undefined) this.#planAndWrite(input);
    else if (typeof input === 'number') bank.write(this.offset, input, this.model.width);
    else if (!isObject(input) || this.#writes?.write(input) !== true) this.#planAndWrite(input);
  }

  modify(input: FieldInputs): void {
    if (isObject(input) && this.#changes?.write(input) === true) return;
    const bits = this.#forWriting(input);
    if (bits.mask === 0n) throw badInput(`a modify of ${this.path} must name a field`);
    this.#run(this.planChange(bits));
    this.#changes = this.#taught(this.#changes, bits.mask, this.site.planChange(bits.mask));
  }

  reset(): void {
    this.write({});
  }

  #condition(wanted: Value | FieldInputs, options: WaitOptions): Operation & { op: 'poll' } {
    const bits = this.#toBits(wanted, (field) => this.checkReadable(field));
    if (bits.mask === 0n) throw badInput(`a wait for ${this.path} must name a field`);
    return this.planPoll(bits, checkWaitOptions(options).timeoutMs);
  }

  poll(wanted: Value | FieldInputs, options?: WaitOptions): Value {
    return this.pollFor(wanted, true, options);
  }

  waitFor(wanted: Value | FieldInputs, options?: WaitOptions): Promise<Value> {
    return this.waitUntil(wanted, true, options);
  }

  /** @internal Without `givesValue`, the caller drops the result. */
  pollFor(wanted: Value | FieldInputs, givesValue: boolean, options: WaitOptions = {}): Value {
    const condition = this.#condition(wanted, options);
    if (this.site.readActs) return new TakingPoll(this, condition, givesValue).poll();
    return this.reorder(this.bank().poll(this.offset, condition));
  }

  /** @internal */
  async waitUntil(
    wanted: Value | FieldInputs,
    givesValue: boolean,
    options: WaitOptions = {},
  ): Promise<Value> {
    const [condition, { signal }] = [this.#condition(wanted, options), options];
    if (this.site.readActs) return new TakingPoll(this, condition, givesValue).waitFor(signal);
    return this.reorder(await this.bank().waitFor(this.offset, { ...condition, signal }));
  }
}
