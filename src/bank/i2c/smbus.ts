/** SMBus, through the optional package i2c-bus. */
import { messageOf, PioctlError } from '../../errors.js';

/** The part of i2c-bus that is used. Its words are little-endian. */
export interface Smbus {
  writeQuickSync(address: number, bit: number): unknown;
  receiveByteSync(address: number): number;
  readByteSync(address: number, command: number): number;
  readWordSync(address: number, command: number): number;
  readI2cBlockSync(address: number, command: number, length: number, into: Buffer): number;
  writeByteSync(address: number, command: number, byte: number): unknown;
  writeWordSync(address: number, command: number, word: number): unknown;
  writeI2cBlockSync(address: number, command: number, length: number, from: Buffer): unknown;
  closeSync(): void;
}

export function openSmbus(bus: number, forceAccess: boolean): Smbus {
  let library;
  try {
    library = require('i2c-bus') as { openSync(bus: number, options: object): Smbus };
  } catch (cause) {
    const reason = messageOf(cause).split('\n')[0] ?? '';
    throw new PioctlError(
      'UNSUPPORTED',
      `scans and SMBus-only adapters need the package i2c-bus, which did not load (${reason}); run "npm rebuild i2c-bus"`,
      { cause },
    );
  }
  return library.openSync(bus, { forceAccess });
}

export function readBytes(smbus: Smbus, address: number, command: number, count: number): Buffer {
  const bytes = Buffer.alloc(count);
  if (count === 1) bytes.writeUInt8(smbus.readByteSync(address, command));
  else if (count === 2) bytes.writeUInt16LE(smbus.readWordSync(address, command));
  else smbus.readI2cBlockSync(address, command, count, bytes);
  return bytes;
}

export function writeBytes(smbus: Smbus, address: number, command: number, bytes: Buffer): void {
  if (bytes.length === 1) smbus.writeByteSync(address, command, bytes.readUInt8());
  else if (bytes.length === 2) smbus.writeWordSync(address, command, bytes.readUInt16LE());
  else smbus.writeI2cBlockSync(address, command, bytes.length, bytes);
}
