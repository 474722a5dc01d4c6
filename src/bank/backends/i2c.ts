/** `i2c:` targets. One access is one transaction on the bus. */
import { PioctlError } from '../../errors.js';
import type { Device } from '../../ioctl/device.js';
import { withOsErrors } from '../../native/os-error.js';
import { hex } from '../../numbers.js';
import { explainTransfer, FUNCTION, isOwned, openAdapter, transfer } from '../i2c/adapter.js';
import { openSmbus, readBytes, type Smbus, writeBytes } from '../i2c/smbus.js';
import type { I2cTarget } from '../i2c/target.js';
import { SimpleBackend } from '../run-steps.js';
import type { Backend, BankInfo, Value, Width } from '../types.js';

export function i2cInfo(
  { bus, address, addressBits = 8, width }: I2cTarget,
  readOnly: boolean,
): BankInfo {
  return {
    name: `i2c:${bus}:${hex(address, 8)}`,
    backend: 'i2c',
    size: 2 ** addressBits,
    widths: width ? [width] : [8, 16, 32],
    defaultWidth: width ?? 8,
    readOnly,
    atomic: false,
    addressing: width ? 'register' : 'byte',
  };
}

class I2cBackend extends SimpleBackend {
  constructor(
    readonly info: BankInfo,
    private readonly target: I2cTarget,
    private readonly device: Device,
    private readonly smbus: Smbus | undefined,
  ) {
    super();
  }

  /** Writes `data` to a register, or reads `count` bytes of it. */
  #transact(offset: number, data: Buffer, count: number): Buffer {
    const { bus, address, addressBits } = this.target;
    const { smbus, device } = this;
    try {
      if (!smbus) {
        const register = addressBits === 16 ? [offset >> 8, offset & 0xff] : [offset];
        return Buffer.from(transfer(device, address, Uint8Array.of(...register, ...data), count));
      }
      return withOsErrors('SMBus transfer on', device.path, () => {
        if (count) return readBytes(smbus, address, offset, count);
        writeBytes(smbus, address, offset, data);
        return data;
      });
    } catch (error) {
      throw explainTransfer(error, bus, address);
    }
  }

  #inWireOrder(bigEndian: Buffer): Buffer {
    return this.target.endian === 'big' ? bigEndian : bigEndian.reverse();
  }

  read(offset: number, width: Width): Value {
    return this.#inWireOrder(this.#transact(offset, Buffer.alloc(0), width / 8)).readUIntBE(
      0,
      width / 8,
    );
  }

  write(offset: number, width: Width, value: Value): void {
    const data = Buffer.alloc(width / 8);
    data.writeUIntBE(Number(value), 0, data.length);
    this.#transact(offset, this.#inWireOrder(data), 0);
  }

  override close(): void {
    this.smbus?.closeSync();
    this.device.close();
  }
}

export function ownedError({ bus, address }: I2cTarget): PioctlError {
  return new PioctlError(
    'BUSY',
    `a kernel driver owns ${hex(address, 8)} on I2C bus ${bus}; unbind it, or give --force and risk confusing it`,
    { operation: 'open', path: `/dev/i2c-${bus}`, errno: 16, errnoName: 'EBUSY' },
  );
}

export function openI2c(target: I2cTarget, readOnly: boolean, force: boolean): Backend {
  const { bus, address, addressBits } = target;
  const { device, functions } = openAdapter(bus);
  try {
    if (!force && isOwned(device, address)) throw ownedError(target);
    const isSmbus = !(functions & FUNCTION.i2c);
    if (isSmbus && addressBits === 16) {
      throw new PioctlError(
        'UNSUPPORTED',
        `I2C bus ${bus} speaks only SMBus, which has no 16-bit register addresses`,
        { operation: 'open', path: device.path },
      );
    }
    return new I2cBackend(
      i2cInfo(target, readOnly),
      target,
      device,
      isSmbus ? openSmbus(bus, force) : undefined,
    );
  } catch (error) {
    device.close();
    throw error;
  }
}
