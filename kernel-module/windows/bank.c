// SPDX-License-Identifier: MIT
/* A bank's lifetime, its name, and its files. */
#include "driver.h"

static void join(UNICODE_STRING *result, WCHAR *room, const WCHAR *prefix,
		 const char *name)
{
	WCHAR *end = room;

	while (*prefix)
		*end++ = *prefix++;
	while (*name)
		*end++ = *name++;
	*end = 0;
	RtlInitUnicodeString(result, room);
}

static void release_registers(const struct pioctl_info *info, void *registers)
{
	if (info->capabilities & PIOCTL_CAP_MEMORY)
		ExFreePoolWithTag(registers, POOL_TAG);
	else
		MmUnmapIoSpace(registers, (SIZE_T)info->size);
}

NTSTATUS add_bank(DRIVER_OBJECT *driver, const struct pioctl_info *info,
		  void *registers, DEVICE_OBJECT **result)
{
	WCHAR name_text[RTL_NUMBER_OF_FIELD(struct bank, link_text)];
	UNICODE_STRING name, link;
	DEVICE_OBJECT *device;
	struct bank *bank;
	NTSTATUS status;

	join(&name, name_text, L"\\Device\\pioctl_", info->name);
	status = IoCreateDevice(driver, sizeof(*bank), &name, BANK_DEVICE_TYPE,
				FILE_DEVICE_SECURE_OPEN, FALSE, &device);
	if (!NT_SUCCESS(status)) {
		release_registers(info, registers);
		return status;
	}

	bank = device->DeviceExtension;
	bank->info = *info;
	bank->registers = registers;
	KeInitializeSpinLock(&bank->lock);
	KeInitializeEvent(&bank->gone, NotificationEvent, FALSE);

	join(&link, bank->link_text, L"\\DosDevices\\pioctl\\", info->name);
	status = admit_only_administrators(device);
	if (NT_SUCCESS(status))
		status = IoCreateSymbolicLink(&link, &name);
	if (!NT_SUCCESS(status)) {
		remove_bank(device);
		return status;
	}
	bank->link = link;
	/* No one can open the device before this. */
	device->Flags &= ~DO_DEVICE_INITIALIZING;
	*result = device;
	return STATUS_SUCCESS;
}

/* The device itself stays until its last file and work item have let go of it. */
void remove_bank(DEVICE_OBJECT *device)
{
	struct bank *bank = device->DeviceExtension;
	void *registers;
	KIRQL irql;

	KeAcquireSpinLock(&bank->lock, &irql);
	registers = bank->registers;
	bank->registers = NULL;
	KeReleaseSpinLock(&bank->lock, irql);
	KeSetEvent(&bank->gone, IO_NO_INCREMENT, FALSE);

	release_registers(&bank->info, registers);
	if (bank->link.Length)
		IoDeleteSymbolicLink(&bank->link);
	IoDeleteDevice(device);
}

static NTSTATUS count_file(struct bank *bank, BOOLEAN is_opening)
{
	NTSTATUS status = STATUS_SUCCESS;
	KIRQL irql;

	KeAcquireSpinLock(&bank->lock, &irql);
	if (!is_opening)
		bank->opens--;
	else if (bank->is_leaving || !bank->registers)
		status = STATUS_DEVICE_NOT_CONNECTED;
	else
		bank->opens++;
	KeReleaseSpinLock(&bank->lock, irql);
	return status;
}

NTSTATUS dispatch_bank(DEVICE_OBJECT *device, IRP *irp)
{
	IO_STACK_LOCATION *stack = IoGetCurrentIrpStackLocation(irp);
	struct bank *bank = device->DeviceExtension;
	FILE_OBJECT *file = stack->FileObject;
	NTSTATUS status;

	if (stack->MajorFunction == IRP_MJ_CREATE) {
		status = count_file(bank, TRUE);
		file->FsContext = NT_SUCCESS(status) ? bank : NULL;
		return complete(irp, status, 0);
	}
	/* Wine goes on with a file whose opening was refused. */
	if (!file || !file->FsContext)
		return complete(irp, STATUS_DEVICE_NOT_CONNECTED, 0);
	if (stack->MajorFunction == IRP_MJ_DEVICE_CONTROL)
		return dispatch_control(device, irp);
	status = stack->MajorFunction == IRP_MJ_CLOSE ?
			 count_file(bank, FALSE) :
			 STATUS_INVALID_DEVICE_REQUEST;
	return complete(irp, status, 0);
}
