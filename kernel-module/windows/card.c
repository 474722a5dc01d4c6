// SPDX-License-Identifier: MIT
/* Plug and Play, as the function driver of a card. Windows sends these one at a time. */
#include "driver.h"

NTSTATUS NTAPI add_card(DRIVER_OBJECT *driver, DEVICE_OBJECT *physical)
{
	DEVICE_OBJECT *device;
	struct card *card;
	NTSTATUS status =
		IoCreateDevice(driver, sizeof(*card), NULL, FILE_DEVICE_UNKNOWN,
			       FILE_DEVICE_SECURE_OPEN, FALSE, &device);

	if (!NT_SUCCESS(status))
		return status;
	card = device->DeviceExtension;
	card->physical = physical;
	KeInitializeSpinLock(&card->lock);
	IoInitializeRemoveLock(&card->remove_lock, POOL_TAG, 0, 0);
	card->lower = IoAttachDeviceToDeviceStack(device, physical);
	if (!card->lower) {
		IoDeleteDevice(device);
		return STATUS_NO_SUCH_DEVICE;
	}
	device->Flags |= card->lower->Flags & DO_POWER_PAGABLE;
	device->Flags &= ~DO_DEVICE_INITIALIZING;
	return STATUS_SUCCESS;
}

NTSTATUS pass_down(struct card *card, IRP *irp)
{
	IoSkipCurrentIrpStackLocation(irp);
	return IoCallDriver(card->lower, irp);
}

/* Lets no more files open, or lets them again. Returns whether any is open. */
static BOOLEAN set_leaving(struct card *card, BOOLEAN is_leaving)
{
	BOOLEAN is_open = FALSE;
	int bar;

	for (bar = 0; bar < PCI_TYPE0_ADDRESSES; bar++) {
		struct bank *bank;
		KIRQL irql;

		if (!card->banks[bar])
			continue;
		bank = card->banks[bar]->DeviceExtension;
		KeAcquireSpinLock(&bank->lock, &irql);
		bank->is_leaving = is_leaving;
		is_open |= bank->opens != 0;
		KeReleaseSpinLock(&bank->lock, irql);
	}
	return is_open;
}

static NTSTATUS NTAPI take_back(DEVICE_OBJECT *device, IRP *irp, void *done)
{
	UNREFERENCED_PARAMETER(device);
	UNREFERENCED_PARAMETER(irp);
	KeSetEvent(done, IO_NO_INCREMENT, FALSE);
	return STATUS_MORE_PROCESSING_REQUIRED;
}

/* As IoForwardIrpSynchronously, which Wine lacks. The IRP is ours again afterwards. */
static NTSTATUS forward_and_wait(struct card *card, IRP *irp)
{
	KEVENT done;

	KeInitializeEvent(&done, NotificationEvent, FALSE);
	IoCopyCurrentIrpStackLocationToNext(irp);
	IoSetCompletionRoutine(irp, take_back, &done, TRUE, TRUE, TRUE);
	IoCallDriver(card->lower, irp);
	KeWaitForSingleObject(&done, Executive, KernelMode, FALSE, NULL);
	return irp->IoStatus.Status;
}

/* These three are dealt with on their way back up. */
static NTSTATUS after_lower(DEVICE_OBJECT *device, IRP *irp)
{
	IO_STACK_LOCATION *stack = IoGetCurrentIrpStackLocation(irp);
	struct card *card = device->DeviceExtension;
	NTSTATUS status;

	irp->IoStatus.Status = STATUS_SUCCESS;
	status = forward_and_wait(card, irp);
	if (stack->MinorFunction != IRP_MN_START_DEVICE) {
		/* A cancellation may not fail. */
		set_leaving(card, FALSE);
		status = STATUS_SUCCESS;
	} else if (NT_SUCCESS(status)) {
		status = map_bars(device, stack);
	}
	return complete(irp, status, 0);
}

static NTSTATUS dispatch_pnp(DEVICE_OBJECT *device, IRP *irp)
{
	struct card *card = device->DeviceExtension;

	switch (IoGetCurrentIrpStackLocation(irp)->MinorFunction) {
	case IRP_MN_START_DEVICE:
	case IRP_MN_CANCEL_STOP_DEVICE:
	case IRP_MN_CANCEL_REMOVE_DEVICE:
		return after_lower(device, irp);
	case IRP_MN_QUERY_STOP_DEVICE:
	case IRP_MN_QUERY_REMOVE_DEVICE:
		/* Calls are not queued, and Windows does not see the banks' files. It sends the cancellation. */
		if (set_leaving(card, TRUE))
			return complete(irp, STATUS_UNSUCCESSFUL, 0);
		break;
	case IRP_MN_STOP_DEVICE:
	case IRP_MN_SURPRISE_REMOVAL:
		unmap_bars(card);
		break;
	default:
		return pass_down(card, irp);
	}
	irp->IoStatus.Status = STATUS_SUCCESS;
	return pass_down(card, irp);
}

static NTSTATUS remove_card(DEVICE_OBJECT *device, IRP *irp)
{
	struct card *card = device->DeviceExtension;
	NTSTATUS status;

	IoReleaseRemoveLockAndWait(&card->remove_lock, irp);
	unmap_bars(card);
	irp->IoStatus.Status = STATUS_SUCCESS;
	status = pass_down(card, irp);
	IoDetachDevice(card->lower);
	IoDeleteDevice(device);
	return status;
}

NTSTATUS dispatch_card(DEVICE_OBJECT *device, IRP *irp)
{
	IO_STACK_LOCATION *stack = IoGetCurrentIrpStackLocation(irp);
	struct card *card = device->DeviceExtension;
	NTSTATUS status = IoAcquireRemoveLock(&card->remove_lock, irp);

	if (!NT_SUCCESS(status))
		return complete(irp, status, 0);
	if (stack->MajorFunction == IRP_MJ_POWER)
		return dispatch_power(card, irp);
	if (stack->MajorFunction == IRP_MJ_PNP &&
	    stack->MinorFunction == IRP_MN_REMOVE_DEVICE)
		return remove_card(device, irp);

	if (stack->MajorFunction == IRP_MJ_PNP)
		status = dispatch_pnp(device, irp);
	else if (stack->MajorFunction == IRP_MJ_SYSTEM_CONTROL)
		status = pass_down(card, irp);
	else
		status = complete(irp, STATUS_INVALID_DEVICE_REQUEST, 0);
	IoReleaseRemoveLock(&card->remove_lock, irp);
	return status;
}
