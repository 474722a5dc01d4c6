/** A bitstream as the vendors' tools write it, and as the kernel wants it. */
import { badInput } from '../errors.js';
import { xsa, zip } from '../map/import/formats.js';
import { Report } from '../map/import/report.js';
import { alignUp } from '../numbers.js';
import { oneLine, readUserFile } from '../text.js';

export interface Bitstream {
  readonly path: string;
  /** What the kernel's manager takes. */
  readonly bytes: Buffer;
  /** `xilinx` is any other family of theirs. An .rbf does not say which of Altera's it is for. */
  readonly family: 'zynq' | 'zynquplus' | 'xilinx' | 'altera';
  /** From a .bit file's header, as in `7z010clg400`. */
  readonly part?: string | undefined;
  /** The JTAG ID that the FPGA will compare with its own. */
  readonly idCode?: number | undefined;
  /** Whether its file is a map too. */
  readonly isMap?: boolean;
}

type Refuse = (cause: string) => never;

const bytesOf = (hex: string): Buffer => Buffer.from(hex, 'hex');
const BIT_START = bytesOf('00090ff00ff00ff00ff0000001');
const [SYNC, SWAPPED_SYNC] = [bytesOf('aa995566'), bytesOf('665599aa')];
/** Packets of Xilinx's configuration logic. */
const [WRITE_ID, WRITE_KEY_VECTOR, DESYNC] = [
  bytesOf('30018001'),
  bytesOf('30016004'),
  bytesOf('300080010000000d'),
];
const NO_OPERATION = 0x20000000;
/** The kernel looks this far for the sync word. */
const SYNC_BYTES = 128;
const PREAMBLE_BYTES = 1024;
/** No Altera SoC has a smaller one, even compressed. */
const LEAST_RBF_BYTES = 4096;

function readHeader(file: Buffer, refuse: Refuse): { data: Buffer; part: string | undefined } {
  const records = new Map<string, string>();
  for (let at = BIT_START.length; at + 5 <= file.length;) {
    const tag = file.toString('latin1', at, at + 1);
    if (tag === 'e') {
      const [length, data] = [file.readUInt32BE(at + 1), file.subarray(at + 5)];
      if (data.length !== length)
        refuse(
          `it is not whole: its header states ${length} bytes of data, but it has ${data.length}`,
        );
      if (/PARTIAL=TRUE/i.test(records.get('a') ?? ''))
        refuse('it is a partial bitstream, and only whole designs can be loaded');
      return { data, part: records.get('b') };
    }
    const end = at + 3 + file.readUInt16BE(at + 1);
    records.set(tag, oneLine(file.toString('latin1', at + 3, end)));
    at = end;
  }
  return refuse('it is not whole: it ends inside its header');
}

function familyOf(part: string | undefined, idCode = 0): Bitstream['family'] {
  if (part !== undefined)
    return /^(x[caq])?7z/i.test(part)
      ? 'zynq'
      : /^(x[caq])?(zu|k2[46])/i.test(part)
        ? 'zynquplus'
        : 'xilinx';
  if ((idCode & 0x0ffe_0fff) === 0x0372_0093) return 'zynq';
  return (idCode & 0x0f00_0fff) === 0x0400_0093 ? 'zynquplus' : 'xilinx';
}

function hasSync(bytes: Buffer, word: Buffer): boolean {
  return bytes.subarray(0, SYNC_BYTES).indexOf(word) % 4 === 0;
}

/** `data` has its words high byte first, as a .bit file does. */
function fromXilinx(
  data: Buffer,
  part: string | undefined,
  refuse: Refuse,
): Omit<Bitstream, 'path'> {
  if (!hasSync(data, SYNC)) refuse('it is damaged: its data has no sync word');
  const preamble = data.subarray(0, PREAMBLE_BYTES);
  if (preamble.includes(WRITE_KEY_VECTOR))
    refuse('it is encrypted, and only plain bitstreams can be loaded');
  const end = data.lastIndexOf(DESYNC);
  const rest = data.subarray(end + DESYNC.length).toString('hex');
  if (data.length % 4 || end < 0 || !/^(20000000|f{8}|0{8})*$/.test(rest.slice(-0x10000)))
    refuse('it is not whole: it lacks the command that ends a bitstream');

  const at = preamble.indexOf(WRITE_ID);
  const idCode = at < 0 ? undefined : data.readUInt32BE(at + WRITE_ID.length);
  const family = familyOf(part, idCode);
  // Xilinx's bootgen pads a Zynq's bitstream so.
  const bytes = Buffer.alloc(family === 'zynq' ? alignUp(data.length, 32) : data.length);
  for (let to = data.copy(bytes); to < bytes.length; to += 4) bytes.writeUInt32BE(NO_OPERATION, to);
  return { bytes: bytes.swap32(), family, part, idCode };
}

function parse(file: Buffer, name: string, refuse: Refuse): Omit<Bitstream, 'path'> {
  const start = file.toString('latin1', 0, 64);
  if (file.subarray(0, BIT_START.length).equals(BIT_START)) {
    const { data, part } = readHeader(file, refuse);
    return fromXilinx(data, part, refuse);
  }
  if (start.includes('XNLX'))
    refuse('it is a boot image, and not a bitstream; use the .bit or .xsa');
  if (hasSync(file, SYNC)) return fromXilinx(file, undefined, refuse);
  if (hasSync(file, SWAPPED_SYNC))
    return fromXilinx(
      file.length % 4
        ? refuse('it is not whole: it ends inside a word')
        : Buffer.from(file).swap32(),
      undefined,
      refuse,
    );
  if (/^(SOF|POF|JIC)\0/.test(start))
    refuse(
      'it is for the programming cable; make an .rbf with "quartus_cpf -c design.sof design.rbf"',
    );
  if (!/\.rbf$/i.test(name)) refuse('not a bitstream; expected .rbf, .bit, .bin or .xsa');
  if (file.length < LEAST_RBF_BYTES || /^[\s!-~]*$/.test(start) || start.startsWith('\x1f\x8b'))
    refuse(
      file.length < LEAST_RBF_BYTES
        ? `it is not whole: it has only ${file.length} bytes`
        : 'it is text or packed, and not a raw bitstream',
    );
  if (file.every((byte) => byte === file[0])) refuse('it is blank: all its bytes are the same');
  return { bytes: file, family: 'altera' };
}

export function readBitstream(path: string): Bitstream {
  if (typeof path !== 'string') throw new TypeError('a bitstream is given by the path of its file');
  const refuse: Refuse = (cause) => {
    throw badInput(`${path}: ${cause}`, { path });
  };
  const file = readUserFile(path);
  if (file.toString('latin1', 0, 4) !== 'PK\x03\x04') return { path, ...parse(file, path, refuse) };
  const archive = new (zip().Archive)(file, new Report(path));
  const name =
    xsa().bitstreamIn(archive) ??
    refuse('it has no bitstream; export the hardware again with "Include bitstream"');
  return {
    path,
    ...parse(archive.read(name), name, refuse),
    isMap: archive.names.some((item) => /\.hwh$/i.test(item)),
  };
}

/** A .bit, an .xsa or Vivado's own .bin, as the .bin that Linux loads. */
export function convertBitstream(path: string): Buffer {
  const { bytes, family } = readBitstream(path);
  if (family === 'altera') throw badInput(`${path}: Linux takes an .rbf as it is`, { path });
  return bytes;
}
