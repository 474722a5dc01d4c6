/** Walks a one and a zero through some bits, and tells from what came back what is wrong with each. */
import { bitsIn, listBits } from './result.js';

export interface Trial {
  readonly wrote: bigint;
  readonly read: bigint;
}

/** None set and all set; then each bit alone, set and clear. */
export function walkingPatterns(mask: bigint): bigint[] {
  const ones = bitsIn(mask).map((bit) => 1n << BigInt(bit));
  return [...new Set([0n, mask, ...ones, ...ones.map((one) => mask & ~one)])];
}

/** `owner` starts each message, and `noun` is what a bit is called. */
export function diagnose(
  trials: readonly Trial[],
  mask: bigint,
  owner: string,
  noun: string,
): string[] {
  const ever = (bits: (trial: Trial) => bigint): bigint =>
    trials.reduce((all, trial) => all | bits(trial), 0n) & mask;
  const [stuckLow, stuckHigh] = [
    mask & ~ever(({ read }) => read),
    mask & ~ever(({ read }) => ~read),
  ];
  const inverted = mask & ~ever(({ wrote, read }) => ~(wrote ^ read));
  const faults: string[] = [];
  const say = (bits: bigint, what: string): void => {
    if (bits) faults.push(`${owner}${listBits(bits, noun, 'is', 'are')} ${what}`);
  };
  say(stuckLow, 'stuck at 0');
  say(stuckHigh, 'stuck at 1');
  say(inverted, 'inverted');

  let left = ever(({ wrote, read }) => wrote ^ read) & ~stuckLow & ~stuckHigh & ~inverted;
  const at = (value: bigint, bit: number): boolean => ((value >> BigInt(bit)) & 1n) === 1n;
  const gives = (bit: number, rule: (wrote: bigint) => boolean): boolean =>
    trials.every(({ wrote, read }) => at(read, bit) === rule(wrote));
  for (const bit of bitsIn(left)) {
    const others = at(left, bit) ? bitsIn(mask).filter((other) => other !== bit) : [];
    const source = others.find((other) => gives(bit, (wrote) => at(wrote, other)));
    const mate = others.find(
      (other) =>
        gives(bit, (wrote) => at(wrote, bit) || at(wrote, other)) ||
        gives(bit, (wrote) => at(wrote, bit) && at(wrote, other)),
    );
    const other = mate ?? source;
    if (other === undefined) continue;
    const isSwap = source !== undefined && gives(source, (wrote) => at(wrote, bit));
    const pair = `${owner}${noun}s ${Math.min(bit, other)} and ${Math.max(bit, other)}`;
    if (mate !== undefined || isSwap) faults.push(`${pair} are ${isSwap ? 'swapped' : 'shorted'}`);
    else faults.push(`${owner}${noun} ${bit} follows ${noun} ${other}`);
    left &= ~(1n << BigInt(bit)) & ~(1n << BigInt(other));
  }
  if (left) faults.push(`${owner}${listBits(left, noun, 'does', 'do')} not read back as written`);
  return faults;
}
