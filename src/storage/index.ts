/// <reference lib="esnext.disposable" preserve="true" />
/** `pioctl/storage`: disks, volumes and boot media. The register code never imports it. */
import { createHash } from 'node:crypto';
import { badInput } from '../errors.js';
import { ifAnswered } from './attempts.js';
import { isSamePlace, openDisk, refuseSystemDisk } from './disk.js';
import { system } from './system.js';
import type { DiskInfo, VolumeInfo } from './types.js';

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

function withVolumes(info: DiskInfo, all: readonly VolumeInfo[]): DiskInfo {
  const names = ({ path, mountPoints, extents }: VolumeInfo): string[] => [
    path,
    ...mountPoints,
    ...extents.map(({ disk }) => disk),
  ];
  const isOn = (volume: VolumeInfo): boolean =>
    names(volume).some(
      (name) =>
        ifAnswered(() => system.devicePath(name)) !== undefined && isSamePlace(name, info.path),
    );
  return { ...info, volumes: all.filter(isOn) };
}

/** One that goes away meanwhile is left out. */
export function listDisks(): DiskInfo[] {
  const volumes = listVolumes();
  return system
    .diskPaths()
    .flatMap((path) => ifAnswered(() => withVolumes(system.diskInfo(path), volumes)) ?? []);
}

/** It takes an image file too. */
export function diskInfo(path: string): DiskInfo {
  const device = system.devicePath(path);
  if (device !== undefined) return withVolumes(system.diskInfo(device), listVolumes());
  const image = openDisk(path);
  image.close();
  return {
    path,
    size: image.size,
    sectorSize: 1,
    physicalSectorSize: 1,
    bus: 'file',
    system: false,
    partitions: [],
  };
}

export function listVolumes(): VolumeInfo[] {
  return system.volumes();
}

/** `disk` is a path; or on Windows, a number. */
export function findVolume(disk: string | number, partition: number): VolumeInfo | undefined {
  const path = (typeof disk === 'number' ? `\\\\.\\PhysicalDrive${disk}` : disk).toLowerCase();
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
