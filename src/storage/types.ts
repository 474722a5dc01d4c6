import type { PioctlError } from '../errors.js';
import type { LocalDevice } from '../ioctl/device.js';

/** In bytes, as are all sizes and offsets here. */
export interface Range {
  readonly offset: number;
  readonly length: number;
}

export interface Partition extends Range {
  readonly number: number;
  /** An MBR type such as 0x0C, or a GPT type's GUID; on Windows. */
  readonly type?: string | undefined;
  readonly name?: string | undefined;
}

/** What the system cannot tell is left out. An empty drive has a size of 0. */
export interface DiskInfo {
  readonly path: string;
  readonly size: number;
  readonly sectorSize: number;
  readonly physicalSectorSize: number;
  /** N of PhysicalDriveN on Windows, and MAJOR:MINOR on Linux. */
  readonly number?: number | string | undefined;
  readonly model?: string | undefined;
  /** The manufacturer's. */
  readonly serial?: string | undefined;
  readonly bus?: string | undefined;
  readonly removable?: boolean | undefined;
  /** The running system is on it. */
  readonly system: boolean;
  /** Why it may be the system's, although `system` is false. */
  readonly doubt?: string | undefined;
  /** Set for a volume or a partition: the disk that it is part of. */
  readonly partOf?: string | undefined;
  /** The volumes that a write to it would destroy. */
  readonly volumes?: readonly VolumeInfo[] | undefined;
  readonly geometry?:
    | { readonly cylinders: number; readonly heads: number; readonly sectorsPerTrack: number }
    | undefined;
  readonly partitionStyle?: 'mbr' | 'gpt' | 'raw' | undefined;
  readonly partitions: readonly Partition[];
}

/** What the system cannot tell, as for an empty drive, is left out. */
export interface VolumeInfo {
  /** A name that opens. */
  readonly path: string;
  readonly mountPoints: readonly string[];
  readonly driveType?: 'removable' | 'fixed' | 'remote' | 'optical' | 'ram' | undefined;
  readonly size?: number | undefined;
  readonly free?: number | undefined;
  readonly label?: string | undefined;
  /** Explorer's name for it, which is not its label. */
  readonly displayName?: string | undefined;
  /** It changes on a format, and can be forged. */
  readonly serial?: string | undefined;
  readonly fileSystem?: string | undefined;
  readonly maxComponentLength?: number | undefined;
  readonly flags?: readonly string[] | undefined;
  /** Where it lies, each on a disk given by its path. */
  readonly extents: readonly (Range & { readonly disk: string })[];
  readonly partition?: number | undefined;
  /** The mount manager's, in hex. */
  readonly uniqueId?: string | undefined;
}

/** What is known of a volume before its file system is asked anything. */
export type VolumeSite = Pick<VolumeInfo, 'path' | 'mountPoints' | 'extents' | 'partition'>;

/** What each OS does in its own way. */
export interface StorageSystem {
  /** The name that opens a disk or a volume; undefined if the path is not one. */
  devicePath(path: string): string | undefined;
  diskPaths(): string[];
  diskInfo(path: string): DiskInfo;
  volumes(isWanted: (site: VolumeSite) => boolean): VolumeInfo[];
  measure(device: LocalDevice): { size: number; sectorSize: number };
  /** Whether a device shares a disk with the running system. It throws if that cannot be told. */
  isSystem(path: string): boolean;
  /** Opens a device for writing, and keeps everyone else off it until `release`. */
  claim(path: string): { device: LocalDevice; release(): void };
  /** Whether a flush failed only because the device has none. Its writes then went straight through. */
  hasNoFlush(error: PioctlError): boolean;
  /** The ranges that hold data, in order; undefined where the system cannot tell. */
  allocated(device: LocalDevice, size: number): Iterable<Range> | undefined;
  eject(path: string): void;
  load(path: string): void;
  /** What a host's identity is made from, by the name of each source. */
  identity(): Record<string, string>;
}
