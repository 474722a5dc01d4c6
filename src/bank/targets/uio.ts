import { badInput } from '../../errors.js';
import { findUio, openUio, uioName } from '../backends/uio.js';
import { subscribeToUio } from '../backends/uio-events.js';
import type { TargetKind } from '../target.js';

export function parseUio(rest: string): { name: string; map: number } {
  const [, name = rest, map = '0'] = /^(.+):(\d{1,3})$/.exec(rest) ?? [];
  if (name === '') throw badInput('"uio:" needs a name or a number, like uio:0');
  return { name, map: Number(map) };
}

export const kind: TargetKind = {
  syntax: 'uio:NAME',
  parse: (rest) => ({ name: parseUio(rest).name }),
  open(rest, { readOnly }) {
    const { name, map } = parseUio(rest);
    return openUio(name, map, readOnly);
  },
  openRemote(rest, { readOnly }, agent) {
    const { name, map } = parseUio(rest);
    const device = findUio(agent.host, name);
    return agent.open(
      `uio:${device.slice(3)}${map ? `:${map}` : ''}`,
      { name: uioName(agent.host, device) || device, readOnly },
      { subscribe: () => subscribeToUio(agent.host, device) },
    );
  },
};
