import { badInput } from '../../errors.js';
import { parseSize } from '../../numbers.js';

export interface I2cTarget {
  readonly bus: number;
  readonly address: number;
  /** The length of a register's address. The default is 8. */
  readonly addressBits?: 8 | 16 | undefined;
  /** Set if every register has this width, and offsets count registers. */
  readonly width?: 8 | 16 | 32;
  readonly endian: 'little' | 'big';
}

/** The addresses outside these have other meanings, such as the general call. */
export const FIRST_ADDRESS = 0x08;
export const LAST_ADDRESS = 0x77;

const OPTIONS = new Map<string, Partial<I2cTarget>>([
  ['addr=8', { addressBits: 8 }],
  ['addr=16', { addressBits: 16 }],
  ['width=8', { width: 8 }],
  ['width=16', { width: 16 }],
  ['width=32', { width: 32 }],
  ['endian=big', { endian: 'big' }],
  ['endian=little', { endian: 'little' }],
]);

export function parseBus(text: string): number {
  return parseSize(text.replace(/^(\/dev\/)?i2c-/, ''), 'I2C bus');
}

/** `BUS:ADDRESS[,OPTION...]` */
export function parseI2c(text: string): I2cTarget {
  const [place = '', ...options] = text.split(',');
  const [bus = '', addressText, extra] = place.split(':');
  if (addressText === undefined || extra !== undefined) {
    throw badInput(`"i2c:${text}" needs a bus and an address, like i2c:1:0x48`);
  }
  const address = parseSize(addressText, 'I2C address');
  if (address < FIRST_ADDRESS || address > LAST_ADDRESS) {
    throw badInput(
      `an I2C address is 0x08 to 0x77, not ${addressText}; halve a data sheet's 8-bit one`,
    );
  }

  let target: I2cTarget = { bus: parseBus(bus), address, endian: 'big' };
  for (const option of options) {
    const change = OPTIONS.get(option.toLowerCase());
    if (!change)
      throw badInput(
        `"${option}" is not an I2C option; they are ${[...OPTIONS.keys()].join(', ')}`,
      );
    target = { ...target, ...change };
  }
  return target;
}
