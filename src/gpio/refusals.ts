/** The kernel's errors for GPIO lines, in the user's terms. */
import { hasCode } from '../errors.js';
import type { Device } from '../ioctl/device.js';
import { type Line, readLineInfo } from './chips.js';
import type { LineOptions } from './config.js';

const NO_ANSWER = 'did not answer, as after a bus error; see the kernel log';

export function busyMessage({ label, consumer }: Line): string {
  return `the GPIO line ${label} is in use by ${consumer === undefined ? 'the kernel' : `"${consumer}"`}`;
}

/** For a failure to read or set lines that are held. */
export function explainAccess(error: unknown, line: Line | undefined): unknown {
  if (!hasCode(error, 'IO_ERROR') || error.errnoName !== 'EIO') return error;
  return error.explain(`the registers of ${line?.chip.name ?? ''} ${NO_ANSWER} (EIO)`);
}

function wishOf({ edge, debounceUs }: LineOptions, names: string): string {
  // Unless the chip filters by itself, the kernel restarts a timer at every change of the pin.
  if (debounceUs) return `debounce ${names}: debounce needs interrupts on both edges`;
  return edge ? `report ${edge} edges on ${names}` : `give that direction or setting to ${names}`;
}

export function explainRefusal(
  error: unknown,
  chip: Device,
  lines: readonly Line[],
  options: LineOptions,
): unknown {
  if (hasCode(error, 'BUSY')) {
    const busy = lines
      .map((line) => ({ ...line, ...readLineInfo(chip, line.offset) }))
      .find(({ used }) => used);
    return busy ? error.explain(busyMessage(busy)) : error;
  }
  if (!hasCode(error, 'INVALID', 'NOT_FOUND', 'GONE', 'IO_ERROR', 'UNSUPPORTED')) return error;
  const wish = wishOf(options, lines.map(({ label }) => label).join(', '));
  // gpiolib also answers EIO for a direction that a chip does not have.
  const otherwise = error.errnoName === 'EIO' ? `; or its registers ${NO_ANSWER}` : '';
  return error.explain(
    `${lines[0]?.chip.name ?? ''} cannot ${wish} (${error.errnoName ?? error.code})${otherwise}`,
    'UNSUPPORTED',
  );
}
