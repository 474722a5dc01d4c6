/** Windows' disk and volume commands. Each has its C name, and is typed both ways. */
import { misuse } from '../../errors.js';
import { defineIoctl, type Reply } from '../../ioctl/define.js';
import * as c from '../../ioctl/layout.js';
import * as s from './structs.js';

const PAGE_BYTES = 0x10000;
const STYLES = ['mbr', 'gpt', 'raw'] as const;
const MAX_REASSIGNED = 1024;

/** From `at` to the end of the reply, or `length` bytes. */
const bytesAt = (view: DataView, at: number, length = view.byteLength - at): Buffer =>
  Buffer.from(c.bytes(length).read(view, at));

function listAt<T>(item: c.Layout<T, never>, view: DataView, at: number, count: number): T[] {
  if (at + count * item.size > view.byteLength)
    throw misuse('OUT_OF_RANGE', 'the list ends too soon');
  return c.array(item, count).read(view, at);
}

const growing = <T>(size: number, read: (view: DataView) => T): Reply<T> => ({ size, read });
const paged = <T>(read: (view: DataView) => T): Reply<T> => ({
  size: PAGE_BYTES,
  partial: true,
  read,
});

const command = (name: string, windows: number): ReturnType<typeof defineIoctl<'none'>> =>
  defineIoctl({ name, direction: 'none', windows });

export const IOCTL_DISK_GET_DRIVE_GEOMETRY = defineIoctl({
  name: 'IOCTL_DISK_GET_DRIVE_GEOMETRY',
  direction: 'read',
  layout: s.DISK_GEOMETRY,
  windows: 0x70000,
});
export const IOCTL_DISK_GET_DRIVE_GEOMETRY_EX = defineIoctl({
  name: 'IOCTL_DISK_GET_DRIVE_GEOMETRY_EX',
  direction: 'read',
  reply: growing(256, (view) => s.DISK_GEOMETRY_EX.read(view, 0)),
  windows: 0x700a0,
});
export const IOCTL_DISK_GET_LENGTH_INFO = defineIoctl({
  name: 'IOCTL_DISK_GET_LENGTH_INFO',
  direction: 'read',
  layout: c.i64,
  windows: 0x7405c,
});
export const IOCTL_STORAGE_GET_DEVICE_NUMBER = defineIoctl({
  name: 'IOCTL_STORAGE_GET_DEVICE_NUMBER',
  direction: 'read',
  layout: s.STORAGE_DEVICE_NUMBER,
  windows: 0x2d1080,
});

export const IOCTL_DISK_GET_DRIVE_LAYOUT_EX = defineIoctl({
  name: 'IOCTL_DISK_GET_DRIVE_LAYOUT_EX',
  direction: 'read',
  reply: growing(256, (view) => {
    const [header, entry] = [s.DRIVE_LAYOUT_INFORMATION_EX, s.PARTITION_INFORMATION_EX];
    const { partitionStyle, partitionCount, gpt } = header.read(view, 0);
    const style = STYLES[partitionStyle] ?? 'raw';
    const partitions = listAt(entry, view, header.size, partitionCount).map((item, i) => ({
      number: item.partitionNumber,
      offset: item.startingOffset,
      length: item.partitionLength,
      mbrType:
        style === 'mbr'
          ? view.getUint8(header.size + i * entry.size + entry.offsets.gpt)
          : undefined,
      gpt:
        style === 'gpt'
          ? {
              ...item.gpt,
              name: Buffer.from(item.gpt.name).toString('utf16le').split('\0', 1)[0] ?? '',
            }
          : undefined,
    }));
    return {
      style,
      signature: style === 'mbr' ? view.getUint32(header.offsets.gpt, true) : undefined,
      gpt: style === 'gpt' ? gpt : undefined,
      partitions,
    };
  }),
  windows: 0x70050,
});

const property = {
  name: 'IOCTL_STORAGE_QUERY_PROPERTY',
  direction: 'read-write',
  layout: s.STORAGE_PROPERTY_QUERY,
  windows: 0x2d1400,
} as const;
export const PROPERTY_ID = { device: 0, accessAlignment: 6 } as const;

export interface DeviceDescriptor {
  readonly vendor: string | undefined;
  readonly product: string | undefined;
  readonly revision: string | undefined;
  readonly serial: string | undefined;
  readonly busType: number;
  readonly removable: boolean;
}

const deviceDescriptor = {
  size: 128,
  wholeSize: (view: DataView): number =>
    view.getUint32(s.STORAGE_DEVICE_DESCRIPTOR.offsets.size, true),
  read(view: DataView): DeviceDescriptor {
    const raw = s.STORAGE_DEVICE_DESCRIPTOR.read(view, 0);
    // Some drivers mark a missing text with -1.
    const text = (at: number): string | undefined =>
      at > 0 && at < view.byteLength
        ? bytesAt(view, at).toString('latin1').split('\0', 1)[0]?.trim() || undefined
        : undefined;
    return {
      vendor: text(raw.vendorIdOffset),
      product: text(raw.productIdOffset),
      revision: text(raw.productRevisionOffset),
      serial: text(raw.serialNumberOffset),
      busType: raw.busType,
      removable: raw.removableMedia !== 0,
    };
  },
};

/** Send it with `propertyId: PROPERTY_ID.device`. */
export const QUERY_DEVICE_PROPERTY = defineIoctl({
  ...property,
  reply: deviceDescriptor,
});
/** Send it with `propertyId: PROPERTY_ID.accessAlignment`. */
export const QUERY_ALIGNMENT_PROPERTY = defineIoctl({
  ...property,
  reply: s.STORAGE_ACCESS_ALIGNMENT_DESCRIPTOR,
});

export const IOCTL_VOLUME_GET_VOLUME_DISK_EXTENTS = defineIoctl({
  name: 'IOCTL_VOLUME_GET_VOLUME_DISK_EXTENTS',
  direction: 'read',
  reply: growing(32, (view) => listAt(s.DISK_EXTENT, view, 8, view.getUint32(0, true))),
  windows: 0x560000,
});

const LINK_BYTES = 256;
const mountQuery = c.struct({ point: s.MOUNTMGR_MOUNT_POINT, name: c.bytes(LINK_BYTES) });

const linkName = {
  ...mountQuery,
  write(view: DataView, at: number, link: string, label: string): void {
    const name = Buffer.from(link, 'utf16le');
    const point = {
      symbolicLinkNameOffset: mountQuery.offsets.name,
      symbolicLinkNameLength: name.length,
    };
    mountQuery.write(view, at, { point, name }, label);
  },
};

/** Takes a link such as `\??\Volume{...}`, and gives the unique IDs of what it names. */
export const IOCTL_MOUNTMGR_QUERY_POINTS = defineIoctl({
  name: 'IOCTL_MOUNTMGR_QUERY_POINTS',
  direction: 'read-write',
  layout: linkName,
  reply: growing(512, (view) =>
    listAt(s.MOUNTMGR_MOUNT_POINT, view, 8, view.getUint32(4, true)).map((point) =>
      bytesAt(view, point.uniqueIdOffset, point.uniqueIdLength),
    ),
  ),
  windows: 0x6d0008,
});

export const FSCTL_LOCK_VOLUME = command('FSCTL_LOCK_VOLUME', 0x90018);
export const FSCTL_UNLOCK_VOLUME = command('FSCTL_UNLOCK_VOLUME', 0x9001c);
export const FSCTL_DISMOUNT_VOLUME = command('FSCTL_DISMOUNT_VOLUME', 0x90020);
export const FSCTL_ALLOW_EXTENDED_DASD_IO = command('FSCTL_ALLOW_EXTENDED_DASD_IO', 0x90083);
export const IOCTL_DISK_UPDATE_PROPERTIES = command('IOCTL_DISK_UPDATE_PROPERTIES', 0x70140);
export const IOCTL_STORAGE_EJECT_MEDIA = command('IOCTL_STORAGE_EJECT_MEDIA', 0x2d4808);
export const IOCTL_STORAGE_LOAD_MEDIA = command('IOCTL_STORAGE_LOAD_MEDIA', 0x2d480c);
export const IOCTL_STORAGE_MEDIA_REMOVAL = defineIoctl({
  name: 'IOCTL_STORAGE_MEDIA_REMOVAL',
  direction: 'write',
  layout: c.u8,
  windows: 0x2d4804,
});

/** Takes the first cluster. `bitmapSize` counts the clusters from there to the end of the volume. */
export const FSCTL_GET_VOLUME_BITMAP = defineIoctl({
  name: 'FSCTL_GET_VOLUME_BITMAP',
  direction: 'read-write',
  layout: c.i64,
  reply: paged((view) => ({
    ...s.VOLUME_BITMAP_BUFFER.read(view, 0),
    bits: bytesAt(view, s.VOLUME_BITMAP_BUFFER.size),
  })),
  windows: 0x9006f,
});

/** Takes the file's first cluster to ask about. */
export const FSCTL_GET_RETRIEVAL_POINTERS = defineIoctl({
  name: 'FSCTL_GET_RETRIEVAL_POINTERS',
  direction: 'read-write',
  layout: c.i64,
  reply: paged((view) => {
    const { startingVcn, extentCount } = s.RETRIEVAL_POINTERS_BUFFER.read(view, 0);
    return {
      startingVcn,
      extents: listAt(s.retrievalExtent, view, s.RETRIEVAL_POINTERS_BUFFER.size, extentCount),
    };
  }),
  windows: 0x90073,
});
export const FSCTL_GET_RETRIEVAL_POINTER_BASE = defineIoctl({
  name: 'FSCTL_GET_RETRIEVAL_POINTER_BASE',
  direction: 'read',
  layout: c.i64,
  windows: 0x90234,
});

export const ACTION_ALLOCATION = 0x80000005;
const allocationQuery = c.struct({
  header: s.DEVICE_MANAGE_DATA_SET_ATTRIBUTES,
  range: s.DEVICE_DATA_SET_RANGE,
});

const rangeToQuery = {
  ...allocationQuery,
  write(
    view: DataView,
    at: number,
    range: c.Input<typeof s.DEVICE_DATA_SET_RANGE>,
    label: string,
  ): void {
    const header = {
      size: s.DEVICE_MANAGE_DATA_SET_ATTRIBUTES.size,
      action: ACTION_ALLOCATION,
      dataSetRangesOffset: allocationQuery.offsets.range,
      dataSetRangesLength: s.DEVICE_DATA_SET_RANGE.size,
    };
    allocationQuery.write(view, at, { header, range }, label);
  },
};

/** Takes a range, and says which of its slabs a thin disk has mapped. */
export const QUERY_ALLOCATION = defineIoctl({
  name: 'IOCTL_STORAGE_MANAGE_DATA_SET_ATTRIBUTES',
  direction: 'read-write',
  layout: rangeToQuery,
  reply: paged((view) => {
    const at = s.DEVICE_MANAGE_DATA_SET_ATTRIBUTES_OUTPUT.read(view, 0).outputBlockOffset;
    const state = s.DEVICE_DATA_SET_LB_PROVISIONING_STATE;
    return {
      ...state.read(view, at),
      slabAllocationBitMap: bytesAt(view, at + state.offsets.slabAllocationBitMap),
    };
  }),
  windows: 0x2d9404,
});

/** Both forms are packed, so the numbers start at byte 4. */
function blockList<In>(number: c.Layout<unknown, In>): c.Layout<unknown, readonly In[]> {
  const layout = c.struct(
    { reserved: c.u16, count: c.u16, numbers: c.array(number, MAX_REASSIGNED) },
    { packed: true },
  );
  return {
    ...layout,
    write: (view, at, numbers, name) =>
      layout.write(view, at, { count: numbers.length, numbers }, name),
  };
}

export const IOCTL_DISK_REASSIGN_BLOCKS = defineIoctl({
  name: 'IOCTL_DISK_REASSIGN_BLOCKS',
  direction: 'write',
  layout: blockList(c.u32),
  windows: 0x7c01c,
});
export const IOCTL_DISK_REASSIGN_BLOCKS_EX = defineIoctl({
  name: 'IOCTL_DISK_REASSIGN_BLOCKS_EX',
  direction: 'write',
  layout: blockList(c.i64),
  windows: 0x7c0a4,
});
