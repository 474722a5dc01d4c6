import { readText } from './host.js';

export interface Claim {
  readonly first: bigint;
  readonly last: bigint;
  readonly owner: string;
}

/** Who has claimed part of a physical range, outermost first. Only root is shown the addresses. */
export function claimsOn(address: bigint, size: number | bigint): Claim[] {
  const lines = (readText('/proc/iomem') ?? '').matchAll(/^ *([\da-f]+)-([\da-f]+) : (.*)$/gm);
  return Array.from(lines, ([, first = '', last = '', owner = '']) => ({
    first: BigInt(`0x${first}`),
    last: BigInt(`0x${last}`),
    owner,
  })).filter(({ first, last }) => last > 0 && first < address + BigInt(size) && address <= last);
}
