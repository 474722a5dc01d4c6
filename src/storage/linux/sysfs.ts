/** Block devices and mounts, as /sys and /proc show them. A device is its folder under /sys/devices. */
import { realpathSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { localHost, readText, unlessMissing } from '../../ioctl/host.js';
import { withOsErrors } from '../../native/os-error.js';
import { ifAnswered } from '../attempts.js';
import type { Partition } from '../types.js';

/** sysfs counts in these, whatever the disk's own sectors are. */
const SECTOR = 512;

export interface Mount {
  /** Unset where it is on no block device, or on one that it does not name. */
  readonly device: string | undefined;
  readonly point: string;
  readonly fileSystem: string;
  readonly source: string;
  readonly options: readonly string[];
}

export const resolve = (path: string): string | undefined =>
  unlessMissing(() => withOsErrors('find', path, () => realpathSync(path)));

/** Some attributes of a drive that is empty, or asleep, cannot be read. */
export const attribute = (device: string, name: string): string | undefined =>
  ifAnswered(() => readText(`${device}/${name}`))?.trim() || undefined;

export const bytesOf = (device: string, name: 'size' | 'start'): number =>
  Number(attribute(device, name) ?? 0) * SECTOR;
export const nodeOf = (device: string): string => `/dev/${basename(device).replaceAll('!', '/')}`;
export const diskOf = (device: string): string =>
  attribute(device, 'partition') ? dirname(device) : device;

/** The devices that a folder's links lead to. */
export function devicesIn(folder: string): string[] {
  return localHost.list(folder).flatMap((name) => resolve(`${folder}/${name}`) ?? []);
}

/** Undefined if the path is not a block device. */
export function deviceAt(path: string): string | undefined {
  const status = ifAnswered(() =>
    withOsErrors('stat', path, () => statSync(path, { bigint: true })),
  );
  // A container sees disks in sysfs that it has no node for.
  if (!status)
    return path.startsWith('/dev/')
      ? resolve(`/sys/class/block/${path.slice(5).replaceAll('/', '!')}`)
      : undefined;
  if (!status.isBlockDevice()) return undefined;
  const { rdev } = status;
  return resolve(
    `/sys/dev/block/${(rdev >> 8n) & 0xfffn}:${(rdev & 0xffn) | ((rdev >> 12n) & 0xfff00n)}`,
  );
}

export function partitionsOf(disk: string): Partition[] {
  return (
    localHost
      .list(disk)
      .filter((name) => name.startsWith(basename(disk)))
      .map((name) => `${disk}/${name}`)
      // An eMMC's boot areas are there too, but each is a disk of its own.
      .filter((part) => attribute(part, 'partition') !== undefined)
      .map((part) => ({
        number: Number(attribute(part, 'partition')),
        offset: bytesOf(part, 'start'),
        length: bytesOf(part, 'size'),
        name: /^PARTNAME=(.*)/m.exec(attribute(part, 'uevent') ?? '')?.[1],
      }))
  );
}

/** The disks that hold a device, through LVM, RAID and encryption. */
export function disksUnder(device: string): string[] {
  const disk = diskOf(device);
  return [disk, ...devicesIn(`${disk}/slaves`).flatMap(disksUnder)];
}

export function mounts(): Mount[] {
  const unescape = (text = ''): string =>
    text.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  return (readText('/proc/self/mountinfo') ?? '').split('\n').flatMap((line) => {
    const [own = '', more = ''] = line.split(' - ');
    const [, , number = '', , point] = own.split(' ');
    const [fileSystem = '', source = '', options = ''] = more.split(' ');
    // btrfs has a number of its own, so its source is the better guide.
    const device =
      resolve(`/sys/dev/block/${number || '?'}`) ??
      (source.startsWith('/dev/') ? deviceAt(unescape(source)) : undefined);
    return point === undefined
      ? []
      : [
          {
            device,
            point: unescape(point),
            fileSystem,
            source: unescape(source),
            options: options.split(',').map((option) => unescape(option)),
          },
        ];
  });
}
