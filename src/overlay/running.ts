/** What the running system shows of an overlay. */
import { RUNNING_TREE } from '../devicetree/folder.js';
import { type Host, readText } from '../ioctl/host.js';
import type { Placed } from './graft.js';

const BUSES = ['platform', 'amba', 'i2c', 'spi'];

export function nodeExists(host: Host, path: string): boolean {
  return host.changedAt(RUNNING_TREE + path) !== undefined;
}

/** Changes whenever the overlay goes on or comes off, unless it only restates what is there. */
export function footprint(host: Host, placed: readonly Placed[]): string {
  const states = placed.map(({ node, path }) => {
    if (!nodeExists(host, path)) return null;
    return [...node.properties.keys()].map((name) =>
      host.read(`${RUNNING_TREE}${path}/${name}`)?.toString('hex'),
    );
  });
  return JSON.stringify(states);
}

/** The driver that is bound to each node that has one, by the node's path. */
export function boundDrivers(host: Host): Map<string, string> {
  const drivers = new Map<string, string>();
  for (const bus of BUSES) {
    for (const device of host.list(`/sys/bus/${bus}/devices`)) {
      const text = readText(`/sys/bus/${bus}/devices/${device}/uevent`, host) ?? '';
      const [path, driver] = [
        /^OF_FULLNAME=(.*)/m.exec(text)?.[1],
        /^DRIVER=(.*)/m.exec(text)?.[1],
      ];
      if (path !== undefined && driver !== undefined) drivers.set(path, driver);
    }
  }
  return drivers;
}
