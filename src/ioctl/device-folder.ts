/** Where a driver's named devices appear. */
import { addon } from '../native/addon.js';
import { localHost, sortNaturally } from './host.js';

export function devicePath(driver: string, name: string, { system } = localHost): string {
  return system === 'windows' ? `\\\\.\\${driver}\\${name}` : `/dev/${driver}/${name}`;
}

export function deviceNames(driver: string, host = localHost): string[] {
  if (host.system === 'linux') return host.list(`/dev/${driver}`);
  const names = addon().windows?.listObjects(`\\??\\${driver}`);
  return Array.isArray(names) ? sortNaturally(names) : [];
}
