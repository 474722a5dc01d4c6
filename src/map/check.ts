/** Faults that a map can have and still load. */
import { hex } from '../numbers.js';
import {
  type BlockModel,
  lengthOf,
  type Named,
  type RegisterMap,
  type RegisterModel,
} from './model.js';
import { isReadable, writableBits } from './rules.js';

interface Span<T> {
  readonly item: T;
  readonly start: bigint;
  readonly end: bigint;
}

/** Each item that overlaps an earlier one, with that one. */
export function overlaps<T>(
  items: readonly T[],
  place: (item: T) => readonly [start: number | bigint, length: number],
  allowed: (a: T, b: T) => boolean = () => false,
): [T, T][] {
  const spans = items.map((item): Span<T> => {
    const [start, length] = place(item);
    return { item, start: BigInt(start), end: BigInt(start) + BigInt(length) };
  });
  spans.sort((a, b) => Number(a.start - b.start));

  const found: [T, T][] = [];
  let open: Span<T>[] = [];
  for (const span of spans) {
    open = open.filter(({ end }) => end > span.start);
    const other = open.find(({ item }) => !allowed(item, span.item));
    if (other) found.push([span.item, other.item]);
    // One that is already reported need not be kept, unless it reaches further.
    if (!other || span.end > other.end) open.push(span);
  }
  return found;
}

function mayShare(a: RegisterModel, b: RegisterModel): boolean {
  const isPair = (reader: RegisterModel, writer: RegisterModel): boolean =>
    writableBits(reader) === 0n && !isReadable(writer);
  return Boolean(a.alternate ?? b.alternate) || isPair(a, b) || isPair(b, a);
}

export function overlappingRegisters({
  registers,
  addressing,
}: BlockModel): [RegisterModel, RegisterModel][] {
  return overlaps(registers, (item) => [item.offset, lengthOf(item, addressing)], mayShare);
}

function checkBlock(block: BlockModel, report: (item: Named, text: string) => void): void {
  const { name, registers, addressing } = block;
  for (const [a, b] of overlappingRegisters(block)) {
    report(a, `${name}.${a.name} overlaps ${name}.${b.name} at offset ${hex(a.offset)}`);
  }
  for (const register of registers) {
    const path = `${name}.${register.name}`;
    const address = block.address + BigInt(register.offset);
    const bytes = addressing ? 1 : register.width / 8;
    if (address % BigInt(bytes) !== 0n || register.offset % bytes !== 0) {
      report(register, `${path} is misaligned: ${register.width} bits at ${hex(address)}`);
    }
    for (const [a, b] of overlaps(register.fields, ({ lsb, width }) => [lsb, width])) {
      report(
        { ...a, source: a.source ?? register.source },
        `${path}.${a.name} overlaps ${path}.${b.name} at bit ${a.lsb}`,
      );
    }
  }
}

/** Overlaps that the map does not declare, and misaligned registers. */
export function checkMap(map: RegisterMap): string[] {
  const problems: string[] = [];
  const report = ({ line, source = map.source }: Named, text: string): void => {
    problems.push(`${source}${line === undefined ? '' : `:${line}`}: ${text}`);
  };
  const declared = (a: BlockModel, b: BlockModel): boolean =>
    Boolean(a.alternate ?? b.alternate ?? a.addressing ?? b.addressing ?? a.unplaced ?? b.unplaced);
  for (const [a, b] of overlaps(map.blocks, ({ address, size }) => [address, size], declared)) {
    report(a, `${a.name} overlaps ${b.name} at ${hex(a.address)}`);
  }
  for (const block of map.blocks)
    checkBlock(block, (item, text) =>
      report({ ...item, source: item.source ?? block.source }, text),
    );
  return problems;
}
