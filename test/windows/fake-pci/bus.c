// Plays the Plug and Play manager and the PCI bus driver, on orders to \\.\FakePci.
#include "fake-pci.h"

enum { ADD = 0x100, SYSTEM_POWER, LIMIT_MAPPINGS, TAKE_NOTES };

struct order {
  // One of the above, or a minor function of IRP_MJ_PNP.
  ULONG what;
  ULONG slot;
  ULONG value;
};

DRIVER_INITIALIZE DriverEntry;
NTSTATUS NTAPI IoCreateDriver(UNICODE_STRING* name, PDRIVER_INITIALIZE start);

static DRIVER_OBJECT* function_driver;
static DEVICE_OBJECT* slots[2];

// BAR 1 is ports, BAR 2 has 64 bits and 8 GiB, and so BAR 3 is none.
static const ULONG header[] = {0x11E81234,      0, 0, 0, REGISTERS_AT, 0xE001, 0xC,
                               MEMORY_AT >> 32, 0, 0};

struct resources {
  CM_RESOURCE_LIST list;
  CM_PARTIAL_RESOURCE_DESCRIPTOR more[4];
};

static void describe(struct resources* all, BOOLEAN is_translated) {
  CM_PARTIAL_RESOURCE_DESCRIPTOR* items = (void*)((UCHAR*)all->more - sizeof *items);
  const ULONG64 window = is_translated ? WINDOW : 0;
  RtlZeroMemory(all, sizeof *all);
  all->list.Count = 1;
  all->list.List->PartialResourceList.Count = 5;
  items[0].Type = is_translated ? CmResourceTypeMemory : CmResourceTypePort;
  items[0].u.Memory.Start.QuadPart = 0xE000;
  items[0].u.Memory.Length = 0x20;
  items[1].Type = CmResourceTypeMemory;
  items[1].u.Memory.Start.QuadPart = window + REGISTERS_AT;
  items[1].u.Memory.Length = 0x100000;
  items[2].Type = CmResourceTypeDevicePrivate;
  items[3].Type = CmResourceTypeMemoryLarge;
  items[3].Flags = CM_RESOURCE_MEMORY_LARGE_40;
  items[3].u.Memory.Start.QuadPart = window + MEMORY_AT;
  items[3].u.Memory.Length = 0x200000000 >> 8;
  items[4].Type = CmResourceTypeInterrupt;
  items[4].u.Interrupt.Level = items[4].u.Interrupt.Vector = 16;
}

static NTSTATUS send(DEVICE_OBJECT* physical, const IO_STACK_LOCATION* model) {
  DEVICE_OBJECT* top = IoGetAttachedDevice(physical);
  IO_STATUS_BLOCK result;
  KEVENT done;
  KeInitializeEvent(&done, NotificationEvent, FALSE);
  IRP* irp = IoBuildSynchronousFsdRequest(IRP_MJ_PNP, top, NULL, 0, NULL, &done, &result);
  IO_STACK_LOCATION* stack = IoGetNextIrpStackLocation(irp);
  stack->MajorFunction = model->MajorFunction;
  stack->MinorFunction = model->MinorFunction;
  stack->Parameters = model->Parameters;
  irp->IoStatus.Status = STATUS_NOT_SUPPORTED;
  IoCallDriver(top, irp);
  KeWaitForSingleObject(&done, Executive, KernelMode, FALSE, NULL);
  return result.Status;
}

static NTSTATUS set_power(DEVICE_OBJECT* physical, POWER_STATE_TYPE type, POWER_STATE state) {
  return send(physical, &(IO_STACK_LOCATION){.MajorFunction = IRP_MJ_POWER,
                                             .MinorFunction = IRP_MN_SET_POWER,
                                             .Parameters.Power = {.Type = type, .State = state}});
}

NTSTATUS fake_request_power(DEVICE_OBJECT* device, UCHAR minor, POWER_STATE state,
                            PREQUEST_POWER_COMPLETE done, void* context, IRP** irp) {
  UNREFERENCED_PARAMETER(irp);
  IO_STATUS_BLOCK result = {.Status = set_power(device, DevicePowerState, state)};
  done(device, minor, state, context, &result);
  return STATUS_PENDING;
}

// Windows keeps a deleted device for the files that are open on it. Wine does not, so a deletion
// waits here until the next order.
static DEVICE_OBJECT* deleted[8];
static int deleted_count;

void fake_delete_device(DEVICE_OBJECT* device) { deleted[deleted_count++] = device; }

#undef IoDeleteDevice

static NTSTATUS obey(const struct order* order) {
  while (deleted_count) IoDeleteDevice(deleted[--deleted_count]);
  DEVICE_OBJECT* physical = slots[order->slot & 1];
  IO_STACK_LOCATION model = {.MajorFunction = IRP_MJ_PNP, .MinorFunction = order->what};
  struct resources raw, translated;
  switch (order->what) {
    case ADD: return function_driver->DriverExtension->AddDevice(function_driver, physical);
    case SYSTEM_POWER:
      return set_power(physical, SystemPowerState, (POWER_STATE){.SystemState = order->value});
    case LIMIT_MAPPINGS: mappings_left = order->value; return STATUS_SUCCESS;
  }
  describe(&raw, FALSE);
  describe(&translated, TRUE);
  model.Parameters.StartDevice.AllocatedResources = &raw.list;
  model.Parameters.StartDevice.AllocatedResourcesTranslated = &translated.list;
  return send(physical, &model);
}

static NTSTATUS NTAPI dispatch(DEVICE_OBJECT* device, IRP* irp) {
  IO_STACK_LOCATION* stack = IoGetCurrentIrpStackLocation(irp);
  void* buffer = irp->AssociatedIrp.SystemBuffer;
  UNREFERENCED_PARAMETER(device);
  irp->IoStatus.Information = 0;
  if (stack->MajorFunction == IRP_MJ_POWER) {
    note(stack->Parameters.Power.Type == SystemPowerState ? "S" : "D",
         stack->Parameters.Power.State.SystemState - 1);
  } else if (stack->MajorFunction == IRP_MJ_PNP && stack->MinorFunction == IRP_MN_READ_CONFIG) {
    RtlCopyMemory(stack->Parameters.ReadWriteConfig.Buffer, header, sizeof header);
  } else if (stack->MajorFunction == IRP_MJ_PNP) {
    note(NT_SUCCESS(irp->IoStatus.Status) ? "bus:" : "untouched:", stack->MinorFunction);
  } else if (stack->MajorFunction == IRP_MJ_DEVICE_CONTROL) {
    if (((struct order*)buffer)->what != TAKE_NOTES) note("=", (ULONG)obey(buffer));
    irp->IoStatus.Information =
        take_notes(buffer, stack->Parameters.DeviceIoControl.OutputBufferLength);
  }
  irp->IoStatus.Status = STATUS_SUCCESS;
  IoCompleteRequest(irp, IO_NO_INCREMENT);
  return STATUS_SUCCESS;
}

static NTSTATUS NTAPI start_bus(DRIVER_OBJECT* driver, UNICODE_STRING* key) {
  UNICODE_STRING name = RTL_CONSTANT_STRING(L"\\Device\\FakePci"),
                 link = RTL_CONSTANT_STRING(L"\\??\\FakePci");
  DEVICE_OBJECT* control;
  UNREFERENCED_PARAMETER(key);
  for (int major = 0; major <= IRP_MJ_MAXIMUM_FUNCTION; major++)
    driver->MajorFunction[major] = dispatch;
  for (int i = 0; i < 2; i++)
    IoCreateDevice(driver, 0, NULL, FILE_DEVICE_BUS_EXTENDER, 0, FALSE, &slots[i]);
  IoCreateDevice(driver, 0, &name, FILE_DEVICE_UNKNOWN, 0, FALSE, &control);
  return IoCreateSymbolicLink(&link, &name);
}

NTSTATUS NTAPI start_both(DRIVER_OBJECT* driver, UNICODE_STRING* key) {
  UNICODE_STRING name = RTL_CONSTANT_STRING(L"\\Driver\\FakePci");
  NTSTATUS status = DriverEntry(function_driver = driver, key);
  return NT_SUCCESS(status) ? IoCreateDriver(&name, start_bus) : status;
}
