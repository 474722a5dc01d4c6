import type { LocalDevice } from '../../ioctl/device.js';
import { addon } from '../../native/addon.js';
import { ifAnswered, withDevice } from '../attempts.js';
import type { VolumeInfo, VolumeSite } from '../types.js';
import { drivePath, rootOf, win32 } from './calls.js';
import * as ioctls from './catalogue.js';

/** By the values of DRIVE_*. */
const DRIVE_TYPES = [
  undefined,
  undefined,
  'removable',
  'fixed',
  'remote',
  'optical',
  'ram',
] as const;
const FILE_DEVICE_DISK = 7;

/** By their C names, less FILE_. */
export const VOLUME_FLAGS = {
  CASE_SENSITIVE_SEARCH: 0x1,
  CASE_PRESERVED_NAMES: 0x2,
  UNICODE_ON_DISK: 0x4,
  PERSISTENT_ACLS: 0x8,
  FILE_COMPRESSION: 0x10,
  VOLUME_QUOTAS: 0x20,
  SUPPORTS_SPARSE_FILES: 0x40,
  SUPPORTS_REPARSE_POINTS: 0x80,
  SUPPORTS_REMOTE_STORAGE: 0x100,
  VOLUME_IS_COMPRESSED: 0x8000,
  SUPPORTS_OBJECT_IDS: 0x10000,
  SUPPORTS_ENCRYPTION: 0x20000,
  NAMED_STREAMS: 0x40000,
  READ_ONLY_VOLUME: 0x80000,
  SEQUENTIAL_WRITE_ONCE: 0x100000,
  SUPPORTS_TRANSACTIONS: 0x200000,
  SUPPORTS_HARD_LINKS: 0x400000,
  SUPPORTS_EXTENDED_ATTRIBUTES: 0x800000,
  SUPPORTS_OPEN_BY_FILE_ID: 0x1000000,
  SUPPORTS_USN_JOURNAL: 0x2000000,
} as const;

export function volumePaths(): string[] {
  return win32('list', 'volumes', (calls) => calls.volumeNames()).map((name) =>
    name.replace(/\\$/, ''),
  );
}

/** The disks that a volume or a disk lies on. Some answer only one of the two questions. */
export function disksOf(device: LocalDevice): number[] {
  const extents = ifAnswered(() => device.call(ioctls.IOCTL_VOLUME_GET_VOLUME_DISK_EXTENTS));
  if (extents?.length) return extents.map(({ diskNumber }) => diskNumber);
  const { deviceType, deviceNumber } = device.call(ioctls.IOCTL_STORAGE_GET_DEVICE_NUMBER);
  return deviceType === FILE_DEVICE_DISK ? [deviceNumber] : [];
}

/** One that cannot say where it is, is left out. If it is on this disk, Windows denies a write into it. */
export function volumesOn(disk: number): string[] {
  return volumePaths().filter((path) =>
    ifAnswered(() => withDevice(path, { access: 'none' }, disksOf))?.includes(disk),
  );
}

export function placeOf(device: LocalDevice): Pick<VolumeInfo, 'extents' | 'partition'> {
  const extents = ifAnswered(() => device.call(ioctls.IOCTL_VOLUME_GET_VOLUME_DISK_EXTENTS)) ?? [];
  const partition = ifAnswered(
    () => device.call(ioctls.IOCTL_STORAGE_GET_DEVICE_NUMBER).partitionNumber,
  );
  return {
    extents: extents.map((item) => ({
      disk: drivePath(item.diskNumber),
      offset: Number(item.startingOffset),
      length: Number(item.extentLength),
    })),
    // A device that cannot be partitioned says -1.
    partition: partition === 0xffffffff ? undefined : partition,
  };
}

function uniqueIdOf(path: string): string | undefined {
  const ask = (manager: LocalDevice): Buffer[] =>
    manager.call(ioctls.IOCTL_MOUNTMGR_QUERY_POINTS, `\\??\\${path.slice(4)}`);
  return withDevice('\\\\.\\MountPointManager', { access: 'none' }, ask)[0]?.toString('hex');
}

export function formatSerial(serial: number): string {
  return serial.toString(16).toUpperCase().padStart(8, '0').replace(/^..../, '$&-');
}

export function siteOf(path: string): VolumeSite {
  const mountPoints =
    ifAnswered(() => win32('list', path, (calls) => calls.mountPoints(rootOf(path)))) ?? [];
  const place = ifAnswered(() => withDevice(path, { access: 'none' }, placeOf)) ?? { extents: [] };
  return { path, mountPoints, ...place };
}

export function volumeInfo({ path, mountPoints, ...place }: VolumeSite): VolumeInfo {
  const root = rootOf(path);
  const space = ifAnswered(() => win32('measure', path, (calls) => calls.volumeSpace(root)));
  const details = ifAnswered(() =>
    win32('describe', path, (calls) => calls.volumeInformation(root)),
  );
  return {
    path,
    mountPoints,
    driveType: DRIVE_TYPES[addon().windows?.driveType(mountPoints[0] ?? root) ?? 0],
    size: space?.size ?? (place.extents.reduce((sum, { length }) => sum + length, 0) || undefined),
    free: space?.free,
    ...details,
    serial: details && formatSerial(details.serial),
    flags:
      details &&
      Object.entries(VOLUME_FLAGS).flatMap(([name, bit]) => (details.flags & bit ? name : [])),
    displayName: mountPoints.flatMap(
      (point) => ifAnswered(() => win32('name', point, (calls) => calls.displayName(point))) ?? [],
    )[0],
    ...place,
    uniqueId: ifAnswered(() => uniqueIdOf(path)),
  };
}
