// The devices, their data and their locks.
#include "fake-disk.h"

static UCHAR card[DISK_SIZE], big_sectors[DISK_SIZE];

struct fake fakes[FAKE_COUNT] = {
    {L"\\Device\\FakeCard", L"\\??\\PhysicalDrive7", 7, 0, 512, 0, DISK_SIZE, card, 0, 0, 0, 0, 0},
    {L"\\Device\\FakeBoot", NULL, 7, 1, 512, MIB, 2 * MIB, card, 0, 0, 0, 0, 0},
    {L"\\Device\\FakeRoot", NULL, 7, 2, 512, 4 * MIB, 4 * MIB, card, 0, 0, 0, 0, 0},
    {L"\\Device\\FakeBig", L"\\??\\PhysicalDrive8", 8, 0, 4096, 0, DISK_SIZE, big_sectors, 0, 0, 0,
     0, 0},
    {L"\\Device\\FakeEmpty", L"\\??\\PhysicalDrive9", 9, 0, 512, 0, 0, NULL, 0, 0, 0, 0, 0},
};

static char log_text[4096];
static ULONG log_length;

static void put(char letter) {
  if (log_length < sizeof log_text) log_text[log_length++] = letter;
}

static void put_number(ULONGLONG number) {
  if (number >= 10) put_number(number / 10);
  put('0' + number % 10);
}

void note(const char* word, ULONGLONG number) {
  while (*word) put(*word++);
  put_number(number);
  put(' ');
}

static NTSTATUS finish(IRP* irp, NTSTATUS status, ULONG length) {
  irp->IoStatus.Status = status;
  irp->IoStatus.Information = NT_ERROR(status) ? 0 : length;
  IoCompleteRequest(irp, IO_NO_INCREMENT);
  return status;
}

static struct fake* fake_of(DEVICE_OBJECT* device) {
  return *(struct fake**)device->DeviceExtension;
}

static BOOLEAN may_write(const struct fake* fake, FILE_OBJECT* file, LONGLONG at, ULONG length) {
  if (fake->partition) return fake->locker == file;
  if (fake->has_new_table && at + length > MIB) return FALSE;
  for (const struct fake* volume = fakes; volume < fakes + FAKE_COUNT; volume++) {
    BOOLEAN is_hit = volume->partition && volume->bytes == fake->bytes &&
                     at < volume->start + volume->length && volume->start < at + length;
    if (is_hit && !(volume->locker && volume->is_dismounted)) return FALSE;
  }
  return TRUE;
}

// A file system that is mounted writes to its volume, unasked.
static void on_table(struct fake* fake) {
  fake->has_new_table = fake->bytes[510] || fake->bytes[511];
  note("table", fake->has_new_table);
  if (fake->has_new_table && fake->fault == FAULT_MOUNTS) fake->bytes[MIB + 0x25] ^= 1;
}

static NTSTATUS NTAPI transfer(DEVICE_OBJECT* device, IRP* irp) {
  IO_STACK_LOCATION* stack = IoGetCurrentIrpStackLocation(irp);
  struct fake* fake = fake_of(device);
  LONGLONG at = stack->Parameters.Read.ByteOffset.QuadPart;
  ULONG length = stack->Parameters.Read.Length;

  if (!fake->length) return finish(irp, STATUS_NO_MEDIA_IN_DEVICE, 0);
  if ((at | length) % fake->sector_size || at < 0 || at + length > fake->length) {
    return finish(irp, STATUS_INVALID_PARAMETER, 0);
  }
  if (stack->MajorFunction == IRP_MJ_READ) {
    memcpy(irp->UserBuffer, fake->bytes + fake->start + at, length);
  } else if (!may_write(fake, stack->FileObject, at, length)) {
    return finish(irp, STATUS_ACCESS_DENIED, 0);
  } else if (fake->fault != FAULT_LOSES_WRITES) {
    memcpy(fake->bytes + fake->start + at, irp->UserBuffer, length);
    if (!fake->partition && at == 0) on_table(fake);
  }
  return finish(irp, STATUS_SUCCESS, length);
}

static void let_go(struct fake* fake, FILE_OBJECT* file) {
  if (fake->locker != file) return;
  fake->locker = NULL;
  fake->is_dismounted = FALSE;
  note("unlock", fake->partition);
}

static NTSTATUS relink(const struct call* call) {
  UNICODE_STRING link = {call->input_size, call->input_size, (WCHAR*)call->input}, name;
  RtlInitUnicodeString(&name, call->fake->name);
  IoDeleteSymbolicLink(&link);
  return IoCreateSymbolicLink(&link, &name);
}

static NTSTATUS answer(ULONG code, struct call* call) {
  struct fake* fake = call->fake;
  if (fake->fault == FAULT_BROKEN && code != (ULONG)FAKE_FAULT) return STATUS_UNSUCCESSFUL;
  switch (code) {
    case FAKE_LINK: return relink(call);
    case FAKE_FAULT: fake->fault = *(const ULONG*)call->input; return STATUS_SUCCESS;
    case FAKE_LOG:
      call->length = min(log_length, call->output_size);
      memcpy(call->output, log_text, call->length);
      log_length = 0;
      return STATUS_SUCCESS;
    case FSCTL_LOCK_VOLUME:
      if (!fake->partition) return STATUS_INVALID_DEVICE_REQUEST;
      if (fake->locker || fake->fault == FAULT_FILES_OPEN) return STATUS_ACCESS_DENIED;
      fake->locker = call->file;
      note("lock", fake->partition);
      return STATUS_SUCCESS;
    case FSCTL_DISMOUNT_VOLUME:
      if (fake->locker != call->file) return STATUS_ACCESS_DENIED;
      fake->is_dismounted = TRUE;
      note("dismount", fake->partition);
      return STATUS_SUCCESS;
    case FSCTL_UNLOCK_VOLUME: let_go(fake, call->file); return STATUS_SUCCESS;
    case IOCTL_DISK_UPDATE_PROPERTIES:
      fake->has_new_table = FALSE;
      note("update", fake->disk_number);
      return STATUS_SUCCESS;
    case IOCTL_STORAGE_MEDIA_REMOVAL:
      fake->is_held_in = *(const BOOLEAN*)call->input;
      return STATUS_SUCCESS;
    case IOCTL_STORAGE_EJECT_MEDIA:
      if (fake->is_held_in) return STATUS_DEVICE_BUSY;
      note("eject", fake->disk_number);
      return STATUS_SUCCESS;
    case IOCTL_STORAGE_LOAD_MEDIA: note("load", fake->disk_number); return STATUS_SUCCESS;
    default:
      return reassign(code, call->input, call->input_size) ? STATUS_SUCCESS
                                                           : answer_query(code, call);
  }
}

// Both kinds of control have the same parameters.
static NTSTATUS NTAPI control(DEVICE_OBJECT* device, IRP* irp) {
  IO_STACK_LOCATION* stack = IoGetCurrentIrpStackLocation(irp);
  ULONG code = stack->Parameters.DeviceIoControl.IoControlCode;
  BOOLEAN is_buffered = METHOD_FROM_CTL_CODE(code) == METHOD_BUFFERED;
  struct call call = {
      .fake = fake_of(device),
      .file = stack->FileObject,
      .input = is_buffered ? irp->AssociatedIrp.SystemBuffer
                           : stack->Parameters.DeviceIoControl.Type3InputBuffer,
      .input_size = stack->Parameters.DeviceIoControl.InputBufferLength,
      .output = is_buffered ? irp->AssociatedIrp.SystemBuffer : irp->UserBuffer,
      .output_size = stack->Parameters.DeviceIoControl.OutputBufferLength,
  };
  NTSTATUS status = answer(code, &call);
  return finish(irp, status, call.length);
}

static NTSTATUS NTAPI other(DEVICE_OBJECT* device, IRP* irp) {
  IO_STACK_LOCATION* stack = IoGetCurrentIrpStackLocation(irp);
  struct fake* fake = fake_of(device);
  if (stack->MajorFunction == IRP_MJ_CLOSE) let_go(fake, stack->FileObject);
  if (stack->MajorFunction == IRP_MJ_CREATE) fake->is_held_in = TRUE;
  if (stack->MajorFunction == IRP_MJ_CREATE && !fake->partition &&
      !stack->Parameters.Create.ShareAccess)
    note("alone", fake->disk_number);
  if (stack->MajorFunction != IRP_MJ_FLUSH_BUFFERS) return finish(irp, STATUS_SUCCESS, 0);

  // As fastfat answers, once its volume is dismounted.
  if (fake->is_dismounted) return finish(irp, STATUS_FILE_INVALID, 0);
  if (fake->fault == FAULT_NO_FLUSH) return finish(irp, STATUS_INVALID_DEVICE_REQUEST, 0);
  note("flush", fake->disk_number);
  return finish(irp, STATUS_SUCCESS, 0);
}

NTSTATUS NTAPI DriverEntry(DRIVER_OBJECT* driver, UNICODE_STRING* key) {
  UNREFERENCED_PARAMETER(key);
  driver->MajorFunction[IRP_MJ_CREATE] = driver->MajorFunction[IRP_MJ_CLOSE] = other;
  driver->MajorFunction[IRP_MJ_FLUSH_BUFFERS] = other;
  driver->MajorFunction[IRP_MJ_READ] = driver->MajorFunction[IRP_MJ_WRITE] = transfer;
  driver->MajorFunction[IRP_MJ_DEVICE_CONTROL] = driver->MajorFunction[IRP_MJ_FILE_SYSTEM_CONTROL] =
      control;

  for (ULONG i = 0; i < DISK_SIZE; i++) card[i] = big_sectors[i] = i % 251 + 1;
  for (struct fake* fake = fakes; fake < fakes + FAKE_COUNT; fake++) {
    UNICODE_STRING name, link;
    DEVICE_OBJECT* device;
    RtlInitUnicodeString(&name, fake->name);
    RtlInitUnicodeString(&link, fake->link);
    NTSTATUS status =
        IoCreateDevice(driver, sizeof fake, &name, FILE_DEVICE_DISK, 0, FALSE, &device);
    if (!NT_SUCCESS(status)) return status;
    *(struct fake**)device->DeviceExtension = fake;
    if (fake->link) IoCreateSymbolicLink(&link, &name);
  }
  return STATUS_SUCCESS;
}
