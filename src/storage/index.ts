/// <reference lib="esnext.disposable" preserve="true" />
/** `pioctl/storage`: disks, volumes and boot media. The register code never imports it. */
import { createHash } from 'node:crypto';
import { badInput } from '../errors.js';
import { ifAnswered } from './attempts.js';
import { identityOf, refuseSystemDisk, sizeOf } from './disk.js';
import { system } from './system.js';
import type { DiskInfo, VolumeInfo, VolumeSite } from './types.js';
import { drivePath } from './windows/calls.js';

export type { Progress } from '../progress.js';
export { type Disk, openDisk } from './disk.js';
export * as linuxIoctls from './linux/catalogue.js';
export { readImage, type ReadOptions, type ReadResult } from './read-image.js';
export type { DiskInfo, Partition, Range, VolumeInfo } from './types.js';
export * as windowsIoctls from './windows/catalogue.js';
export {
  allocationMap,
  type BitmapPage,
  lockVolume,
  reassignBlocks,
  retrievalPointerBase,
  retrievalPointers,
  volumeBitmap,
  type VolumeLock,
} from './windows/control.js';
export { writeImage, type WriteOptions, type WritePlan } from './write-image.js';

/** The identities of the devices that a write could destroy a volume through. */
function devicesOf({ path, mountPoints, extents }: VolumeSite): string[] {
  return [path, ...mountPoints, ...extents.map(({ disk }) => disk)]
    .filter((name) => ifAnswered(() => system.devicePath(name)) !== undefined)
    .map(identityOf);
}

/** One that goes away meanwhile is left out. */
export function listDisks(): DiskInfo[] {
  const all = listVolumes().map((volume) => ({ volume, devices: devicesOf(volume) }));
  const describe = (path: string): DiskInfo => {
    const [info, identity] = [system.diskInfo(path), identityOf(path)];
    const own = all.filter(({ devices }) => devices.includes(identity));
    return { ...info, volumes: own.map(({ volume }) => volume) };
  };
  return system.diskPaths().flatMap((path) => ifAnswered(() => describe(path)) ?? []);
}

/** It takes an image file too. */
export function diskInfo(path: string): DiskInfo {
  const device = system.devicePath(path);
  if (device !== undefined) {
    const [info, identity] = [system.diskInfo(device), identityOf(device)];
    return { ...info, volumes: system.volumes((site) => devicesOf(site).includes(identity)) };
  }
  return {
    path,
    size: sizeOf(path),
    sectorSize: 1,
    physicalSectorSize: 1,
    bus: 'file',
    system: false,
    partitions: [],
  };
}

export function listVolumes(): VolumeInfo[] {
  return system.volumes(() => true);
}

/** `disk` is a path; or on Windows, a number. */
export function findVolume(disk: string | number, partition: number): VolumeInfo | undefined {
  const path = (typeof disk === 'number' ? drivePath(disk) : disk).toLowerCase();
  return listVolumes().find(
    (volume) =>
      volume.partition === partition &&
      volume.extents.some((extent) => extent.disk.toLowerCase() === path),
  );
}

function mustBeDevice(path: string): string {
  const device = system.devicePath(path);
  if (device === undefined) throw badInput(`${path} is not a drive`, { path });
  return device;
}

/** It is refused, and volumes are locked and dismounted, as for a write. */
export function ejectMedia(path: string): void {
  refuseSystemDisk(path);
  system.eject(mustBeDevice(path));
}

export function loadMedia(path: string): void {
  system.load(mustBeDevice(path));
}

/** A stable name for this machine, and what it was made from. It can be forged: never trust it. */
export function hostId(): { id: string; sources: string[] } {
  const parts = system.identity();
  // A machine ID is meant to stay private, so only a hash of it goes into reports.
  const id = createHash('sha256')
    .update(`pioctl host-id ${JSON.stringify(parts)}`)
    .digest('hex')
    .slice(0, 32);
  return { id, sources: Object.keys(parts) };
}
