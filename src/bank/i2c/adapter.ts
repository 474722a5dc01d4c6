/** Linux's i2c-dev interface. */
import { requireLinux } from '../../ioctl/system.js';
import { hasCode, PioctlError } from '../../errors.js';
import { defineIoctl } from '../../ioctl/define.js';
import type { Device } from '../../ioctl/device.js';
import { localHost } from '../../ioctl/host.js';
import * as c from '../../ioctl/layout.js';
import { hex } from '../../numbers.js';

export const message = c.struct({ addr: c.u16, flags: c.u16, len: c.u16, buf: c.usize });
export const transaction = c.struct({ msgs: c.usize, nmsgs: c.u32 });

export const I2C_SLAVE = defineIoctl({
  name: 'I2C_SLAVE',
  direction: 'write',
  layout: c.usize,
  byValue: true,
  linux: 0x0703,
});
export const I2C_FUNCS = defineIoctl({
  name: 'I2C_FUNCS',
  direction: 'read',
  layout: c.usize,
  linux: 0x0705,
});
export const I2C_RDWR = defineIoctl({
  name: 'I2C_RDWR',
  direction: 'read-write',
  layout: transaction,
  linux: 0x0707,
});

export const FUNCTION = { i2c: 0x1, smbusQuick: 0x10000, smbusReadByte: 0x20000 } as const;
export const I2C_M_RD = 1;

/** Adapters disagree on the errno for a missing acknowledge. */
const NO_ACK = ['ENXIO', 'EREMOTEIO', 'ENODEV'];

export function openAdapter(bus: number): { device: Device; functions: number } {
  requireLinux('I2C');
  const path = `/dev/i2c-${bus}`;
  let device;
  try {
    device = localHost.open(path);
    return { device, functions: Number(device.call(I2C_FUNCS)) };
  } catch (error) {
    device?.close();
    if (!hasCode(error, 'NOT_FOUND', 'GONE')) throw error;
    const buses = localHost.list('/dev').flatMap((name) => /^i2c-(\d+)$/.exec(name)?.[1] ?? []);
    const cure = buses.length
      ? `the buses are ${buses.join(', ')}`
      : 'there are none: load the i2c-dev module';
    throw error.explain(`there is no I2C bus ${bus}; ${cure}`, 'NOT_FOUND');
  }
}

export function isOwned(device: Device, address: number): boolean {
  try {
    device.call(I2C_SLAVE, address);
    return false;
  } catch (error) {
    if (hasCode(error, 'BUSY')) return true;
    throw error;
  }
}

export function explainTransfer(error: unknown, bus: number, address: number): unknown {
  if (!(error instanceof PioctlError)) return error;
  const chip = `${hex(address, 8)} on I2C bus ${bus}`;
  const cure = 'check its address and power, or wait if it is an EEPROM that has just been written';
  if (NO_ACK.includes(error.errnoName ?? ''))
    return error.explain(`no acknowledge from ${chip}; ${cure}`, 'NO_ACK');
  // i2c-xiic and i2c-ocores have one answer for every failure, and some adapters just stop short.
  if (error.code !== 'IO_ERROR' || (error.errnoName ?? 'EIO') !== 'EIO') return error;
  return error.explain(
    `the transfer with ${chip} failed (${error.errnoName ?? 'it stopped short'}), ` +
      `which on some adapters may be no acknowledge; ${cure}`,
  );
}

/** Sends `out`; then, after a repeated start, reads `count` bytes if there are any to read. */
export function transfer(device: Device, addr: number, out: Uint8Array, count: number): Uint8Array {
  const layout = c.struct({
    transaction,
    messages: c.array(message, 2),
    out: c.bytes(out.length),
    reply: c.bytes(count),
  });
  const at = layout.offsets;
  const bytes = c.encode(layout, {
    transaction: { msgs: at.messages, nmsgs: count ? 2 : 1 },
    messages: [
      { addr, len: out.length, buf: at.out },
      { addr, flags: I2C_M_RD, len: count, buf: at.reply },
    ],
    out,
  });
  const firstBuffer = at.messages + message.offsets.buf;
  const sent = device.send(I2C_RDWR, bytes, {
    pointers: [0, firstBuffer, firstBuffer + message.size],
  });
  if (sent === (count ? 2 : 1)) return bytes.subarray(at.reply, at.reply + count);
  throw new PioctlError('IO_ERROR', `${device.path}: the transfer stopped after ${sent} messages`, {
    operation: 'I2C_RDWR',
    path: device.path,
  });
}
