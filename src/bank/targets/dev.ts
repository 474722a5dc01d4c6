import { badInput } from '../../errors.js';
import { localHost } from '../../ioctl/host.js';
import { openDriver } from '../backends/driver.js';
import { windowOf } from '../backends/shared.js';
import { ALL_ONES } from '../pci/health.js';
import { BANK_NAME, type Opening, type TargetKind } from '../target.js';
import type { Backend } from '../types.js';

function parseDev(rest: string): { name?: string; path?: string } {
  if (rest === '') return {};
  if (/^[/\\]/.test(rest)) return { path: rest };
  if (BANK_NAME.test(rest)) return { name: rest };
  throw badInput(
    `"${rest}" is not a bank's name, which has only letters, digits, "_", "-" and "."`,
  );
}

/** A card's bank is a whole BAR, so a map's blocks are at their offsets in it, as with `pci:`. */
const BAR = /(^|[/\\])pci-[\da-f]{4}-[\da-f]{4}(-\d+)?-bar\d$/;

function inWindow(backend: Backend, options: Opening): Backend {
  try {
    return options.window
      ? windowOf(backend, backend.info, options, () => backend.close())
      : backend;
  } catch (error) {
    backend.close();
    throw error;
  }
}

export const kind: TargetKind = {
  syntax: 'dev:NAME',
  parse: (rest) =>
    rest === ''
      ? { layout: 'names' }
      : { ...parseDev(rest), ...(BAR.test(rest) && { layout: 'space', allOnes: ALL_ONES }) },
  open: (rest, options) =>
    inWindow(openDriver(parseDev(rest), { ...options, host: localHost }), options),
  openRemote: (rest, options, { host, Kind }) =>
    inWindow(
      openDriver(parseDev(rest), { readOnly: options.readOnly, mmap: false, host, Kind }),
      options,
    ),
};
