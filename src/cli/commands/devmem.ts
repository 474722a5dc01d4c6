import { type Width, WIDTHS } from '../../bank/types.js';
import { badInput } from '../../errors.js';
import { usize } from '../../ioctl/layout.js';
import { hex } from '../../numbers.js';
import type { Prepare } from '../command.js';
import { onRegion, parseCNumber } from './stand-in.js';

/** busybox's letters: byte, half word, word, and C's long. */
const LETTERS = new Map(Object.entries({ b: 8, h: 16, w: 32, l: 8 * usize.size }));

function parseWidth(text: string): Width {
  const width = WIDTHS.find(
    (bits) => String(bits) === text || bits === LETTERS.get(text.toLowerCase()),
  );
  if (!width) throw badInput(`the width must be 8, 16, 32 or 64, not "${text}"`);
  return width;
}

export const devmem: Prepare = (call, session) => {
  const words = call.args.flatMap((word) =>
    word.startsWith('--file=') ? ['--file', word.slice(7)] : word,
  );
  const at = words.indexOf('--file');
  const file = at < 0 ? undefined : call.findFile(words.splice(at, 2)[1] ?? '');
  const [addressText, widthText = '32', valueText, extra] = words;
  if (addressText === undefined || extra !== undefined || file === '') {
    throw badInput('usage: devmem [--file PATH] ADDRESS [WIDTH [VALUE]]');
  }

  const [address, width] = [parseCNumber(addressText, 'the address'), parseWidth(widthText)];
  const value = valueText === undefined ? undefined : parseCNumber(valueText, 'the value', width);
  return onRegion(
    call,
    session,
    { file, address, size: width / 8, width, readOnly: value === undefined },
    (bank) => {
      if (value === undefined) session.print(hex(bank.read(0, width), width));
      else bank.write(0, value, width);
    },
  );
};
