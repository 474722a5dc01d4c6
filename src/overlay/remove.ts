import { PioctlError } from '../errors.js';
import type { Host } from '../ioctl/host.js';
import { type ViaOptions, withHost } from '../remote/via.js';
import { suggest } from '../text.js';
import { checkName } from './file.js';
import { rejected } from './graft.js';
import { type Loaded, loadedOn } from './list.js';
import { footprint } from './running.js';

const contains = (outer: string, inner: string): boolean =>
  `${inner}/`.startsWith(outer === '/' ? '/' : `${outer}/`);

/** The kernel refuses if a later overlay touched the same node, or one above or below it. */
function refuseIfCovered({ name, nodes }: Loaded, later: readonly Loaded[]): void {
  const overlaps = (path: string): boolean =>
    nodes.some((own) => contains(own, path) || contains(path, own));
  const blockers = later.filter((other) => other.nodes.some(overlaps)).reverse();
  if (blockers.length === 0) return;
  const names = blockers.map((other) => other.name).join(', then ');
  const shared = blockers[0]?.nodes.find(overlaps) ?? '';
  throw new PioctlError(
    'BUSY',
    `${name} cannot come off yet: remove ${names} first, which came later and changed ${shared}`,
    { operation: 'overlay' },
  );
}

export function removeOn(host: Host, name: string): void {
  checkName(name);
  const loaded = loadedOn(host);
  const index = loaded.findIndex((overlay) => overlay.name === name);
  const overlay = loaded[index];
  if (!overlay) {
    const hint = suggest(
      name,
      loaded.map((other) => other.name),
    );
    throw new PioctlError('NOT_FOUND', `there is no overlay named ${name}${hint}`, {
      operation: 'overlay',
    });
  }
  refuseIfCovered(overlay, loaded.slice(index + 1));

  const before = footprint(host, overlay.placed);
  const readLog = host.followLog();
  try {
    const isSure = overlay.slot.reportsRemoval;
    overlay.slot.unload();
    if (!isSure && overlay.nodes.length > 0 && footprint(host, overlay.placed) === before) {
      throw rejected(
        'its folder has gone, but the running tree has not changed, so it may stay until a reboot',
      );
    }
  } catch (error) {
    const log = readLog().map((line) => `\n  kernel: ${line}`);
    throw error instanceof PioctlError
      ? error.explain(`removing ${name}: ${error.message}${log.join('')}`)
      : error;
  }
  readLog();
}

/** Returns once the overlay is known to be gone. */
export function removeOverlay(name: string, options: ViaOptions = {}): void {
  withHost(options, (host) => removeOn(host, name));
}
