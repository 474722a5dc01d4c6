/** Where a driver's named devices appear. */
import { listFolder } from './system-files.js';

export function devicePath(driver: string, name: string): string {
  return `/dev/${driver}/${name}`;
}

export function deviceNames(driver: string): string[] {
  return listFolder(devicePath(driver, ''));
}
