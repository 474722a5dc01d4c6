/** What the stand-ins for devmem and memtool share. */
import type { Bank } from '../../bank/bank.js';
import { openTarget } from '../../bank/open.js';
import type { Width } from '../../bank/types.js';
import { badInput } from '../../errors.js';
import { hex } from '../../numbers.js';
import type { ViaOptions } from '../../remote/via.js';
import type { Action } from '../command.js';

export const LETTER_WIDTHS = new Map<string, Width>([
  ['b', 8],
  ['w', 16],
  ['l', 32],
  ['q', 64],
]);

/** As C's strtoull reads it, so a leading 0 is octal; but all of the text must be the number. */
export function parseCNumber(text: string, what: string, bits = 64): bigint {
  if (!/^(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.test(text)) {
    throw badInput(
      `${what} "${text}" is not a number; write hex with 0x, and note that a leading 0 means octal`,
    );
  }
  const value = BigInt(text.replace(/^0(?=\d)/, '0o'));
  if (value >> BigInt(bits)) throw badInput(`${what} ${text} does not fit in ${bits} bits`);
  return value;
}

export interface Region extends ViaOptions {
  /** The default is physical memory. */
  readonly file: string | undefined;
  readonly address: bigint;
  readonly size: number;
  readonly width: Width;
  readonly readOnly: boolean;
}

export function onRegion(
  { file, address, size, width, ...options }: Region,
  use: (bank: Bank) => void,
): Action {
  if (address % BigInt(width / 8))
    throw badInput(`the address ${hex(address)} is misaligned for ${width} bits`);
  const open = (): Bank => {
    const target =
      file === undefined ? ({ kind: 'mem' } as const) : ({ kind: 'file', path: file } as const);
    return openTarget(target, { ...options, window: { address, size } });
  };
  const withBank = (work: (bank: Bank) => void) => (): void => {
    const bank = open();
    try {
      work(bank);
    } finally {
      bank.close();
    }
  };
  return {
    check: withBank((bank) => bank.check({ op: 'read', offset: 0, width })),
    run: withBank(use),
  };
}
