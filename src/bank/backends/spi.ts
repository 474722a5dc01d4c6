/** `spi:` targets, through spidev. One access is one chip select. native/agent/spi.c sends the same. */
import { hasCode } from '../../errors.js';
import { defineIoctl } from '../../ioctl/define.js';
import { type Device, openDevice } from '../../ioctl/device.js';
import * as c from '../../ioctl/layout.js';
import { requireLinux } from '../../ioctl/system.js';
import { bitMask, hex } from '../../numbers.js';
import { SimpleBackend } from '../run-steps.js';
import type { SpiFraming } from '../spi/framing.js';
import { type Backend, type BankInfo, type Value, type Width, WIDTHS } from '../types.js';

export const transfer = c.struct({
  tx: c.u64,
  rx: c.u64,
  length: c.u32,
  hertz: c.u32,
  delayUs: c.u16,
  wordBits: c.u8,
  unused: c.bytes(5),
});
const message = (count: number): ReturnType<typeof defineIoctl> =>
  defineIoctl({
    name: 'SPI transfer on',
    direction: 'write',
    type: 'k',
    number: 0,
    layout: c.array(transfer, count),
  });
export const [ONE_TRANSFER, TWO_TRANSFERS] = [message(1), message(2)];
const MODE = { name: 'SPI mode of', type: 'k', number: 5, layout: c.u32 };
export const GET_MODE = defineIoctl({ ...MODE, direction: 'read' });
export const SET_MODE = defineIoctl({ ...MODE, direction: 'write' });

export const widthFor = (bits: number): Width => WIDTHS.find((width) => width >= bits) ?? 32;

export function spiInfo(
  place: string,
  { size, dataBits, read, write }: SpiFraming,
  readOnly: boolean,
): BankInfo {
  const width = dataBits === undefined ? undefined : widthFor(dataBits);
  return {
    name: `spi:${place}`,
    backend: 'spi',
    size,
    widths: width ? [width] : [8, 16, 32],
    defaultWidth: width ?? 8,
    valueBits: dataBits === width ? undefined : dataBits,
    // A read would be sent as a write of 0.
    writeOnly: read === write || undefined,
    readOnly,
    atomic: false,
    addressing: width ? 'register' : 'byte',
  };
}

export function explainSpi(error: unknown, place: string): unknown {
  if (hasCode(error, 'NOT_FOUND'))
    return error.explain(
      `there is no /dev/spidev${place}; run "modprobe spidev", and bind it to the chip as docs/buses.md shows`,
    );
  if (hasCode(error, 'INVALID'))
    return error.explain(
      `the controller of spi:${place} does not take that mode or speed`,
      'UNSUPPORTED',
    );
  return error;
}

/** The mode is the device's, so another bank or program may have changed it since the last access. */
function setMode(device: Device, { mode }: SpiFraming): void {
  if (mode === undefined) return;
  const current = device.call(GET_MODE);
  // The other bits are the device tree's, such as the level of the chip select.
  if ((current & 3) !== mode) device.call(SET_MODE, ((current & ~3) | mode) >>> 0);
}

class SpiBackend extends SimpleBackend {
  constructor(
    readonly info: BankInfo,
    private readonly framing: SpiFraming,
    private readonly device: Device,
  ) {
    super();
  }

  /** Sends a frame, and gives what came back. From `turn` on it only listens, as a three-wire chip needs. */
  #exchange(frame: Buffer, turn: number): Buffer {
    const start = 2 * transfer.size;
    const common = { hertz: this.framing.hertz, wordBits: 8 };
    const isSplit = Number.isInteger(turn) && turn < frame.length;
    const isDuplex = !Number.isInteger(turn);
    const parts = isSplit
      ? [
          { ...common, tx: start, length: turn },
          { ...common, rx: start + turn, length: frame.length - turn },
        ]
      : [{ ...common, tx: start, rx: isDuplex ? start : 0, length: frame.length }, {}];
    const bytes = Buffer.concat([...parts.map((part) => c.encode(transfer, part)), frame]);
    const pointers = [0, ...(isSplit ? [transfer.size + 8] : isDuplex ? [8] : [])];
    setMode(this.device, this.framing);
    this.device.send(isSplit ? TWO_TRANSFERS : ONE_TRANSFER, bytes, { pointers });
    return bytes.subarray(start);
  }

  #access(kind: 'read' | 'write', offset: number, width: Width, value: Value): number {
    const { headBits, shift, endian, dataBits = width } = this.framing;
    const head = this.framing[kind] | (BigInt(offset) << BigInt(shift));
    const frame = Buffer.from(
      hex((head << BigInt(dataBits)) | BigInt(value), headBits + dataBits).slice(2),
      'hex',
    );
    const inOrder = (bytes: Buffer): Buffer => {
      if (endian === 'little') bytes.subarray(headBits / 8).reverse();
      return bytes;
    };
    const reply = this.#exchange(inOrder(frame), kind === 'read' ? headBits / 8 : frame.length);
    return Number(BigInt(`0x${inOrder(reply).toString('hex')}`) & bitMask(dataBits));
  }

  read(offset: number, width: Width): Value {
    return this.#access('read', offset, width, 0);
  }

  write(offset: number, width: Width, value: Value): void {
    this.#access('write', offset, width, value);
  }

  override close(): void {
    this.device.close();
  }
}

export function openSpi(place: string, info: BankInfo, framing: SpiFraming): Backend {
  requireLinux('spi:');
  let device;
  try {
    device = openDevice(`/dev/spidev${place}`);
    setMode(device, framing);
    return new SpiBackend(info, framing, device);
  } catch (error) {
    device?.close();
    throw explainSpi(error, place);
  }
}
