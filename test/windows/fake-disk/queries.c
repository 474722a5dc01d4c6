// The questions. Each treats a short buffer as Windows does, and the maps come in small pages.
#include "fake-disk.h"

#define PAGE_BITS 64
#define SLAB_SIZE (64 * 1024)
#define BASE_SECTORS 32
#define FILE_EXTENTS 5

static UCHAR reply[4096] __attribute__((aligned(8)));

// Less room than `least` is an error. Less than `size` gives what fits, with `cut_status`.
static NTSTATUS send(struct call* call, ULONG size, ULONG least, NTSTATUS cut_status) {
  if (call->output_size < least) return STATUS_BUFFER_TOO_SMALL;
  call->length = min(size, call->output_size);
  memcpy(call->output, reply, call->length);
  return call->length < size ? cut_status : STATUS_SUCCESS;
}

static NTSTATUS send_whole(struct call* call, ULONG size) { return send(call, size, size, 0); }

static NTSTATUS geometry(struct call* call, ULONG size) {
  DISK_GEOMETRY_EX* disk = (void*)reply;
  ULONG sector = call->fake->sector_size;
  disk->Geometry =
      (DISK_GEOMETRY){{.QuadPart = DISK_SIZE / sector / 64}, RemovableMedia, 4, 16, sector};
  disk->DiskSize.QuadPart = DISK_SIZE;
  return send_whole(call, size);
}

static NTSTATUS layout(struct call* call) {
  DRIVE_LAYOUT_INFORMATION_EX* table = (void*)reply;
  PARTITION_INFORMATION_EX* entry = table->PartitionEntry;
  if (call->fake->disk_number == 8) {
    table->PartitionStyle = PARTITION_STYLE_MBR;
    table->PartitionCount = 4;
    *entry = (PARTITION_INFORMATION_EX){.StartingOffset.QuadPart = MIB,
                                        .PartitionLength.QuadPart = MIB,
                                        .PartitionNumber = 1,
                                        .Mbr.PartitionType = 0xA2};
  } else {
    table->PartitionStyle = PARTITION_STYLE_GPT;
    table->PartitionCount = 2;
    for (const struct fake* volume = fakes + 1; volume <= fakes + 2; volume++, entry++) {
      entry->PartitionStyle = PARTITION_STYLE_GPT;
      entry->StartingOffset.QuadPart = volume->start;
      entry->PartitionLength.QuadPart = volume->length;
      entry->PartitionNumber = volume->partition;
      entry->Gpt.PartitionType =
          (GUID){0xebd0a0a2, 0xb9e5, 0x4433, {0x87, 0xc0, 0x68, 0xb6, 0xb7, 0x26, 0x99, 0xc7}};
      memcpy(entry->Gpt.Name, volume->partition == 1 ? L"b\xf6\xf6t" : L"root", 8);
    }
  }
  return send_whole(call, FIELD_OFFSET(DRIVE_LAYOUT_INFORMATION_EX, PartitionEntry) +
                              table->PartitionCount * sizeof *entry);
}

static NTSTATUS property(struct call* call) {
  const STORAGE_PROPERTY_QUERY* query = call->input;
  if (call->input_size < sizeof *query || query->QueryType != PropertyStandardQuery)
    return STATUS_INVALID_PARAMETER;

  if (query->PropertyId == StorageAccessAlignmentProperty) {
    STORAGE_ACCESS_ALIGNMENT_DESCRIPTOR* sectors = (void*)reply;
    sectors->Size = sectors->Version = sizeof *sectors;
    sectors->BytesPerLogicalSector = call->fake->sector_size;
    sectors->BytesPerPhysicalSector = 4096;
    return send_whole(call, sizeof *sectors);
  }
  if (query->PropertyId != StorageDeviceProperty) return STATUS_NOT_SUPPORTED;

  // The texts lie far back, and a reply that is cut short still succeeds.
  static const char texts[] = "Fake    \0Card Reader \0  SN-0042\0";
  STORAGE_DEVICE_DESCRIPTOR* device = (void*)reply;
  *device = (STORAGE_DEVICE_DESCRIPTOR){.Size = 600 + sizeof texts,
                                        .RemovableMedia = call->fake->disk_number != 8,
                                        .BusType = BusTypeUsb,
                                        .VendorIdOffset = 600,
                                        .ProductIdOffset = 609,
                                        .SerialNumberOffset = 622};
  memcpy(reply + 600, texts, sizeof texts);
  return send(call, device->Size, sizeof(STORAGE_DESCRIPTOR_HEADER), STATUS_SUCCESS);
}

// It lies in two halves, so its reply does not fit the struct as declared.
static NTSTATUS extents(struct call* call) {
  VOLUME_DISK_EXTENTS* list = (void*)reply;
  DISK_EXTENT* extent = list->Extents;
  const struct fake* fake = call->fake;
  if (!fake->partition) return STATUS_INVALID_DEVICE_REQUEST;
  list->NumberOfDiskExtents = 2;
  for (int i = 0; i < 2; i++) {
    extent[i] = (DISK_EXTENT){fake->disk_number,
                              {.QuadPart = fake->start + i * fake->length / 2},
                              {.QuadPart = fake->length / 2}};
  }
  return send(call, sizeof *list + sizeof *extent, sizeof *list, STATUS_BUFFER_OVERFLOW);
}

// Every third cluster, or slab, is in use.
static void fill_bits(UCHAR* bits, LONGLONG first, LONGLONG count) {
  for (LONGLONG i = 0; i < count; i++) bits[i / 8] |= ((first + i) % 3 == 0) << i % 8;
}

static NTSTATUS bitmap(struct call* call) {
  VOLUME_BITMAP_BUFFER* map = (void*)reply;
  LONGLONG clusters = (call->fake->length - BASE_SECTORS * 512) / CLUSTER_SIZE - 1;
  if (!call->fake->partition) return STATUS_INVALID_DEVICE_REQUEST;
  if (call->input_size < sizeof(STARTING_LCN_INPUT_BUFFER)) return STATUS_INVALID_PARAMETER;
  LONGLONG first = ((const STARTING_LCN_INPUT_BUFFER*)call->input)->StartingLcn.QuadPart & ~7LL;
  if (first >= clusters) return STATUS_INVALID_PARAMETER;

  LONGLONG count = min(clusters - first, PAGE_BITS);
  map->StartingLcn.QuadPart = first;
  map->BitmapSize.QuadPart = clusters - first;
  fill_bits(reply + FIELD_OFFSET(VOLUME_BITMAP_BUFFER, Buffer), first, count);
  NTSTATUS status = send_whole(call, FIELD_OFFSET(VOLUME_BITMAP_BUFFER, Buffer) + (count + 7) / 8);
  return status || first + count == clusters ? status : STATUS_BUFFER_OVERFLOW;
}

static NTSTATUS allocation(struct call* call) {
  const DEVICE_MANAGE_DATA_SET_ATTRIBUTES* query = call->input;
  if (call->input_size < sizeof *query || query->Size != sizeof *query ||
      query->Action != (ULONG)DeviceDsmAction_Allocation || query->DataSetRangesOffset % 8 ||
      query->DataSetRangesLength != sizeof(DEVICE_DATA_SET_RANGE) ||
      call->input_size < query->DataSetRangesOffset + query->DataSetRangesLength) {
    return STATUS_INVALID_PARAMETER;
  }
  const DEVICE_DATA_SET_RANGE* range =
      (const void*)((const UCHAR*)query + query->DataSetRangesOffset);
  if (range->StartingOffset % SLAB_SIZE || range->StartingOffset + range->LengthInBytes > DISK_SIZE)
    return STATUS_INVALID_PARAMETER;

  const ULONG at = 40, bits_at = at + FIELD_OFFSET(DEVICE_DATA_SET_LB_PROVISIONING_STATE,
                                                   SlabAllocationBitMap);
  DEVICE_DATA_SET_LB_PROVISIONING_STATE* state = (void*)(reply + at);
  ((DEVICE_MANAGE_DATA_SET_ATTRIBUTES_OUTPUT*)reply)->OutputBlockOffset = at;
  state->SlabSizeInBytes = SLAB_SIZE;
  state->SlabAllocationBitMapBitCount = min(range->LengthInBytes / SLAB_SIZE, 40);
  state->SlabAllocationBitMapLength = (state->SlabAllocationBitMapBitCount + 31) / 32;
  fill_bits(reply + bits_at, range->StartingOffset / SLAB_SIZE,
            state->SlabAllocationBitMapBitCount);
  return send_whole(call, bits_at + 4 * state->SlabAllocationBitMapLength);
}

// Extents of 10 clusters, two to a page. The third is a hole.
static NTSTATUS pointers(struct call* call) {
  RETRIEVAL_POINTERS_BUFFER* list = (void*)reply;
  __typeof__(*list->Extents)* extent = list->Extents;
  if (call->input_size < sizeof(STARTING_VCN_INPUT_BUFFER)) return STATUS_INVALID_PARAMETER;
  LONGLONG next = ((const STARTING_VCN_INPUT_BUFFER*)call->input)->StartingVcn.QuadPart / 10;
  if (next >= FILE_EXTENTS) return STATUS_END_OF_FILE;

  list->StartingVcn.QuadPart = 10 * next;
  for (; list->ExtentCount < 2 && next < FILE_EXTENTS; list->ExtentCount++, extent++, next++) {
    extent->NextVcn.QuadPart = 10 * next + 10;
    extent->Lcn.QuadPart = next == 2 ? -1 : 100 * next;
  }
  NTSTATUS status = send_whole(call, (UCHAR*)extent - reply);
  return status || next == FILE_EXTENTS ? status : STATUS_BUFFER_OVERFLOW;
}

NTSTATUS answer_query(ULONG code, struct call* call) {
  const struct fake* fake = call->fake;
  memset(reply, 0, sizeof reply);
  if (code == IOCTL_STORAGE_QUERY_PROPERTY) return property(call);
  if (code == IOCTL_STORAGE_GET_DEVICE_NUMBER) {
    *(STORAGE_DEVICE_NUMBER*)reply =
        (STORAGE_DEVICE_NUMBER){FILE_DEVICE_DISK, fake->disk_number, fake->partition};
    return send_whole(call, sizeof(STORAGE_DEVICE_NUMBER));
  }
  if (!fake->length) return STATUS_NO_MEDIA_IN_DEVICE;

  switch (code) {
    case IOCTL_DISK_GET_DRIVE_GEOMETRY: return geometry(call, sizeof(DISK_GEOMETRY));
    case IOCTL_DISK_GET_DRIVE_GEOMETRY_EX: return geometry(call, sizeof(DISK_GEOMETRY_EX));
    case IOCTL_DISK_GET_DRIVE_LAYOUT_EX: return layout(call);
    case IOCTL_VOLUME_GET_VOLUME_DISK_EXTENTS: return extents(call);
    case IOCTL_STORAGE_MANAGE_DATA_SET_ATTRIBUTES: return allocation(call);
    case FSCTL_GET_VOLUME_BITMAP: return bitmap(call);
    case FSCTL_GET_RETRIEVAL_POINTERS: return pointers(call);
    case IOCTL_DISK_GET_LENGTH_INFO:
      ((GET_LENGTH_INFORMATION*)reply)->Length.QuadPart = fake->length;
      return send_whole(call, sizeof(GET_LENGTH_INFORMATION));
    case FSCTL_GET_RETRIEVAL_POINTER_BASE:
      if (!fake->partition) return STATUS_INVALID_DEVICE_REQUEST;
      ((LARGE_INTEGER*)reply)->QuadPart = BASE_SECTORS;
      return send_whole(call, sizeof(LARGE_INTEGER));
    default: return STATUS_INVALID_DEVICE_REQUEST;
  }
}
