// SPDX-License-Identifier: MIT
/* The card is on while the system works, and off while it sleeps. No access is made while it is off. */
#include "driver.h"

static void set_asleep(struct card *card, BOOLEAN is_asleep)
{
	KIRQL outer, inner;
	int bar;

	KeAcquireSpinLock(&card->lock, &outer);
	for (bar = 0; bar < PCI_TYPE0_ADDRESSES; bar++) {
		struct bank *bank;

		if (!card->banks[bar])
			continue;
		bank = card->banks[bar]->DeviceExtension;
		KeAcquireSpinLock(&bank->lock, &inner);
		bank->is_asleep = is_asleep;
		KeReleaseSpinLock(&bank->lock, inner);
	}
	KeReleaseSpinLock(&card->lock, outer);
}

static void NTAPI finish_system_call(DEVICE_OBJECT *physical, UCHAR minor,
				     POWER_STATE state, void *context,
				     IO_STATUS_BLOCK *result)
{
	IRP *irp = context;
	struct card *card =
		IoGetCurrentIrpStackLocation(irp)->DeviceObject->DeviceExtension;

	UNREFERENCED_PARAMETER(physical);
	UNREFERENCED_PARAMETER(minor);
	UNREFERENCED_PARAMETER(state);
	UNREFERENCED_PARAMETER(result);
	IoCompleteRequest(irp, IO_NO_INCREMENT);
	IoReleaseRemoveLock(&card->remove_lock, irp);
}

/* As the owner of the card's power policy, this answers a system state with a device state. */
static NTSTATUS NTAPI after_lower(DEVICE_OBJECT *device, IRP *irp, void *context)
{
	IO_STACK_LOCATION *stack = IoGetCurrentIrpStackLocation(irp);
	POWER_STATE state = stack->Parameters.Power.State;
	BOOLEAN went_well = NT_SUCCESS(irp->IoStatus.Status);
	struct card *card = context;

	if (went_well && stack->Parameters.Power.Type == SystemPowerState) {
		state.DeviceState = state.SystemState == PowerSystemWorking ?
					    PowerDeviceD0 :
					    PowerDeviceD3;
		if (PoRequestPowerIrp(card->physical, IRP_MN_SET_POWER, state,
				      finish_system_call, irp,
				      NULL) == STATUS_PENDING)
			return STATUS_MORE_PROCESSING_REQUIRED;
	} else if (went_well && state.DeviceState == PowerDeviceD0) {
		PoSetPowerState(device, DevicePowerState, state);
		set_asleep(card, FALSE);
	}
	IoReleaseRemoveLock(&card->remove_lock, irp);
	return STATUS_CONTINUE_COMPLETION;
}

NTSTATUS dispatch_power(struct card *card, IRP *irp)
{
	IO_STACK_LOCATION *stack = IoGetCurrentIrpStackLocation(irp);
	POWER_STATE state = stack->Parameters.Power.State;
	NTSTATUS status;

	if (stack->MinorFunction != IRP_MN_SET_POWER) {
		status = pass_down(card, irp);
		IoReleaseRemoveLock(&card->remove_lock, irp);
		return status;
	}
	if (stack->Parameters.Power.Type == DevicePowerState &&
	    state.DeviceState != PowerDeviceD0) {
		set_asleep(card, TRUE);
		PoSetPowerState(stack->DeviceObject, DevicePowerState, state);
	}
	IoMarkIrpPending(irp);
	IoCopyCurrentIrpStackLocationToNext(irp);
	IoSetCompletionRoutine(irp, after_lower, card, TRUE, TRUE, TRUE);
	(void)IoCallDriver(card->lower, irp);
	return STATUS_PENDING;
}
