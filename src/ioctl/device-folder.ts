/** Where a driver's named devices appear. */
import { localHost } from './host.js';

export function devicePath(driver: string, name: string): string {
  return `/dev/${driver}/${name}`;
}

export function deviceNames(driver: string): string[] {
  return localHost.list(devicePath(driver, ''));
}
