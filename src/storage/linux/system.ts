import { statfsSync, statSync } from 'node:fs';
import { badInput, hasCode, PioctlError } from '../../errors.js';
import type { Ioctl } from '../../ioctl/define.js';
import { type LocalDevice, openDevice } from '../../ioctl/device.js';
import { localHost, readText, unlessMissing } from '../../ioctl/host.js';
import { withOsErrors } from '../../native/os-error.js';
import { ifAnswered, withDevice } from '../attempts.js';
import type { DiskInfo, Range, StorageSystem, VolumeInfo, VolumeSite } from '../types.js';
import * as ioctls from './catalogue.js';
import { findRoots } from './roots.js';
import {
  attribute,
  bytesOf,
  deviceAt,
  devicesIn,
  diskOf,
  disksUnder,
  type Mount,
  mounts,
  nodeOf,
  partitionsOf,
  resolve,
} from './sysfs.js';

const BUSES = ['usb', 'nvme', 'mmc', 'ata', 'virtio'];
/** An empty drive opens only without blocking. */
const QUERY = { access: 'read', nonBlocking: true } as const;

function mustFind(path: string): string {
  const device = deviceAt(path);
  if (device === undefined)
    throw badInput(`${path} is not a block device that /sys knows`, { path });
  return device;
}

function holdsSystem(device: string, { disks } = findRoots()): boolean {
  return disksUnder(device).some((disk) => disks.has(disk));
}

/** It comes from sysfs, so it needs no right to open the disk. */
function diskInfo(path: string): DiskInfo {
  const device = mustFind(path);
  const disk = diskOf(device);
  const first = (...names: string[]): string | undefined =>
    names.map((name) => attribute(disk, name)).find(Boolean);
  const geometry = ifAnswered(() =>
    withDevice(path, QUERY, (open) => open.call(ioctls.HDIO_GETGEO)),
  );
  const roots = findRoots();
  const system = holdsSystem(device, roots);
  return {
    path,
    partOf: disk === device ? undefined : nodeOf(disk),
    size: bytesOf(device, 'size'),
    sectorSize: Number(first('queue/logical_block_size') ?? 512),
    physicalSectorSize: Number(first('queue/physical_block_size') ?? 512),
    number: attribute(device, 'dev'),
    model: first('device/model', 'device/name', 'loop/backing_file'),
    // Page 0x80 of a SCSI disk is a header of four bytes, and then its serial.
    serial:
      first('device/serial', 'serial') ??
      ifAnswered(() => localHost.read(`${disk}/device/vpd_pg80`))
        ?.toString('latin1', 4)
        .trim(),
    bus: disk.includes('/virtual/') ? 'virtual' : BUSES.find((bus) => disk.includes(`/${bus}`)),
    removable: first('removable') === '1',
    system,
    doubt: system ? undefined : roots.doubt,
    geometry: geometry && {
      cylinders: geometry.cylinders,
      heads: geometry.heads,
      sectorsPerTrack: geometry.sectors,
    },
    partitions: partitionsOf(device),
  };
}

/** What udev's links in a folder call each device. */
function linkNames(folder: string): Map<string | undefined, string> {
  const decode = (name: string): string =>
    name.replace(/\\x([\da-f]{2})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  return new Map(
    localHost.list(folder).map((name) => [resolve(`${folder}/${name}`), decode(name)]),
  );
}

function volumes(isWanted: (site: VolumeSite) => boolean): VolumeInfo[] {
  const [all, labels, serials] = [
    mounts(),
    linkNames('/dev/disk/by-label'),
    linkNames('/dev/disk/by-uuid'),
  ];
  return devicesIn('/sys/class/block').flatMap((device): VolumeInfo[] => {
    const [path, disk, own] = [
      nodeOf(device),
      diskOf(device),
      all.filter((mount) => mount.device === device),
    ];
    if (disk === device && own.length === 0 && !serials.has(path)) return [];
    const size = bytesOf(device, 'size');
    const mountPoints = own.map((mount) => mount.point);
    const extents = [{ disk: nodeOf(disk), offset: bytesOf(device, 'start'), length: size }];
    if (!isWanted({ path, mountPoints, extents })) return [];
    const [point] = mountPoints;
    const space =
      point === undefined
        ? undefined
        : ifAnswered(() => withOsErrors('statfs', point, () => statfsSync(point)));
    return [
      {
        path,
        mountPoints,
        driveType: attribute(disk, 'removable') === '1' ? 'removable' : 'fixed',
        size,
        free: space && space.bavail * space.bsize,
        label: labels.get(path),
        serial: serials.get(path),
        fileSystem: own[0]?.fileSystem,
        extents,
        partition: disk === device ? undefined : Number(attribute(device, 'partition')),
      },
    ];
  });
}

/** The kernel refuses an exclusive open while the device, or a partition of it, is in use anywhere. */
function openAlone(
  path: string,
  options: { access: 'read' | 'read-write'; direct?: boolean; nonBlocking?: boolean },
): LocalDevice {
  try {
    return openDevice(path, { ...options, exclusive: true });
  } catch (error) {
    if (!hasCode(error, 'BUSY')) throw error;
    const device = mustFind(path);
    const isOn = (mount: Mount): boolean =>
      mount.device !== undefined && [mount.device, ...disksUnder(mount.device)].includes(device);
    const points = mounts()
      .filter(isOn)
      .map(({ point }) => point);
    const cause = points.length
      ? `mounted at ${points.join(', ')}; unmount it first`
      : 'in use, by swap, LVM, RAID or another program';
    throw error.explain(`${path} is ${cause}`);
  }
}

function claim(path: string): { device: LocalDevice; release(): void } {
  const device = openAlone(path, { access: 'read-write', direct: true });
  if (device.call(ioctls.BLKROGET)) {
    device.close();
    throw new PioctlError('READ_ONLY', `${path} is write-protected`, { operation: 'open', path });
  }
  return { device, release: () => void ifAnswered(() => device.call(ioctls.BLKRRPART)) };
}

function* dataRanges({ file }: LocalDevice, size: number): Generator<Range> {
  for (let at = 0; at < size;) {
    const offset = unlessMissing(() => file.seek(at, true)) ?? size;
    at = offset < size ? Math.min(size, file.seek(offset, false)) : size;
    if (at > offset) yield { offset, length: at - offset };
  }
}

function moveTray(device: LocalDevice, command: Ioctl<'none', undefined, undefined>): void {
  try {
    // Opening the drive has locked its medium in.
    if (command === ioctls.CDROMEJECT) ifAnswered(() => device.call(ioctls.CDROM_LOCKDOOR, 0));
    device.call(command);
  } catch (error) {
    if (!hasCode(error, 'UNSUPPORTED', 'INVALID')) throw error;
    throw error.explain(`${device.path} has no medium that it can eject or load`, 'UNSUPPORTED');
  } finally {
    device.close();
  }
}

function identity(): Record<string, string> {
  const machineId = readText('/etc/machine-id') || readText('/var/lib/dbus/machine-id');
  if (machineId && /^[\da-f]{32}$/.test(machineId)) return { 'machine ID': machineId };
  throw new PioctlError(
    'NOT_FOUND',
    'this machine has no ID; make one with systemd-machine-id-setup',
    { path: '/etc/machine-id' },
  );
}

export const linux: StorageSystem = {
  devicePath: (path) =>
    deviceAt(path) !== undefined || withOsErrors('open', path, () => statSync(path)).isBlockDevice()
      ? path
      : undefined,
  // Spare loop and RAM disks are always there, and empty.
  diskPaths: () =>
    devicesIn('/sys/block')
      .filter((disk) => !disk.includes('/virtual/') || bytesOf(disk, 'size') > 0)
      .map(nodeOf),
  diskInfo,
  volumes,
  measure: (device) => ({
    size: Number(device.call(ioctls.BLKGETSIZE64)),
    sectorSize: device.call(ioctls.BLKSSZGET),
  }),
  isSystem: (path) => holdsSystem(mustFind(path)),
  claim,
  hasNoFlush: () => false,
  allocated: (device, size) =>
    deviceAt(device.path) === undefined ? dataRanges(device, size) : undefined,
  eject: (path) => moveTray(openAlone(path, QUERY), ioctls.CDROMEJECT),
  load: (path) => moveTray(openDevice(path, QUERY), ioctls.CDROMCLOSETRAY),
  identity,
};
