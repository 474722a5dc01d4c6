import { hasCode, type PioctlError } from '../../errors.js';
import { i2cInfo, openI2c, ownedError } from '../backends/i2c.js';
import { explainTransfer } from '../i2c/adapter.js';
import { type I2cTarget, parseI2c } from '../i2c/target.js';
import type { Opening, TargetKind } from '../target.js';

/** What the target states overrides the map. */
const chipOf = (rest: string, { block }: Opening): I2cTarget => ({
  addressBits: block?.addressBits,
  ...parseI2c(rest),
});

function agentName({ bus, address, addressBits = 8, width, endian }: I2cTarget): string {
  const place = `i2c:${bus}:0x${address.toString(16).padStart(2, '0')}`;
  return `${place},addr=${addressBits},endian=${endian}${width ? `,width=${width}` : ''}`;
}

export const kind: TargetKind = {
  syntax: 'i2c:BUS:ADDRESS',
  parse(rest) {
    const { width, endian } = parseI2c(rest);
    return { width: width ?? 8, endian, addressing: width ? 'register' : 'byte' };
  },
  open: (rest, options) => openI2c(chipOf(rest, options), options.readOnly, options.force),
  openRemote(rest, options, agent) {
    const chip = chipOf(rest, options);
    const { bus, address } = chip;
    try {
      return agent.open(
        agentName(chip),
        { ...i2cInfo(chip, options.readOnly), address: undefined },
        {
          force: options.force,
          explain: (error) => explainTransfer(error, bus, address) as PioctlError,
        },
      );
    } catch (error) {
      if (hasCode(error, 'NOT_FOUND'))
        throw error.explain(`there is no I2C bus ${bus} on ${options.via ?? ''}`);
      throw hasCode(error, 'BUSY') ? ownedError(chip) : error;
    }
  },
};
