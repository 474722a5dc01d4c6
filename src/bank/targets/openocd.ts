import { badInput } from '../../errors.js';
import { OpenOcdBackend, type Server } from '../backends/openocd.js';
import { shareBackends } from '../backends/shared.js';
import type { TargetKind } from '../target.js';
import { Settings } from './settings.js';

const TCL_PORT = 6666;

function parseServer(rest: string): Server {
  const settings = new Settings('openocd', rest, ['target', 'bits', 'timeout']);
  const [place = '', extra] = settings.plain;
  const [found, bracketed, named, digits] =
    /^(?:\[([\da-f:.]+)\]|([\w.-]*[a-z.][\w.-]*))?(?:(?:^|:)(\d+))?$/i.exec(place) ?? [];
  const port = Number(digits ?? TCL_PORT);
  if (found === undefined || extra !== undefined || port < 1 || port > 0xffff)
    throw badInput(`"openocd:${rest}" must be like openocd: or openocd:localhost:6666,target=NAME`);
  return {
    host: bracketed ?? named ?? '127.0.0.1',
    port,
    target: settings.text('target', /^[\w.-]+$/, 'letters, digits, "_", "-" and "."'),
    addressBits: settings.integer('bits', 32, 52) ?? 32,
    timeoutMs: 1000 * (settings.integer('timeout', 1, 3600) ?? 10),
  };
}

export const kind: TargetKind = shareBackends('openocd', {
  syntax: 'openocd:[HOST:PORT]',
  layout: 'space',
  parse: (rest) => void parseServer(rest),
  open: (rest) => new OpenOcdBackend(parseServer(rest)),
});
