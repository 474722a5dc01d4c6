/** From winioctl.h, ntddstor.h and mountmgr.h. A struct that ends in an array stops before it. */
import * as c from '../../ioctl/layout.js';

/** The first three groups are stored little-endian. */
const guid: c.Layout<string, never> = {
  size: 16,
  align: 4,
  read(view, at) {
    const bytes = Buffer.from(c.bytes(16).read(view, at));
    const groups = [
      bytes.subarray(0, 4).reverse(),
      bytes.subarray(4, 6).reverse(),
      bytes.subarray(6, 8).reverse(),
      bytes.subarray(8, 10),
      bytes.subarray(10),
    ];
    return groups.map((group) => group.toString('hex')).join('-');
  },
  write() {
    throw new TypeError('no command takes a GUID');
  },
};

export const DISK_GEOMETRY = c.struct({
  cylinders: c.i64,
  mediaType: c.u32,
  tracksPerCylinder: c.u32,
  sectorsPerTrack: c.u32,
  bytesPerSector: c.u32,
});
export const DISK_GEOMETRY_EX = c.struct({ geometry: DISK_GEOMETRY, diskSize: c.i64 });
export const STORAGE_DEVICE_NUMBER = c.struct({
  deviceType: c.u32,
  deviceNumber: c.u32,
  partitionNumber: c.u32,
});

export const DRIVE_LAYOUT_INFORMATION_GPT = c.struct({
  diskId: guid,
  startingUsableOffset: c.i64,
  usableLength: c.i64,
  maxPartitionCount: c.u32,
});
/** `gpt` is a union with the MBR's form, in these two. */
export const DRIVE_LAYOUT_INFORMATION_EX = c.struct({
  partitionStyle: c.u32,
  partitionCount: c.u32,
  gpt: DRIVE_LAYOUT_INFORMATION_GPT,
});
export const PARTITION_INFORMATION_GPT = c.struct({
  partitionType: guid,
  partitionId: guid,
  attributes: c.u64,
  name: c.bytes(72),
});
export const PARTITION_INFORMATION_EX = c.struct({
  partitionStyle: c.u32,
  startingOffset: c.i64,
  partitionLength: c.i64,
  partitionNumber: c.u32,
  rewritePartition: c.u8,
  gpt: PARTITION_INFORMATION_GPT,
});

export const STORAGE_PROPERTY_QUERY = c.struct({
  propertyId: c.u32,
  queryType: c.u32,
  additionalParameters: c.bytes(1),
});
export const STORAGE_DEVICE_DESCRIPTOR = c.struct({
  version: c.u32,
  size: c.u32,
  deviceType: c.u8,
  deviceTypeModifier: c.u8,
  removableMedia: c.u8,
  commandQueueing: c.u8,
  vendorIdOffset: c.u32,
  productIdOffset: c.u32,
  productRevisionOffset: c.u32,
  serialNumberOffset: c.u32,
  busType: c.u32,
  rawPropertiesLength: c.u32,
});
export const STORAGE_ACCESS_ALIGNMENT_DESCRIPTOR = c.struct({
  version: c.u32,
  size: c.u32,
  bytesPerCacheLine: c.u32,
  bytesOffsetForCacheAlignment: c.u32,
  bytesPerLogicalSector: c.u32,
  bytesPerPhysicalSector: c.u32,
  bytesOffsetForSectorAlignment: c.u32,
});

export const DISK_EXTENT = c.struct({
  diskNumber: c.u32,
  startingOffset: c.i64,
  extentLength: c.i64,
});
export const VOLUME_BITMAP_BUFFER = c.struct({ startingLcn: c.i64, bitmapSize: c.i64 });
export const RETRIEVAL_POINTERS_BUFFER = c.struct({ extentCount: c.u32, startingVcn: c.i64 });
export const retrievalExtent = c.struct({ nextVcn: c.i64, lcn: c.i64 });

export const DEVICE_DATA_SET_RANGE = c.struct({ startingOffset: c.i64, lengthInBytes: c.u64 });
export const DEVICE_MANAGE_DATA_SET_ATTRIBUTES = c.struct({
  size: c.u32,
  action: c.u32,
  flags: c.u32,
  parameterBlockOffset: c.u32,
  parameterBlockLength: c.u32,
  dataSetRangesOffset: c.u32,
  dataSetRangesLength: c.u32,
});
export const DEVICE_MANAGE_DATA_SET_ATTRIBUTES_OUTPUT = c.struct({
  size: c.u32,
  action: c.u32,
  flags: c.u32,
  operationStatus: c.u32,
  extendedError: c.u32,
  targetDetailedError: c.u32,
  reservedStatus: c.u32,
  outputBlockOffset: c.u32,
  outputBlockLength: c.u32,
});
export const DEVICE_DATA_SET_LB_PROVISIONING_STATE = c.struct({
  size: c.u32,
  version: c.u32,
  slabSizeInBytes: c.u64,
  slabOffsetDeltaInBytes: c.u32,
  slabAllocationBitMapBitCount: c.u32,
  slabAllocationBitMapLength: c.u32,
  slabAllocationBitMap: c.bytes(0),
});

export const MOUNTMGR_MOUNT_POINT = c.struct({
  symbolicLinkNameOffset: c.u32,
  symbolicLinkNameLength: c.u16,
  uniqueIdOffset: c.u32,
  uniqueIdLength: c.u16,
  deviceNameOffset: c.u32,
  deviceNameLength: c.u16,
});
