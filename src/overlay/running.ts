/** What the running system shows of an overlay. */
import { RUNNING_TREE } from '../devicetree/folder.js';
import type { Host } from '../ioctl/host.js';
import type { Placed } from './graft.js';

const BUSES = ['platform', 'amba', 'i2c', 'spi'];

export function nodeExists(host: Host, path: string): boolean {
  return host.changedAt(RUNNING_TREE + path) !== undefined;
}

/** Changes whenever the overlay goes on or comes off, unless it only restates what is there. */
export function footprint(host: Host, placed: readonly Placed[]): string {
  const states = placed.map(({ node, path }) => {
    if (!nodeExists(host, path)) return null;
    const values = host.readEach(RUNNING_TREE + path, [...node.properties.keys()]);
    return values.map((bytes) => bytes?.toString('hex'));
  });
  return JSON.stringify(states);
}

export interface SystemDevice {
  /** Its name on its bus. */
  readonly name: string;
  /** Its node's. */
  readonly path: string;
  readonly driver: string | undefined;
}

/** The devices in a folder of sysfs that come from the device tree. */
export function devicesIn(host: Host, folder: string): SystemDevice[] {
  const names = host.list(folder);
  const uevents = host.readEach(
    folder,
    names.map((name) => `${name}/uevent`),
  );
  return names.flatMap((name, i) => {
    const text = uevents[i]?.toString() ?? '';
    const path = /^OF_FULLNAME=(.*)/m.exec(text)?.[1];
    return path === undefined ? [] : { name, path, driver: /^DRIVER=(.*)/m.exec(text)?.[1] };
  });
}

export const treeDevices = (host: Host): SystemDevice[] =>
  BUSES.flatMap((bus) => devicesIn(host, `/sys/bus/${bus}/devices`));

/** The paths of the nodes that a driver has taken. */
export function boundDrivers(host: Host): Set<string> {
  return new Set(treeDevices(host).flatMap(({ path, driver }) => (driver ? path : [])));
}
