import { PioctlError } from '../errors.js';
import { deviceNames } from '../ioctl/device-folder.js';
import { checkOptions } from '../options.js';
import { type ViaOptions, withHost } from '../remote/via.js';
import { DRIVER } from './backends/driver.js';
import { uioTargets } from './backends/uio.js';
import { openBank } from './open.js';
import type { BankInfo } from './types.js';

/** A bank that could not be opened has an `error` instead of `info`. */
export interface BankListing {
  readonly target: string;
  readonly info?: BankInfo;
  readonly error?: PioctlError;
}

function describe(target: string, options: ViaOptions): BankListing {
  try {
    const bank = openBank(target, options);
    bank.close();
    return { target, info: bank.info };
  } catch (error) {
    if (error instanceof PioctlError) return { target, error };
    throw error;
  }
}

/** The driver's banks and the UIO maps. It touches no register. */
export function listBanks(options: ViaOptions = {}): BankListing[] {
  checkOptions(options, ['via', 'linkTimeoutMs']);
  return withHost(options, (host) =>
    [...deviceNames(DRIVER, host).map((name) => `dev:${name}`), ...uioTargets(host)].map((target) =>
      describe(target, options),
    ),
  );
}
