import { PioctlError } from '../errors.js';

export type System = 'linux' | 'windows';

export const LOCAL_SYSTEM: System = process.platform === 'win32' ? 'windows' : 'linux';

export function notOn(system: System, feature: string, path?: string): PioctlError {
  const message = `${feature} is not on ${system === 'linux' ? 'Linux' : 'Windows'}`;
  return new PioctlError('UNSUPPORTED', message, { operation: feature, path });
}

export function requireLinux(feature: string, system = LOCAL_SYSTEM): void {
  if (system !== 'linux') throw notOn(system, feature);
}
