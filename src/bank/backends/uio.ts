/** `uio:` targets: the maps of a userspace I/O device. */
import { requireLinux } from '../../ioctl/system.js';
import { badInput, PioctlError } from '../../errors.js';
import { type Host, localHost, readText } from '../../ioctl/host.js';
import { addon } from '../../native/addon.js';
import { NativeFile } from '../../native/file.js';
import type { Backend } from '../types.js';
import { MappedBackend } from './mapped.js';
import { subscribeToUio } from './uio-events.js';

const CLASS = '/sys/class/uio';

export const uioName = (host: Host, device: string): string =>
  readText(`${CLASS}/${device}/name`, host) ?? '';

function notFound(message: string, path: string): PioctlError {
  return new PioctlError('NOT_FOUND', message, { operation: 'open', path });
}

export function findUio(host: Host, name: string): string {
  const devices = host.list(CLASS);
  const numbered = devices.find((device) => device === name || device === `uio${name}`);
  if (numbered !== undefined) return numbered;

  // Newer kernels leave the node's unit address in the name.
  const [found, ...others] = devices.filter((device) =>
    [uioName(host, device), uioName(host, device).split('@')[0]].includes(name),
  );
  if (others.length) {
    throw badInput(`"${name}" names ${[found, ...others].join(' and ')}; use a number`);
  }
  if (found !== undefined) return found;
  const known =
    devices.map((device) => `${device} (${uioName(host, device)})`).join(', ') || 'none';
  throw notFound(`there is no UIO device "${name}"; this machine has ${known}`, CLASS);
}

export function uioTargets(host: Host): string[] {
  return host
    .list(CLASS)
    .flatMap((device) =>
      host
        .list(`${CLASS}/${device}/maps`)
        .map((map) => `uio:${device.slice(3)}${map === 'map0' ? '' : `:${map.slice(3)}`}`),
    );
}

export function openUio(name: string, map: number, readOnly: boolean): Backend {
  requireLinux('uio:');
  const host = localHost;
  const device = findUio(host, name);
  const folder = `${CLASS}/${device}/maps/map${map}`;
  const attribute = (key: string): bigint => BigInt(readText(`${folder}/${key}`) ?? 0);
  const [address, length, lead] = [attribute('addr'), attribute('size'), attribute('offset')];
  if (length <= lead) throw notFound(`${device} has no map ${map}`, folder);

  // Some drivers give the page's address and an offset; others, the registers' own address.
  const page = BigInt(addon().pageSize);
  const inPage = lead || address % page;
  const file = new NativeFile(`/dev/${device}`, { access: readOnly ? 'read' : 'read-write' });
  return new MappedBackend(
    file,
    BigInt(map) * page + inPage,
    {
      name: uioName(host, device) || device,
      address: address - (address % page) + inPage,
      size: Number(address % page ? length : length - lead),
      readOnly,
    },
    () => subscribeToUio(host, device),
  );
}
