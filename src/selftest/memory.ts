/** Finds faults in the wires to a memory, and in its cells. What the memory held is put back. */
import { MAX_OPS } from '../bank/abi.js';
import type { Bank } from '../bank/bank.js';
import type { Operation, Width } from '../bank/types.js';
import { ofWidth } from '../bank/values.js';
import { badInput, PioctlError } from '../errors.js';
import { bitMask, hex } from '../numbers.js';
import { diagnose, walkingPatterns } from './lines.js';
import { bitsIn, breathe, Findings, listBits, type TestCase, type TestOptions } from './result.js';

export interface Range {
  readonly offset: number;
  readonly length: number;
  readonly width: Width;
}

const SHOWN_CELLS = 8;

class Memory {
  readonly bytes: number;
  readonly all: bigint;

  constructor(
    readonly bank: Bank,
    readonly range: Range,
  ) {
    this.bytes = range.width / 8;
    this.all = bitMask(range.width);
  }

  write(offset: number, value: bigint, width = this.range.width): Operation {
    return { op: 'write', offset, width, value: ofWidth(value & bitMask(width), width) };
  }

  read(offset: number): Operation {
    return { op: 'read', offset, width: this.range.width };
  }

  /** Gives what the reads read. */
  run(operations: readonly Operation[]): bigint[] {
    const values = [];
    for (let at = 0; at < operations.length; at += MAX_OPS)
      values.push(...this.bank.batch(operations.slice(at, at + MAX_OPS)));
    return values.flatMap((value) => (value === undefined ? [] : BigInt(value)));
  }

  /** Runs `work`, and then gives these words back what they held. */
  borrowing<T>(offsets: readonly number[], work: () => T): T {
    const held = this.run(offsets.map((offset) => this.read(offset)));
    try {
      return work();
    } finally {
      this.#giveBack(offsets, held);
    }
  }

  #giveBack(offsets: readonly number[], held: readonly bigint[]): void {
    try {
      this.run(offsets.map((offset, i) => this.write(offset, held[i] ?? 0n)));
    } catch (error) {
      if (!(error instanceof PioctlError)) throw error;
      const [first, last] = [Math.min(...offsets), Math.max(...offsets)].map((at) => hex(at));
      throw error.explain(
        `${error.message}; words from ${first ?? ''} to ${last ?? ''} still hold test patterns`,
      );
    }
  }
}

/** An open line keeps the charge of whatever was last on it, so another word is written in between. */
function checkData(memory: Memory, { faults }: Findings): void {
  const { all, bytes, range } = memory;
  const [first, last] = [range.offset, range.offset + range.length - bytes];
  const patterns = walkingPatterns(all);
  const trials = (between: (pattern: bigint) => bigint): { wrote: bigint; read: bigint }[] => {
    const reads = memory.run(
      patterns.flatMap((pattern) => [
        memory.write(first, pattern),
        ...(last === first ? [] : [memory.write(last, between(pattern))]),
        memory.read(first),
      ]),
    );
    return patterns.map((wrote, i) => ({ wrote, read: reads[i] ?? 0n }));
  };
  const [calm, disturbed] = memory.borrowing(
    [first, last],
    () => [trials((bits) => bits), trials((bits) => ~bits)] as const,
  );
  const wrong = (list: typeof calm): bigint =>
    list.reduce((bits, { wrote, read }) => bits | (wrote ^ read), 0n);
  const open = wrong(disturbed) & ~wrong(calm);
  if (open === all)
    faults.add(
      `${hex(first)} reads as whatever was last written to ${hex(last)}: nothing is there, or no address line works`,
    );
  else if (open) faults.add(`${listBits(open, 'data line', 'is', 'are')} open`);

  const fixed = all & ~calm.reduce((bits, { read }) => bits | (read ^ (calm[0]?.read ?? 0n)), 0n);
  if (fixed === all) {
    faults.add(
      `${hex(first)} reads ${hex(calm[0]?.read ?? 0n, range.width)} whatever is written: it is no RAM, or its write enable is dead`,
    );
    return;
  }
  let mask = all & ~open;
  for (let lane = 0; lane < bytes; lane++) {
    const bits = bitMask(8, 8 * lane);
    if ((fixed & bits) !== bits) continue;
    faults.add(
      `byte enable ${lane} is stuck off, or data lines ${8 * lane + 7}:${8 * lane} are all dead`,
    );
    mask &= ~bits;
  }
  for (const fault of diagnose(calm, mask, '', 'data line')) faults.add(fault);
}

/** Whether a write to `a` shows at `b`. It needs only one data line that works. */
function areOne(memory: Memory, a: number, b: number): boolean {
  const probe = (value: bigint): Operation[] => [
    memory.write(b, 0n),
    memory.write(a, value),
    memory.read(b),
  ];
  const [low = 0n, high = 0n] = memory.borrowing([a, b], () =>
    memory.run([...probe(0n), ...probe(memory.all)]),
  );
  const changed = low ^ high;
  // An open data line follows the last write too, so it takes most of them.
  return bitsIn(changed).length > memory.range.width / 2;
}

/** Lines are numbered as the bits of a byte's offset. Whether one is stuck at 0 or at 1 cannot be seen. */
function checkAddresses(memory: Memory, { faults, notes }: Findings): void {
  const { bytes, range } = memory;
  const end = range.offset + range.length;
  let span = bytes;
  while (Math.ceil(range.offset / (2 * span)) * 2 * span + 2 * span <= end) span *= 2;
  const origin = Math.ceil(range.offset / span) * span;
  const lines = Array.from({ length: 53 }, (_, line) => line).filter(
    (line) => 2 ** line >= bytes && 2 ** line < range.length,
  );
  if (lines.length === 0) notes.add('one word has no address line');

  const inside = lines.filter((line) => 2 ** line < span);
  const dead = new Set(inside.filter((line) => areOne(memory, origin, origin + 2 ** line)));
  for (const [i, low] of inside.entries()) {
    for (const high of inside.slice(i + 1)) {
      const [a, b] = [origin + 2 ** low, origin + 2 ** high];
      // Shorted lines act as their OR, or as their AND. With AND, neither does anything alone.
      const isShort = dead.has(low)
        ? dead.has(high) && !areOne(memory, origin, a + 2 ** high)
        : !dead.has(high) && areOne(memory, a, b);
      if (!isShort) continue;
      faults.add(`address lines ${low} and ${high} are shorted`);
      for (const line of [low, high]) dead.delete(line);
    }
  }
  for (const line of lines.filter((item) => !inside.includes(item))) {
    const step = 2 ** line;
    const from =
      Math.floor(range.offset / step) % 2
        ? Math.ceil((range.offset + 1) / step) * step
        : range.offset;
    if (from + step < end && areOne(memory, from, from + step)) dead.add(line);
  }
  for (const line of dead)
    faults.add(`address line ${line} is stuck or open: words ${hex(2 ** line)} apart are one`);
}

function checkByteEnables(memory: Memory, { faults }: Findings): void {
  const { offset } = memory.range;
  const lanes = Array.from({ length: memory.bytes }, (_, lane) => lane);
  const reads = memory.borrowing([offset], () =>
    memory.run(
      lanes.flatMap((lane) => [
        memory.write(offset, memory.all),
        memory.write(offset + lane, 0n, 8),
        memory.read(offset),
      ]),
    ),
  );
  const hit = reads.map((read) => lanes.filter((lane) => ~read & bitMask(8, 8 * lane)));
  if (hit.every(({ length }) => length === lanes.length)) {
    faults.add('the byte enables are ignored: a write of one byte changes the whole word');
    return;
  }
  for (const lane of lanes) {
    const from = lanes.filter((other) => hit[other]?.includes(lane));
    const [stray] = from.filter((other) => other !== lane);
    const pair = `byte enables ${Math.min(lane, stray ?? 0)} and ${Math.max(lane, stray ?? 0)}`;
    if (from.length === 0) faults.add(`byte enable ${lane} does not work by itself`);
    else if (stray !== undefined && from.length === lanes.length && lanes.length > 2)
      faults.add(`byte enable ${lane} is stuck on`);
    else if (stray !== undefined && !from.includes(lane) && !hit[lane]?.includes(stray))
      faults.add(`byte ${lane} follows byte enable ${stray}, and not its own`);
    else if (stray !== undefined)
      faults.add(`${pair} are ${from.includes(lane) ? 'shorted' : 'swapped'}`);
  }
}

async function checkCells(
  memory: Memory,
  { faults }: Findings,
  signal?: AbortSignal,
): Promise<void> {
  const { bytes, range, all } = memory;
  let bad = 0;
  for (let start = 0; start < range.length; start += MAX_OPS * bytes) {
    await breathe(signal);
    const count = Math.min(MAX_OPS, (range.length - start) / bytes);
    const offsets = Array.from({ length: count }, (_, i) => range.offset + start + i * bytes);
    // Each word differs from its neighbours in many bits, and each bit is tried both ways.
    const patterns = offsets.map(
      (offset) => (BigInt(offset / bytes + 1) * 0x9e37_79b9_7f4a_7c15n) & all,
    );
    const wrong = (flip: bigint): bigint[] => {
      memory.run(offsets.map((offset, i) => memory.write(offset, (patterns[i] ?? 0n) ^ flip)));
      return memory
        .run(offsets.map((offset) => memory.read(offset)))
        .map((read, i) => read ^ (patterns[i] ?? 0n) ^ flip);
    };
    const [first, second] = memory.borrowing(offsets, () => [wrong(0n), wrong(all)] as const);
    offsets.forEach((offset, i) => {
      const bits = (first[i] ?? 0n) | (second[i] ?? 0n);
      if (bits && bad++ < SHOWN_CELLS)
        faults.add(`the word at ${hex(offset)}: ${listBits(bits, 'bit', 'is', 'are')} bad`);
    });
  }
  if (bad > SHOWN_CELLS) faults.add(`and ${bad - SHOWN_CELLS} more words`);
}

/** Touches nothing. */
export function checkMemoryRange(bank: Bank, { offset, length, width }: Range): void {
  const bytes = width / 8;
  if (bank.info.addressing === 'register')
    throw badInput(`the offsets of ${bank.info.name} count registers, so it is no memory`);
  if (!Number.isSafeInteger(length) || length < bytes || length % bytes)
    throw badInput(`the length must be a positive multiple of ${bytes}`);
  for (const at of [offset, offset + length - bytes])
    bank.check({ op: 'write', offset: at, width, value: 0 });
}

export async function runMemoryTest(
  bank: Bank,
  range: Range,
  { signal, onCase }: TestOptions,
): Promise<TestCase[]> {
  checkMemoryRange(bank, range);
  const memory = new Memory(bank, range);
  const hasLanes = range.width > 8 && bank.info.widths.includes(8);
  const cases: TestCase[] = [];
  const steps = [
    ['data lines', checkData],
    ['address lines', checkAddresses],
    ['byte enables', checkByteEnables],
    ['cells', checkCells],
  ] as const;
  for (const [name, check] of steps) {
    await breathe(signal);
    const findings = new Findings(name);
    // With a bad data line, address lines can still be told apart; nothing else can.
    const earlier = cases.find(({ status }) => status === 'failed');
    if (earlier && check !== checkAddresses) findings.notes.add(`mend the ${earlier.name} first`);
    else if (check === checkByteEnables && !hasLanes)
      findings.notes.add('there is no narrower access');
    else {
      findings.isTried = true;
      await check(memory, findings, signal);
    }
    const result = findings.finish();
    cases.push(result);
    onCase?.(result);
  }
  return cases;
}
