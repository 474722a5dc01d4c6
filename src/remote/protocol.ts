/** native/agent/protocol.h, in TypeScript. That file describes the frames. */
import * as c from '../ioctl/layout.js';

export const PROTOCOL_VERSION = 1;
export const MAX_PAYLOAD = 16384;
export const OPEN_FLAG = { write: 1, force: 2 } as const;

export const TYPE = {
  hello: 1,
  open: 3,
  close: 4,
  ioctl: 5,
  batches: 6,
  read: 7,
  write: 8,
  watch: 9,
  list: 10,
  readFile: 11,
  stat: 12,
  makeFolder: 13,
  removeFolder: 14,
  burst: 15,
  readFiles: 16,
  ready: 64,
  notice: 65,
  damaged: 66,
} as const;

export const QUIT_WORD = '#quit';
/** Ctrl-U first, so that a shell drops what was half typed. To a shell, the rest is a comment. */
export const QUIT_LINE = `\x15${QUIT_WORD}\r`;

export const header = c.struct({
  version: c.u8,
  type: c.u8,
  handle: c.u16,
  sequence: c.u32,
  value: c.i32,
});
export const window = c.struct({ offset: c.u64, size: c.u64 });

export const burstHeader = c.struct({
  offset: c.u64,
  count: c.u32,
  bytes: c.u8,
  stride: c.u8,
  writes: c.u8,
  unused: c.bytes(9),
});

export type Frame = c.Output<typeof header> & { readonly payload: Uint8Array };

const MAX_BYTES = header.size + MAX_PAYLOAD + 4;
const MAX_LINE = 3 * MAX_BYTES;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** zlib has this from Node 20.15 on. */
function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) crc = (crc >>> 8) ^ (CRC_TABLE[(crc ^ byte) & 0xff] ?? 0);
  return ~crc >>> 0;
}

export function encodeFrame({ payload, ...fields }: Frame, mark = '#'): string {
  const body = Buffer.concat([c.encode(header, fields), payload]);
  const text = Buffer.concat([body, c.encode(c.u32, crc32(body))]).toString('latin1');
  const packed = text.replace(/\0{1,255}/g, (run) => `\0${String.fromCharCode(run.length)}`);
  return `${mark}${Buffer.from(packed, 'latin1').toString('base64').replace(/=+$/, '')}\n`;
}

/** `line` is what follows the mark. Gives undefined if it is damaged. */
function decodeFrame(line: string): Frame | undefined {
  if (line.length > MAX_LINE || !/^[\w+/]+$/.test(line)) return undefined;
  const text = Buffer.from(line, 'base64')
    .toString('latin1')
    .replace(/\0(.)/gs, (_, count: string) => '\0'.repeat(count.charCodeAt(0)));
  const bytes = Buffer.from(text, 'latin1');
  const size = bytes.length - 4;
  if (
    size < header.size ||
    bytes.length > MAX_BYTES ||
    bytes.readUInt32LE(size) !== crc32(bytes.subarray(0, size))
  )
    return undefined;
  return {
    ...c.decode(header, bytes),
    payload: Uint8Array.from(bytes.subarray(header.size, size)),
  };
}

/** Finds replies in a stream that has other text in it. A damaged one comes out as undefined. */
export class ReplyReader {
  #rest = '';

  /** Whether a reply has begun to come. */
  get isMidway(): boolean {
    return /%[\w+/]{16,}$/.test(this.#rest);
  }

  take(text: string): (Frame | undefined)[] {
    const lines = (this.#rest + text).split(/[\r\n]/);
    this.#rest = (lines.pop() ?? '').slice(-MAX_LINE - 1);
    return lines
      .filter((line) => line.includes('%'))
      .map((line) => decodeFrame(line.slice(line.lastIndexOf('%') + 1)));
  }
}
