import { badInput } from '../../errors.js';
import { localHost } from '../../ioctl/host.js';
import { openDriver } from '../backends/driver.js';
import { BANK_NAME, type TargetKind } from '../target.js';

export function parseDev(rest: string): { name?: string; path?: string } {
  if (rest === '') return {};
  if (/^[/\\]/.test(rest)) return { path: rest };
  if (BANK_NAME.test(rest)) return { name: rest };
  throw badInput(
    `"${rest}" is not a bank's name, which has only letters, digits, "_", "-" and "."`,
  );
}

export const kind: TargetKind = {
  syntax: 'dev:NAME',
  parse: (rest) => (rest === '' ? { layout: 'names' } : parseDev(rest)),
  open: (rest, { readOnly, mmap }) =>
    openDriver(parseDev(rest), { readOnly, mmap, host: localHost }),
  openRemote: (rest, { readOnly }, { host, Kind }) =>
    openDriver(parseDev(rest), { readOnly, mmap: false, host, Kind }),
};
