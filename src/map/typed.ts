/** What the type checker knows about an open map: its names, rights and value names. */
import type { Bank } from '../bank/bank.js';
import type { Pio } from '../bank/pio/pio.js';
import type { Value } from '../bank/types.js';
import type { BlockModel, FieldModel, RegisterMap, RegisterModel } from './model.js';
import type { WaitOptions } from './register.js';
import type { BlockSpec, FieldSpec, MapSpec, RegisterSpec } from './spec.js';

/** The type of a key of a spec, if the spec may have that key. */
type Get<S, K extends string, Default> = K extends keyof S ? NonNullable<S[K]> : Default;
type Members<S, Handle> = S extends { count: number } ? readonly Handle[] : Handle;
type Fields<R> = Get<R, 'fields', object>;

type AccessOf<F, R> = Get<F, 'access', Get<R, 'access', 'rw'>>;
type CanWrite<F, R> = [AccessOf<F, R>] extends ['ro' | 'rc'] ? false : true;
type CanRead<F, R> = [AccessOf<F, R>] extends ['wo']
  ? false
  : [Get<F, 'read', 0>] extends ['none']
    ? false
    : true;
type When<Condition, T> = true extends Condition ? T : unknown;

/** `number`, unless the register may be 64 bits wide. */
type RegisterValue<W> = [W] extends [64] ? bigint : 64 extends W ? Value : number;
type FieldValue<W> = 64 extends W ? Value : number;
type ValueName<F> = `${Exclude<keyof Get<F, 'values', object>, symbol>}`;
type QuantityText<F> = F extends { unit: string } | { scale: unknown } | { float: true }
  ? `${number}${string}`
  : never;
type FieldInput<F> = Value | boolean | ValueName<F> | QuantityText<F>;

type Below<N, Seen extends number[] = []> = number extends N
  ? number
  : Seen['length'] extends N
    ? Seen[number]
    : Below<N, [...Seen, Seen['length']]>;
/** A field's name; or for an array of fields, the names of its elements. */
type Keys<K, F> = F extends { count: infer N } ? `${K & string}${Below<N>}` : K;

type Writable<R> = {
  readonly [
    K in keyof Fields<R> as CanWrite<Fields<R>[K], R> extends true ? Keys<K, Fields<R>[K]> : never
  ]?: FieldInput<Fields<R>[K]>;
};
type ReadableKeys<K, F, R> = CanRead<F, R> extends true ? Keys<K, F> : never;
type Wanted<R> = {
  readonly [K in keyof Fields<R> as ReadableKeys<K, Fields<R>[K], R>]?: FieldInput<Fields<R>[K]>;
};
type Snapshot<R, W> = { [K in keyof Fields<R> as ReadableKeys<K, Fields<R>[K], R>]: FieldValue<W> };

/** An object type with no keys would take anything. */
type OrNever<T> = [keyof T] extends [never] ? never : T;
type AnyWritable<R> = [keyof Fields<R>] extends [never]
  ? CanWrite<R, R>
  : [keyof Writable<R>] extends [never]
    ? false
    : true;
type AnyReadable<R> = [keyof Fields<R>] extends [never]
  ? CanRead<R, R>
  : [keyof Wanted<R>] extends [never]
    ? false
    : true;

interface FieldReader<F, W> {
  /** One read. A signed field can be negative, and one of over 32 bits is a bigint. */
  read(): FieldValue<W>;
  /** One read; gives the value's name, if it has one. */
  readName(): ValueName<F> | Get<F, 'otherwise', never> | undefined;
  /** One read; gives what the number stands for, after `scale`, `bias` and `float`. */
  readQuantity(): number;
  poll(value: FieldInput<F>, options?: WaitOptions): void;
  waitFor(value: FieldInput<F>, options?: WaitOptions): Promise<void>;
}

interface FieldWriter<F> {
  /** The register's `modify`, for this field alone. */
  write(value: FieldInput<F>): void;
  /** The same, with the number that is nearest to a quantity. */
  writeQuantity(quantity: number): void;
}

export type TypedField<F = FieldSpec, R = RegisterSpec, W = 32 | 64> = {
  readonly model: FieldModel;
  readonly path: string;
} & When<CanRead<F, R>, FieldReader<F, W>> &
  When<CanWrite<F, R>, FieldWriter<F>>;

interface RegisterReader<R, W> {
  read(): RegisterValue<W>;
  /** One read; gives every readable field. */
  readFields(): Snapshot<R, W>;
  /** The fields of a value that was read earlier. */
  decode(value: Value): Snapshot<R, W>;
  /** Blocks until the register, or the fields given, match. Returns the register. */
  poll(wanted: Value | OrNever<Wanted<R>>, options?: WaitOptions): RegisterValue<W>;
  waitFor(wanted: Value | OrNever<Wanted<R>>, options?: WaitOptions): Promise<RegisterValue<W>>;
}

interface RegisterWriter<R> {
  /** One write and no read. Fields that are left out take their reset values, with no side effect. */
  write(value: Value | OrNever<Writable<R>>): void;
  /** Changes the fields given and keeps the rest, with one write and at most one read. */
  modify(fields: OrNever<Writable<R>>): void;
  /** Writes the reset value, with no side effect. */
  reset(): void;
}

export type TypedRegister<R = RegisterSpec, W = 32 | 64> = {
  readonly model: RegisterModel;
  readonly path: string;
  readonly fields: {
    readonly [K in keyof Fields<R>]: Members<Fields<R>[K], TypedField<Fields<R>[K], R, W>>;
  };
} & When<AnyReadable<R>, RegisterReader<R, W>> &
  When<AnyWritable<R>, RegisterWriter<R>>;

/** The type checker cannot read other files, so what may come from one goes by any name. */
type Open<IsOpen, Handle> = true extends IsOpen ? Readonly<Record<string, Handle>> : unknown;
type Has<S, K extends string> = S extends Readonly<Record<K, unknown>> ? true : false;

type Registers<B> = Get<
  B,
  'registers',
  B extends { pio: object } ? Record<string, RegisterSpec & { width: 32 }> : object
>;

export interface TypedBlock<B = BlockSpec, IsBased = false> {
  readonly model: BlockModel;
  /** For raw offsets, batches and events. */
  readonly bank: Bank;
  /** For a block that is an Avalon PIO or an AXI GPIO. */
  readonly pio: Pio;
  readonly registers: {
    readonly [K in keyof Registers<B>]: Members<
      Registers<B>[K],
      TypedRegister<Registers<B>[K], Get<Registers<B>[K], 'width', Get<B, 'width', 32>>>
    >;
  } & Open<IsBased | Has<B, 'from'>, TypedRegister>;
}

type Blocks<S> = Get<S, 'blocks', object>;

export interface Board<S extends MapSpec = MapSpec> extends Disposable {
  readonly map: RegisterMap<S>;
  readonly blocks: {
    readonly [K in keyof Blocks<S>]: Members<
      Blocks<S>[K],
      TypedBlock<Blocks<S>[K], Has<S, 'include'> | Has<S, 'types'>>
    >;
  } & Open<Has<S, 'include'>, TypedBlock>;
  close(): void;
}
