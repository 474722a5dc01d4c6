/** How an SPI chip's registers are framed: an opcode, the address, padding and the data, under one chip select. */
import { badInput } from '../../errors.js';
import { bitMask, tryParseNumber } from '../../numbers.js';
import { Settings } from '../targets/settings.js';
import type { Endian } from '../types.js';

export const SPI_OPTIONS = [
  'mode',
  'speed',
  'addr',
  'width',
  'pad',
  'read',
  'write',
  'read-op',
  'write-op',
  'endian',
] as const;
type Option = (typeof SPI_OPTIONS)[number];

export interface SpiFraming {
  /** Undefined leaves the device's as it is; so does a speed of 0. */
  readonly mode: number | undefined;
  readonly hertz: number;
  /** The bits before the data, and how many of them follow the address. */
  readonly headBits: number;
  readonly shift: number;
  /** What those bits hold besides the address. */
  readonly read: bigint;
  readonly write: bigint;
  /** Set if every register has this many, and offsets count registers. */
  readonly dataBits: number | undefined;
  readonly endian: Endian;
  /** How many addresses there are, short of any that would set a flag. */
  readonly size: number;
}

function hertzOf(text: string | undefined, refuse: (text: string) => never): number {
  if (text === undefined) return 0;
  const [, number, prefix = ''] =
    /^(\d+(?:\.\d+)?) ?([km]?)(?:hz)?$/i.exec(text.replaceAll('_', '')) ?? [];
  const hertz = Math.round(Number(number) * (prefix ? (/k/i.test(prefix) ? 1e3 : 1e6) : 1));
  return hertz >= 1 && hertz <= 1e9 ? hertz : refuse(text);
}

/** Each text is a list of options, and overrides those before it. */
export function parseFraming(...texts: readonly string[]): SpiFraming {
  const layers = texts.map((text) => new Settings('spi', text, SPI_OPTIONS)).reverse();
  const [stray] = layers.flatMap(({ plain }) => plain);
  if (stray !== undefined)
    throw badInput(`"${stray}" is not an option of spi:; they are ${SPI_OPTIONS.join(', ')}`);
  const of = (name: Option): Settings<Option> =>
    layers.find((layer) => layer.all(name).length) ?? new Settings('spi', '', SPI_OPTIONS);
  const byte = (name: Option): bigint | undefined => {
    const text = of(name).text(name);
    const value = text === undefined ? undefined : (tryParseNumber(text) ?? 256n);
    return (value ?? 0) < 256 ? value : of(name).refuse(name, text ?? '', 'a byte, like 0x80');
  };

  const [addressBits = 8, shift = 0, dataBits] = [
    of('addr').integer('addr', 1, 32),
    of('pad').integer('pad', 0, 32),
    of('width').integer('width', 1, 32),
  ];
  const [readFlag, writeFlag, readOp, writeOp] = (
    ['read', 'write', 'read-op', 'write-op'] as const
  ).map(byte);
  if ((readOp === undefined) !== (writeOp === undefined))
    throw badInput('in spi:, give both read-op and write-op');
  const bodyBits = addressBits + shift;
  const headBits = bodyBits + (readOp === undefined ? 0 : 8);
  if ((headBits + (dataBits ?? 8)) % 8 || headBits > 64)
    throw badInput(
      `in spi:, the address, padding and data must add up to whole bytes, with at most 64 bits before the data; they have ${headBits} and ${dataBits ?? 8}`,
    );
  const endian = of('endian').choice('endian', ['big', 'little']) ?? 'big';
  if (endian === 'little' && headBits % 8)
    throw badInput('in spi:, data that shares a byte with the address cannot be little-endian');

  // A flag is a bit of the address's first byte. A frame with no room for one is taken to be write-only.
  const isPlain = (readFlag ?? writeFlag ?? readOp) === undefined && headBits % 8 === 0;
  const [read, write] = [isPlain ? 0x80n : readFlag, writeFlag].map(
    (flag = 0n) => (flag << BigInt(bodyBits)) >> 8n,
  ) as [bigint, bigint];
  const inAddress = ((read | write) >> BigInt(shift)) & bitMask(addressBits);
  if (inAddress & 1n)
    throw badInput(
      "in spi:, a flag is in the address's lowest bit; make room for it, as with addr=7,pad=1",
    );
  return {
    mode: of('mode').integer('mode', 0, 3),
    hertz: hertzOf(of('speed').text('speed'), (text) =>
      of('speed').refuse('speed', text, 'a frequency, like 1M'),
    ),
    headBits,
    shift,
    read: read | ((readOp ?? 0n) << BigInt(bodyBits)),
    write: write | ((writeOp ?? 0n) << BigInt(bodyBits)),
    dataBits,
    endian,
    size: inAddress ? Number(inAddress & -inAddress) : 2 ** addressBits,
  };
}
