/** C types, laid out as a C compiler lays them out for a little-endian CPU. */
import { misuse } from '../errors.js';
import { alignUp } from '../numbers.js';

export interface Layout<Out = unknown, In = Out> {
  readonly size: number;
  readonly align: number;
  /** The view is used again, so the result must not share its memory. */
  read(view: DataView, at: number): Out;
  /** The bytes are zero beforehand. `name` says which field an error is about. */
  write(view: DataView, at: number, value: In, name: string): void;
}

export type AnyLayout = Layout<unknown, never>;
export type Output<L> = L extends { read(view: DataView, at: number): infer Out } ? Out : never;
export type Input<L> = L extends Layout<unknown, infer In> ? In : never;

type Fields = Readonly<Record<string, AnyLayout>>;

export interface StructLayout<F extends Fields> extends Layout<
  { [K in keyof F]: Output<F[K]> },
  { readonly [K in keyof F]?: Input<F[K]> }
> {
  readonly offsets: { readonly [K in keyof F]: number };
}

function refuse(value: unknown, name: string, type: string): never {
  if (typeof value !== 'number' && typeof value !== 'bigint') {
    throw new TypeError(`${name} must be a number, not ${typeof value}`);
  }
  throw misuse('VALUE_TOO_BIG', `${name}: ${value} does not fit ${type}`);
}

export const u8: Layout<number> = {
  size: 1,
  align: 1,
  read: (view, at) => view.getUint8(at),
  write(view, at, value, name) {
    if (typeof value !== 'number' || (value & 0xff) !== value) refuse(value, name, 'u8');
    view.setUint8(at, value);
  },
};

export const u16: Layout<number> = {
  size: 2,
  align: 2,
  read: (view, at) => view.getUint16(at, true),
  write(view, at, value, name) {
    if (typeof value !== 'number' || (value & 0xffff) !== value) refuse(value, name, 'u16');
    view.setUint16(at, value, true);
  },
};

/** Also takes a negative int32, as `1 << 31` gives, for its bit pattern. */
export const u32: Layout<number> = {
  size: 4,
  align: 4,
  read: (view, at) => view.getUint32(at, true),
  write(view, at, value, name) {
    if (typeof value !== 'number' || (value >>> 0 !== value && (value | 0) !== value)) {
      refuse(value, name, 'u32');
    }
    view.setUint32(at, value, true);
  },
};

function signed(unsigned: Layout<number>): Layout<number> {
  const bits = 8 * unsigned.size;
  const extend = (value: number): number => (value << (32 - bits)) >> (32 - bits);
  return {
    ...unsigned,
    read: (view, at) => extend(unsigned.read(view, at)),
    write(view, at, value, name) {
      if (typeof value !== 'number' || extend(value) !== value) refuse(value, name, `i${bits}`);
      unsigned.write(view, at, value < 0 ? value + 2 ** bits : value, name);
    },
  };
}

export const i8 = signed(u8);
export const i16 = signed(u16);
export const i32: Layout<number> = { ...signed(u32), read: (view, at) => view.getInt32(at, true) };

function wide(
  type: string,
  unsigned: Layout<bigint>,
  wrap: (bits: number, value: bigint) => bigint,
): Layout<bigint, bigint | number> {
  const bits = 8 * unsigned.size;
  return {
    ...unsigned,
    read: (view, at) => wrap(bits, unsigned.read(view, at)),
    write(view, at, value, name) {
      const big = Number.isSafeInteger(value) ? BigInt(value) : value;
      if (typeof big !== 'bigint' || wrap(bits, big) !== big) refuse(value, name, type);
      unsigned.write(view, at, BigInt.asUintN(bits, big), name);
    },
  };
}

const bits64: Layout<bigint> = {
  size: 8,
  align: process.arch === 'ia32' && process.platform === 'linux' ? 4 : 8,
  read: (view, at) => view.getBigUint64(at, true),
  write: (view, at, value) => view.setBigUint64(at, value, true),
};
const bits32: Layout<bigint> = {
  ...u32,
  read: (view, at) => BigInt(u32.read(view, at)),
  write: (view, at, value) => view.setUint32(at, Number(value), true),
};
const word = process.arch === 'arm' || process.arch === 'ia32' ? bits32 : bits64;

export const u64 = wide('u64', bits64, (bits, value) => BigInt.asUintN(bits, value));
export const i64 = wide('i64', bits64, (bits, value) => BigInt.asIntN(bits, value));
/** `size_t`, or Linux's `unsigned long`: as wide as a pointer. */
export const usize = wide('usize', word, (bits, value) => BigInt.asUintN(bits, value));
export const isize = wide('isize', word, (bits, value) => BigInt.asIntN(bits, value));

function checkCount(count: number): void {
  if (!Number.isSafeInteger(count) || count < 0) {
    throw misuse('INVALID', `a length must be a whole number, not ${count}`);
  }
}

/** `__u8[size]`. A shorter value is padded with zeros. */
export function bytes(size: number): Layout<Uint8Array> {
  checkCount(size);
  const at = (view: DataView, offset: number): Uint8Array => {
    if (offset + size > view.byteLength) throw misuse('OUT_OF_RANGE', 'the bytes end too soon');
    return new Uint8Array(view.buffer, view.byteOffset + offset, size);
  };
  return {
    size,
    align: 1,
    read: (view, offset) => at(view, offset).slice(),
    write(view, offset, value, name) {
      if (!ArrayBuffer.isView(value) || value.byteLength !== value.length) {
        throw new TypeError(`${name} must be a Uint8Array`);
      }
      if (value.length > size) throw misuse('TOO_LONG', `${name} holds at most ${size} bytes`);
      at(view, offset).set(value);
    },
  };
}

/** `char[size]`: UTF-8 that ends in a NUL. */
export function chars(size: number): Layout<string> {
  const raw = bytes(size);
  return {
    ...raw,
    read: (view, at) => Buffer.from(raw.read(view, at)).toString().split('\0', 1)[0] ?? '',
    write(view, at, value, name) {
      if (typeof value !== 'string') throw new TypeError(`${name} must be a string`);
      raw.write(view, at, Buffer.from(`${value}\0`), name);
    },
  };
}

/** A shorter value is padded with zeros. */
export function array<Out, In>(item: Layout<Out, In>, count: number): Layout<Out[], readonly In[]> {
  checkCount(count);
  return {
    size: item.size * count,
    align: item.align,
    read: (view, at) =>
      Array.from({ length: count }, (_, i) => item.read(view, at + i * item.size)),
    write(view, at, values, name) {
      if (!Array.isArray(values)) throw new TypeError(`${name} must be an array`);
      if (values.length > count) throw misuse('TOO_LONG', `${name} holds at most ${count} items`);
      values.forEach((value: In, i) =>
        item.write(view, at + i * item.size, value, `${name}[${i}]`),
      );
    },
  };
}

/** Fields in order, each at its natural alignment unless `packed`. One that is left out is zero. */
export function struct<F extends Fields>(fields: F, { packed = false } = {}): StructLayout<F> {
  let end = 0;
  const members = Object.entries(fields).map(([key, layout]) => {
    // JavaScript would move such a key to the front of the struct.
    if (/^\d+$/.test(key)) throw new TypeError(`a field cannot be named ${key}`);
    const offset = packed ? end : alignUp(end, layout.align);
    end = offset + layout.size;
    return { key, layout, offset };
  });
  const byKey = new Map(members.map((member) => [member.key, member]));
  const align = packed ? 1 : Math.max(1, ...members.map(({ layout }) => layout.align));

  const layout: StructLayout<Fields> = {
    size: alignUp(end, align),
    align,
    offsets: Object.fromEntries(members.map(({ key, offset }) => [key, offset])),
    read(view, at) {
      const value: Record<string, unknown> = {};
      for (const { key, layout, offset } of members) value[key] = layout.read(view, at + offset);
      return value;
    },
    write(view, at, value: unknown, name) {
      if (typeof value !== 'object' || !value) throw new TypeError(`${name} must be an object`);
      for (const [key, item] of Object.entries(value)) {
        const member = byKey.get(key);
        if (!member) throw new TypeError(`${name} has no field "${key}"`);
        if (item !== undefined) member.layout.write(view, at + member.offset, item as never, key);
      }
    },
  };
  return layout as unknown as StructLayout<F>;
}

export function viewOf(data: Uint8Array): DataView {
  return new DataView(data.buffer, data.byteOffset, data.byteLength);
}

export function encode<In>(layout: Layout<unknown, In>, value: In, name = 'value'): Uint8Array {
  const data = new Uint8Array(layout.size);
  layout.write(viewOf(data), 0, value, name);
  return data;
}

export function decode<Out>(layout: Layout<Out, never>, data: Uint8Array, at = 0): Out {
  if (at + layout.size > data.length) {
    throw misuse('OUT_OF_RANGE', `expected ${at + layout.size} bytes, but got ${data.length}`);
  }
  return layout.read(viewOf(data), at);
}
