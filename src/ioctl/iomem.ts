import { localHost, readText } from './host.js';

export interface Claim {
  readonly first: bigint;
  readonly last: bigint;
  readonly owner: string;
}

/** Who has claimed physical ranges, outermost first. Only root is shown the addresses. */
export function readClaims(host = localHost): Claim[] {
  const lines = (readText('/proc/iomem', host) ?? '').matchAll(
    /^ *([\da-f]+)-([\da-f]+) : (.*)$/gm,
  );
  return Array.from(lines, ([, first = '', last = '', owner = '']) => ({
    first: BigInt(`0x${first}`),
    last: BigInt(`0x${last}`),
    owner,
  })).filter(({ last }) => last > 0);
}

export function claimsOn(
  claims: readonly Claim[],
  address: bigint,
  size: number | bigint,
): Claim[] {
  return claims.filter(({ first, last }) => first < address + BigInt(size) && address <= last);
}
