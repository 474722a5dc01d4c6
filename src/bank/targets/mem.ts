import { badInput } from '../../errors.js';
import { hex, parseLength, parseScaled } from '../../numbers.js';
import { openMem } from '../backends/mem.js';
import type { TargetKind, Window } from '../target.js';

export function parseWindow(rest: string): Window {
  if (rest === '') throw badInput('without a map, write mem:ADDRESS+SIZE');
  const [address, size, extra] = rest.split('+');
  if (address === undefined || size === undefined || extra !== undefined) {
    throw badInput(`"mem:${rest}" needs an address and a size, like mem:0xFF200000+0x1000`);
  }
  const window = { address: parseScaled(address, 'address'), size: parseLength(size, 'size') };
  if (window.size === 0) throw badInput(`"mem:${rest}" has a size of 0`);
  if (window.address + BigInt(window.size) > 1n << 63n) {
    throw badInput(`"mem:${rest}" ends past the highest physical address`);
  }
  return window;
}

export const kind: TargetKind = {
  syntax: 'mem:ADDRESS+SIZE',
  parse(rest) {
    if (rest === '') return { layout: 'windows' };
    parseWindow(rest);
    return {};
  },
  open: (rest, { window = parseWindow(rest), readOnly }) => openMem(window, readOnly),
  openRemote(rest, { window = parseWindow(rest), readOnly }, agent) {
    const { address, size, name = hex(address) } = window;
    return agent.open(`mem:${hex(address)}+${hex(size)}`, { name, readOnly });
  },
};
