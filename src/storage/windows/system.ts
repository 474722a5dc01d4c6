import { hasCode } from '../../errors.js';
import { type LocalDevice, openDevice } from '../../ioctl/device.js';
import { sortNaturally } from '../../ioctl/host.js';
import { hex } from '../../numbers.js';
import { ifAnswered, withDevice } from '../attempts.js';
import type { DiskInfo, StorageSystem } from '../types.js';
import { allocatedRanges } from './allocated.js';
import { drivePath, rootOf, win32 } from './calls.js';
import * as ioctls from './catalogue.js';
import { devicePath, lockVolume, VolumeLock, whenFree } from './control.js';
import {
  disksOf,
  formatSerial,
  placeOf,
  siteOf,
  volumeInfo,
  volumePaths,
  volumesOn,
} from './volumes.js';

/** By the values of STORAGE_BUS_TYPE, from 1. */
const BUSES =
  'scsi atapi ata 1394 ssa fibre usb raid iscsi sas sata sd mmc virtual file-backed spaces nvme scm ufs'.split(
    ' ',
  );
const QUERY = { access: 'none' } as const;

const systemVolume = (): string => `\\\\.\\${process.env.SystemDrive ?? 'C:'}`;
const systemDisks = (): number[] => withDevice(systemVolume(), QUERY, disksOf);

function isSystem(path: string): boolean {
  const system = systemDisks();
  return withDevice(path, QUERY, disksOf).some((disk) => system.includes(disk));
}

/** The disk's number if the device is a whole disk, and not a volume. */
function wholeDisk(device: LocalDevice): number | undefined {
  const isVolume = /^\\\\[.?]\\([a-z]:|Volume\{.*\})$/i.test(device.path);
  const number = isVolume
    ? undefined
    : ifAnswered(() => device.call(ioctls.IOCTL_STORAGE_GET_DEVICE_NUMBER));
  return number?.partitionNumber === 0 ? number.deviceNumber : undefined;
}

function describe(device: LocalDevice): DiskInfo {
  const { path } = device;
  const { geometry, diskSize } =
    ifAnswered(() => device.call(ioctls.IOCTL_DISK_GET_DRIVE_GEOMETRY_EX)) ?? {};
  const product = ifAnswered(() =>
    device.call(ioctls.QUERY_DEVICE_PROPERTY, { propertyId: ioctls.PROPERTY_ID.device }),
  );
  const sectors = ifAnswered(() =>
    device.call(ioctls.QUERY_ALIGNMENT_PROPERTY, {
      propertyId: ioctls.PROPERTY_ID.accessAlignment,
    }),
  );
  const layout = ifAnswered(() => device.call(ioctls.IOCTL_DISK_GET_DRIVE_LAYOUT_EX));
  const sectorSize = geometry?.bytesPerSector ?? 512;
  // A volume passes those questions on to its disk.
  const extents = wholeDisk(device) === undefined ? placeOf(device).extents : [];
  const partOf = extents[0]?.disk;
  return {
    path,
    partOf,
    size: partOf ? extents.reduce((sum, { length }) => sum + length, 0) : Number(diskSize ?? 0),
    sectorSize,
    physicalSectorSize: sectors?.bytesPerPhysicalSector ?? sectorSize,
    number: ifAnswered(() => device.call(ioctls.IOCTL_STORAGE_GET_DEVICE_NUMBER).deviceNumber),
    model: [product?.vendor, product?.product].filter(Boolean).join(' ') || undefined,
    serial: product?.serial,
    bus: product && BUSES[product.busType - 1],
    removable: product?.removable,
    system: ifAnswered(() => isSystem(path)) ?? false,
    geometry: geometry && {
      cylinders: Number(geometry.cylinders),
      heads: geometry.tracksPerCylinder,
      sectorsPerTrack: geometry.sectorsPerTrack,
    },
    partitionStyle: layout?.style,
    // An MBR's unused slots are listed too.
    partitions: (partOf ? [] : (layout?.partitions ?? []))
      .filter(({ number }) => number > 0)
      .map(({ number, offset, length, mbrType = 0, gpt }) => ({
        number,
        offset: Number(offset),
        length: Number(length),
        type: gpt?.partitionType ?? hex(mbrType, 8),
        name: gpt?.name,
      })),
  };
}

function measure(device: LocalDevice): { size: number; sectorSize: number } {
  const { bytesPerSector } = device.call(ioctls.IOCTL_DISK_GET_DRIVE_GEOMETRY);
  // Without this, a file system hides the sectors past its last cluster.
  ifAnswered(() => device.call(ioctls.FSCTL_ALLOW_EXTENDED_DASD_IO));
  return {
    size: Number(device.call(ioctls.IOCTL_DISK_GET_LENGTH_INFO)),
    sectorSize: bytesPerSector,
  };
}

/** Locks every volume first, so that none is dismounted unless all can be. */
function takeVolumes(device: LocalDevice): () => void {
  const disk = wholeDisk(device);
  const locks: VolumeLock[] = [];
  const release = (): void => locks.forEach((lock) => lock.unlock());
  try {
    if (disk === undefined) locks.push(new VolumeLock(device));
    else for (const volume of volumesOn(disk)) locks.push(lockVolume(volume));
    for (const lock of locks) lock.dismount();
    return release;
  } catch (error) {
    release();
    device.close();
    throw error;
  }
}

function claim(path: string): { device: LocalDevice; release(): void } {
  // A volume opens only with sharing; its lock keeps others off it.
  const share = withDevice(path, QUERY, wholeDisk) === undefined ? 'read-write' : 'none';
  const device = whenFree(path, ['BUSY'], () => openDevice(path, { direct: true, share }));
  const unlock = takeVolumes(device);
  return {
    device,
    release() {
      ifAnswered(() => device.call(ioctls.IOCTL_DISK_UPDATE_PROPERTIES));
      unlock();
    },
  };
}

function eject(path: string): void {
  const device = ifAnswered(() => openDevice(path)) ?? openDevice(path, { access: 'read' });
  const unlock = takeVolumes(device);
  try {
    ifAnswered(() => device.call(ioctls.IOCTL_STORAGE_MEDIA_REMOVAL, 0));
    device.call(ioctls.IOCTL_STORAGE_EJECT_MEDIA);
  } catch (error) {
    throw hasCode(error, 'UNSUPPORTED')
      ? error.explain(`${path} has no medium that it can eject`)
      : error;
  } finally {
    unlock();
    device.close();
  }
}

function identity(): Record<string, string> {
  const [disk] = ifAnswered(systemDisks) ?? [];
  const serial =
    disk === undefined
      ? undefined
      : ifAnswered(() => withDevice(drivePath(disk), QUERY, describe).serial);
  const volumeSerial = (): string =>
    formatSerial(
      win32('describe', systemVolume(), (calls) => calls.volumeInformation(rootOf(systemVolume())))
        .serial,
    );
  // An address with the "local" bit was made up by software.
  const adapters = win32('list', 'adapters', (calls) => calls.physicalAdapters())
    .filter((address) => address.some(Boolean) && !((address[0] ?? 0) & 2))
    .map((address) => address.toString('hex'));
  return {
    ...(serial === undefined ? { 'volume serial': volumeSerial() } : { 'disk serial': serial }),
    ...(adapters.length > 0 && { 'physical adapters': [...new Set(adapters)].sort().join() }),
  };
}

export const windows: StorageSystem = {
  devicePath,
  diskPaths: () =>
    sortNaturally(
      win32('list', 'disks', (calls) => calls.dosDevices()).filter((name) =>
        /^PhysicalDrive\d+$/i.test(name),
      ),
    ).map((name) => `\\\\.\\${name}`),
  diskInfo: (path) => withDevice(path, QUERY, describe),
  volumes: (isWanted) => volumePaths().map(siteOf).filter(isWanted).map(volumeInfo),
  measure,
  isSystem,
  claim,
  // ERROR_FILE_INVALID is from a file system that has been dismounted.
  hasNoFlush: ({ code, errno }) => code === 'UNSUPPORTED' || errno === 1006,
  allocated: (device, size) =>
    devicePath(device.path) === undefined
      ? undefined
      : allocatedRanges(device.path, size, measure(device).sectorSize),
  eject,
  load: (path) =>
    void withDevice(path, { access: 'read' }, (device) =>
      device.call(ioctls.IOCTL_STORAGE_LOAD_MEDIA),
    ),
  identity,
};
