import { misuse, PioctlError } from '../../errors.js';
import { FUNCTION, isOwned, openAdapter } from './adapter.js';
import { openSmbus, type Smbus } from './smbus.js';
import { FIRST_ADDRESS, LAST_ADDRESS } from './target.js';

export interface I2cDevice {
  readonly address: number;
  /** A kernel driver has it, so it was not probed. */
  readonly owned: boolean;
}

/** An empty write can corrupt an EEPROM, and a read can hang a chip that only takes writes. */
function answers(smbus: Smbus, address: number, functions: number): boolean {
  const mayBeEeprom = address >> 3 === 0x30 >> 3 || address >> 4 === 0x50 >> 4;
  const canRead = (functions & FUNCTION.smbusReadByte) !== 0;
  try {
    if ((mayBeEeprom && canRead) || !(functions & FUNCTION.smbusQuick))
      smbus.receiveByteSync(address);
    else smbus.writeQuickSync(address, 0);
    return true;
  } catch {
    return false;
  }
}

export function scanI2c(bus: number): I2cDevice[] {
  if (!Number.isSafeInteger(bus) || bus < 0)
    throw misuse('INVALID', `${bus} is not an I2C bus number`);
  const { device, functions } = openAdapter(bus);
  let smbus;
  try {
    if (!(functions & (FUNCTION.smbusQuick | FUNCTION.smbusReadByte))) {
      throw new PioctlError('UNSUPPORTED', `I2C bus ${bus} has no way to probe an address`, {
        path: device.path,
      });
    }
    smbus = openSmbus(bus, false);
    const found = [];
    for (let address = FIRST_ADDRESS; address <= LAST_ADDRESS; address++) {
      const owned = isOwned(device, address);
      if (owned || answers(smbus, address, functions)) found.push({ address, owned });
    }
    return found;
  } finally {
    smbus?.closeSync();
    device.close();
  }
}
