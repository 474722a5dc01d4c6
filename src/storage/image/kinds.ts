/** What a file is, by its first bytes. */

const PACKINGS = ['xz', 'gzip', 'bzip2', 'zstd', 'zip', '7z'] as const;
export type Packing = (typeof PACKINGS)[number];

/** Enough to tell any of them. */
export const SNIFF_BYTES = 8192;

const MAGICS: Readonly<Record<Packing, RegExp>> = {
  xz: /^fd377a585a00/,
  gzip: /^1f8b08/,
  bzip2: /^425a683[1-9](314159265359|177245385090)/,
  // pzstd starts with a frame that is to be skipped.
  zstd: /^(28b52ffd|502a4d1804000000.{8}28b52ffd)/,
  zip: /^504b(0304|0506)/,
  '7z': /^377abcaf271c/,
};

/** Each would boot nothing if it were written as it is. */
const FOREIGN: readonly (readonly [at: number, magic: RegExp, what: string])[] = [
  [0, /^(04224d18|02214c18)/, 'packed with lz4; pipe it through "lz4 -dc"'],
  [
    0,
    /^5d0000(0[1248]|[1248]0)00|^5d000000(0[1248]|[1248]0)/,
    'packed with lzma; pipe it through "xz -dc"',
  ],
  [0, /^894c5a4f/, 'packed with lzop; pipe it through "lzop -dc"'],
  [0, /^4c5a495001/, 'packed with lzip; pipe it through "lzip -dc"'],
  [0, /^526172211a07/, 'a RAR archive; unpack it first'],
  [0, /^3aff26ed/, "one of Android's sparse images; convert it with simg2img"],
  [0, /^514649fb/, 'a qcow2 image; convert it with "qemu-img convert -O raw"'],
  [257, /^7573746172(00|20)/, 'a tar archive; take the image out of it first'],
];

const hexAt = (start: Buffer, at: number): string => start.toString('hex', at, at + 16);

export const packingOf = (start: Buffer): Packing | undefined =>
  PACKINGS.find((name) => MAGICS[name].test(hexAt(start, 0)));

/** Completes "it is …", if these bytes are no disk's. */
export function whyNoImage(start: Buffer): string | undefined {
  const text = start.toString('latin1');
  if (/^\s*<[^\0]*<bmap[\s>]/.test(text))
    return 'a block map; name the image, and a map beside it is found';
  if (/^\s*<(!doctype html|html)/i.test(text)) return 'a web page, as from a download that failed';
  const again = packingOf(start);
  return again
    ? `packed again, with ${again}; unpack one layer first`
    : FOREIGN.find(([at, magic]) => magic.test(hexAt(start, at)))?.[2];
}

/** A FAT volume's boot sector has the same signature, and code or a stand-in where the entries would be. */
export function hasPartitionTable(start: Buffer): boolean {
  if (start.length < 512 || start.readUInt16BE(510) !== 0x55aa) return false;
  const entries = [0, 1, 2, 3].map((i) => start.subarray(446 + 16 * i));
  const isUsed = (entry: Buffer): boolean =>
    entry[4] !== 0 && entry.readUInt32LE(8) > 0 && entry.readUInt32LE(12) > 0;
  return entries.every((entry) => entry[0] === 0 || entry[0] === 0x80) && entries.some(isUsed);
}

const BY_SUFFIX: Readonly<Record<string, string>> = {
  xz: 'fd377a585a00',
  gz: '1f8b08',
  bz2: '425a68',
  zst: '28b52ffd',
  zip: '504b0304',
};

/** For a file that is not packed: why it seems to be a packed one that has gone wrong. */
export function whyMisnamed(name: string, start: Buffer): string | undefined {
  const suffix = /\.(\w+)$/.exec(name)?.[1]?.toLowerCase() ?? '';
  if (!Object.hasOwn(BY_SUFFIX, suffix)) return undefined;
  const wrong = Buffer.from(BY_SUFFIX[suffix] ?? '', 'hex').filter((byte, i) => byte !== start[i]);
  if (wrong.length <= 1) return `named as .${suffix}, but its header is damaged`;
  const isText = start.length < SNIFF_BYTES && /^[\s -~]+$/.test(start.toString('latin1'));
  return isText
    ? `named as .${suffix}, but is a short text, as from a download that failed`
    : undefined;
}
