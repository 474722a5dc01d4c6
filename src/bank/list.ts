import { PioctlError } from '../errors.js';
import { deviceNames, devicePath } from '../ioctl/device-folder.js';
import type { Host } from '../ioctl/host.js';
import { checkOptions } from '../options.js';
import { type ViaOptions, withHost } from '../remote/via.js';
import { DRIVER } from './backends/driver.js';
import { faultAt } from './backends/driver-fault.js';
import { uioTargets } from './backends/uio.js';
import { openBank } from './open.js';
import type { BankInfo } from './types.js';

/** A bank that could not be opened has an `error` instead of `info`. */
export interface BankListing {
  readonly target: string;
  readonly info?: BankInfo;
  readonly error?: PioctlError;
  /** The bus error that has stopped this bank, and the cure. */
  readonly fault?: string;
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

function describeDriverBank(host: Host, name: string, options: ViaOptions): BankListing {
  const listing = describe(`dev:${name}`, options);
  try {
    const fault = listing.info && faultAt(host, devicePath(DRIVER, name, host));
    return fault ? { ...listing, fault: `${fault.detail}; ${fault.cure}` } : listing;
  } catch (error) {
    // It was unbound between the two opens.
    if (error instanceof PioctlError) return { target: listing.target, error };
    throw error;
  }
}

/** The driver's banks and the UIO maps. It touches no register. */
export function listBanks(options: ViaOptions = {}): BankListing[] {
  checkOptions(options, ['via', 'linkTimeoutMs']);
  return withHost(options, (host) => [
    ...deviceNames(DRIVER, host).map((name) => describeDriverBank(host, name, options)),
    ...uioTargets(host).map((target) => describe(target, options)),
  ]);
}
