import { PioctlError } from '../errors.js';
import { deviceNames } from '../ioctl/device-folder.js';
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

function describe(target: string): BankListing {
  try {
    const bank = openBank(target);
    bank.close();
    return { target, info: bank.info };
  } catch (error) {
    if (error instanceof PioctlError) return { target, error };
    throw error;
  }
}

/** The driver's banks and the UIO maps on this machine. It touches no register. */
export function listBanks(): BankListing[] {
  return [...deviceNames(DRIVER).map((name) => `dev:${name}`), ...uioTargets()].map(describe);
}
