/** Which disks the running system stands on. */
import { statSync } from 'node:fs';
import { localHost } from '../../ioctl/host.js';
import { attribute, devicesIn, disksUnder, type Mount, mounts } from './sysfs.js';

const SYSTEM_MOUNT = /^\/(usr|var|boot(\/.*)?|efi)?$/;
const DISKLESS = /^(rootfs|tmpfs|ramfs|autofs|nfs4?|9p|virtiofs|cifs|ubifs|jffs2)$/;
const BTRFS = '/sys/fs/btrfs';

export interface Roots {
  readonly disks: ReadonlySet<string>;
  /** Set if part of the system is on a disk that could not be found. */
  readonly doubt: string | undefined;
}

/** A btrfs names one of its devices at most, and /dev/root is none. Then any may be it. */
function btrfsDevices({ device }: Mount): string[] {
  const groups = localHost.list(BTRFS).map((id) => devicesIn(`${BTRFS}/${id}/devices`));
  return device === undefined
    ? groups.flat()
    : (groups.find((group) => group.includes(device)) ?? [device]);
}

function layersOf({ options }: Mount): string[] {
  return options.flatMap(
    (option) =>
      /^(?:lowerdir\+?|upperdir)=(.*)/.exec(option)?.[1]?.split(':').filter(Boolean) ?? [],
  );
}

export function findRoots(): Roots {
  const all = mounts();
  const [disks, seen] = [new Set<string>(), new Set<Mount>()];
  let doubt: string | undefined;

  /** A path from before the root was switched may be gone, and would then seem to be in the root itself. */
  function holderOf(path: string, not: Mount): Mount | undefined {
    if (!statSync(path, { throwIfNoEntry: false })) return undefined;
    const holders = all.filter(({ point }) => `${path}/`.startsWith(point.replace(/\/?$/, '/')));
    const holder = holders.sort((a, b) => a.point.length - b.point.length).at(-1);
    return holder === not ? undefined : holder;
  }

  function follow(mount: Mount): void {
    if (seen.has(mount) || DISKLESS.test(mount.fileSystem)) return;
    seen.add(mount);
    const { device, fileSystem, point } = mount;
    const devices = (fileSystem === 'btrfs' ? btrfsDevices(mount) : [device ?? []].flat()).flatMap(
      disksUnder,
    );
    for (const disk of devices) disks.add(disk);
    const files = [
      ...layersOf(mount),
      ...devices.flatMap((disk) => attribute(disk, 'loop/backing_file') ?? []),
    ];
    const holders = files.map((path) => holderOf(path, mount));
    if (devices.length + files.length === 0 || holders.includes(undefined))
      doubt ??= `this system's ${point} is ${fileSystem}, and which disks hold that cannot be told`;
    for (const holder of holders) if (holder) follow(holder);
  }

  for (const mount of all) if (SYSTEM_MOUNT.test(mount.point)) follow(mount);
  return { disks, doubt };
}
