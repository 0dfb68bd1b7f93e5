// Building blocks for wire formats: one table of fields serves both encoding and decoding.
import type { Reader, Writer } from './bytes.js';
import type { ErrorName } from './errors.js';
import { ALL_ONES_64 } from './reserved.js';

export interface Layout<T> {
  read(reader: Reader): T;
  write(writer: Writer, value: T): void;
}

export type ValueOf<L> = L extends { read(reader: Reader): infer T } ? T : never;

function unsigned(length: number): Layout<number> {
  return {
    read: (reader) => reader.take(length).readUIntBE(0, length),
    write(writer, value): void {
      if (!Number.isInteger(value)) throw new RangeError(`${value} is not a whole number`);
      writer.extend(length).writeUIntBE(value, 0, length);
    },
  };
}

export const u8 = unsigned(1);
export const u16 = unsigned(2);
export const u32 = unsigned(4);

export const u64: Layout<bigint> = {
  read: (reader) => reader.take(8).readBigUInt64BE(),
  write: (writer, value) => void writer.extend(8).writeBigUInt64BE(value),
};

/** A switch sets a counter that it does not keep to all ones. */
function absentIf<T>(layout: Layout<T>, allOnes: T): Layout<T | undefined> {
  return converted<T, T | undefined>(
    layout,
    (wire) => (wire === allOnes ? undefined : wire),
    (value) => value ?? allOnes,
  );
}

export const counter32 = absentIf(u32, 0xffff_ffff);
export const counter64 = absentIf(u64, ALL_ONES_64);

export function pad(length: number): Layout<undefined> {
  return {
    read: (reader) => void reader.take(length),
    write: (writer) => void writer.extend(length),
  };
}

export function paddingTo8(length: number): number {
  return (8 - (length % 8)) % 8;
}

export const remainingBytes: Layout<Buffer> = {
  read: (reader) => Buffer.from(reader.take(reader.remaining)),
  write: (writer, value) => void value.copy(writer.extend(value.length)),
};

export function text(length: number): Layout<string> {
  return {
    read: (reader) => reader.take(length).toString('utf8').split('\0', 1)[0] ?? '',
    write: (writer, value) => void writer.extend(length).write(value, 0, length - 1),
  };
}

export function converted<Wire, T>(
  layout: Layout<Wire>,
  decode: (wire: Wire) => T,
  encode: (value: T) => Wire,
): Layout<T> {
  return {
    read: (reader) => decode(layout.read(reader)),
    write: (writer, value) => layout.write(writer, encode(value)),
  };
}

/** Names numbered by position. Other values stay numbers, so that they can be sent and refused. */
export function named<const Name extends string>(
  layout: Layout<number>,
  names: readonly Name[],
): Layout<Name | number> {
  return converted<number, Name | number>(
    layout,
    (code) => names[code] ?? code,
    (value) => (typeof value === 'number' ? value : names.indexOf(value)),
  );
}

/** A bit set as a list of names, lowest bit first. Bits without a name follow as one number. */
export function flags<const Name extends string>(
  layout: Layout<number>,
  names: readonly (Name | null)[],
): Layout<(Name | number)[]> {
  const encode = (values: (Name | number)[]): number =>
    values.reduce<number>(
      (bits, value) =>
        (bits | (typeof value === 'number' ? value : 1 << names.indexOf(value))) >>> 0,
      0,
    );
  const decode = (bits: number): (Name | number)[] => {
    const known = names.flatMap((name, bit) => (name !== null && bits & (1 << bit) ? [name] : []));
    const unnamed = bits - encode(known);
    return unnamed === 0 ? known : [...known, unnamed];
  };
  return converted(layout, decode, encode);
}

/** Items up to the end of the enclosing structure. */
export function list<T>(item: Layout<T>): Layout<T[]> {
  return {
    read(reader): T[] {
      const items: T[] = [];
      while (reader.remaining > 0) items.push(item.read(reader));
      return items;
    },
    write(writer, items): void {
      for (const value of items) item.write(writer, value);
    },
  };
}

type Fields = Record<string, Layout<unknown>>;

/** Fields whose names start with `_` (padding, lengths) are on the wire but not in the value. */
export type Struct<F extends Fields> = {
  [Name in keyof F as Name extends `_${string}` ? never : Name]: ValueOf<F[Name]>;
};

export function struct<F extends Fields>(fields: F): Layout<Struct<F>> {
  const entries = Object.entries(fields);
  const isComplete = (value: object): value is Struct<F> =>
    entries.every(([name]) => name.startsWith('_') || name in value);
  return {
    read(reader): Struct<F> {
      const value: Record<string, unknown> = {};
      for (const [name, field] of entries) {
        const read = field.read(reader);
        if (!name.startsWith('_')) value[name] = read;
      }
      return isComplete(value) ? value : reader.refuseLength('a field is missing');
    },
    write(writer, value): void {
      for (const [name, field] of entries) field.write(writer, Reflect.get(value, name));
    },
  };
}

/** Marks the place of the length in a `sized` structure. */
export const ownLength = pad(2);

/** A structure that holds its own 16-bit length at `lengthOffset`. */
export function sized<T>(
  layout: Layout<T>,
  lengthOffset: number,
  lengthError: ErrorName = 'OFPBRC_BAD_LEN',
): Layout<T> {
  return {
    read(reader): T {
      const header = reader.peek();
      const hasLength = header.remaining >= lengthOffset + 2;
      const length = hasLength ? header.take(lengthOffset + 2).readUInt16BE(lengthOffset) : -1;
      return reader.within(length, lengthError, (inner) => layout.read(inner));
    },
    write(writer, value): void {
      const start = writer.length;
      layout.write(writer, value);
      writer.patchLength(start + lengthOffset, writer.length - start);
    },
  };
}

/** A structure followed by padding to a multiple of 8 bytes, which its length does not count. */
export function aligned<T>(layout: Layout<T>): Layout<T> {
  return {
    read(reader): T {
      const before = reader.remaining;
      const value = layout.read(reader);
      reader.take(paddingTo8(before - reader.remaining));
      return value;
    },
    write(writer, value): void {
      const start = writer.length;
      layout.write(writer, value);
      writer.extend(paddingTo8(writer.length - start));
    },
  };
}
