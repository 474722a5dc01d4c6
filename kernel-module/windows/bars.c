// SPDX-License-Identifier: MIT
/* From the resources that Windows gives a card to a bank for each memory BAR. */
#include "driver.h"

/* The first words of configuration space. */
struct header {
	USHORT vendor;
	USHORT device;
	ULONG unused[3];
	ULONG bars[PCI_TYPE0_ADDRESSES];
};

#define MAX_COPIES 99

/* Only a PCI bus driver answers this. The stack of a thread that waits in kernel mode is resident. */
static NTSTATUS read_header(DEVICE_OBJECT *device, struct header *header)
{
	DEVICE_OBJECT *top = IoGetAttachedDeviceReference(device);
	NTSTATUS status = STATUS_INSUFFICIENT_RESOURCES;
	IO_STACK_LOCATION *stack;
	IO_STATUS_BLOCK result;
	KEVENT done;
	IRP *irp;

	KeInitializeEvent(&done, NotificationEvent, FALSE);
	irp = IoBuildSynchronousFsdRequest(IRP_MJ_PNP, top, NULL, 0, NULL,
					   &done, &result);
	if (irp) {
		stack = IoGetNextIrpStackLocation(irp);
		stack->MinorFunction = IRP_MN_READ_CONFIG;
		stack->Parameters.ReadWriteConfig.WhichSpace =
			PCI_WHICHSPACE_CONFIG;
		stack->Parameters.ReadWriteConfig.Buffer = header;
		stack->Parameters.ReadWriteConfig.Offset = 0;
		stack->Parameters.ReadWriteConfig.Length = sizeof(*header);
		irp->IoStatus.Status = STATUS_NOT_SUPPORTED;
		status = IoCallDriver(top, irp);
	}
	if (status == STATUS_PENDING) {
		KeWaitForSingleObject(&done, Executive, KernelMode, FALSE, NULL);
		status = result.Status;
	}
	ObDereferenceObject(top);
	return status;
}

/* A list's order says nothing of BAR numbers, so this goes by the address on the bus. */
static int bar_at(const struct header *header, ULONGLONG bus_address)
{
	int bar;

	for (bar = 0; bar < PCI_TYPE0_ADDRESSES; bar++) {
		ULONG low = header->bars[bar];
		ULONGLONG address = low & PCI_ADDRESS_MEMORY_ADDRESS_MASK;
		int number = bar;

		if (low & PCI_ADDRESS_IO_SPACE)
			continue;
		if ((low & PCI_ADDRESS_MEMORY_TYPE_MASK) == PCI_TYPE_64BIT &&
		    ++bar < PCI_TYPE0_ADDRESSES)
			address |= (ULONGLONG)header->bars[bar] << 32;
		if (address == bus_address)
			return number;
	}
	return -1;
}

/* 0 for anything but memory. A large range has its length shifted right. */
static ULONGLONG length_of(const CM_PARTIAL_RESOURCE_DESCRIPTOR *resource)
{
	ULONGLONG length = resource->u.Memory.Length;

	if (resource->Type == CmResourceTypeMemory)
		return length;
	if (resource->Type != CmResourceTypeMemoryLarge)
		return 0;
	if (resource->Flags & CM_RESOURCE_MEMORY_LARGE_40)
		return length << 8;
	return resource->Flags & CM_RESOURCE_MEMORY_LARGE_48 ? length << 16 :
							       length << 32;
}

static char *put(char *end, const char *text, unsigned int number,
		 unsigned int radix, int digits)
{
	int i;

	while (*text)
		*end++ = *text++;
	for (i = digits; i--; number /= radix)
		end[i] = "0123456789abcdef"[number % radix];
	end[digits] = 0;
	return end + digits;
}

/* The Linux driver has the same names. @copy counts cards with these IDs from 1. */
static void name_bank(char *name, const struct header *header,
		      unsigned int copy, int bar)
{
	name = put(name, "pci-", header->vendor, 16, 4);
	name = put(name, "-", header->device, 16, 4);
	if (copy > 1)
		name = put(name, "-", copy, 10, copy > 9 ? 2 : 1);
	put(name, "-bar", bar, 10, 1);
}

static NTSTATUS map_copy(DEVICE_OBJECT *device, const IO_STACK_LOCATION *start,
			 const struct header *header, unsigned int copy)
{
	const CM_PARTIAL_RESOURCE_LIST *raw =
		&start->Parameters.StartDevice.AllocatedResources->List
			 ->PartialResourceList;
	const CM_PARTIAL_RESOURCE_LIST *translated =
		&start->Parameters.StartDevice.AllocatedResourcesTranslated
			 ->List->PartialResourceList;
	const CM_PARTIAL_RESOURCE_DESCRIPTOR *on_bus = raw->PartialDescriptors,
					     *on_cpu =
						     translated->PartialDescriptors;
	NTSTATUS status = STATUS_DEVICE_CONFIGURATION_ERROR;
	struct card *card = device->DeviceExtension;
	ULONG i;

	for (i = 0; i < translated->Count && i < raw->Count; i++) {
		/* On some machines, an I/O port is translated to memory. */
		int bar = length_of(&on_bus[i]) ?
				  bar_at(header,
					 on_bus[i].u.Memory.Start.QuadPart) :
				  -1;
		struct pioctl_info info = { 0 };
		void *registers = NULL;
		DEVICE_OBJECT *bank;
		KIRQL irql;

		info.size = length_of(&on_cpu[i]);
		if (bar < 0 || !info.size || card->banks[bar])
			continue;
		info.abi_version = PIOCTL_ABI_VERSION;
		info.capabilities = PIOCTL_CAP_BATCH | PIOCTL_CAP_WRITE;
		info.address = on_cpu[i].u.Memory.Start.QuadPart;
		info.widths = CPU_WIDTHS;
		name_bank(info.name, header, copy, bar);

		if (info.size == (SIZE_T)info.size)
			registers = map_registers(on_cpu[i].u.Memory.Start,
						  (SIZE_T)info.size);
		if (!registers)
			return STATUS_INSUFFICIENT_RESOURCES;
		status = add_bank(device->DriverObject, &info, registers, &bank);
		if (!NT_SUCCESS(status))
			return status;
		KeAcquireSpinLock(&card->lock, &irql);
		card->banks[bar] = bank;
		KeReleaseSpinLock(&card->lock, irql);
	}
	return status;
}

/* If it fails, nothing is left mapped. */
NTSTATUS map_bars(DEVICE_OBJECT *device, const IO_STACK_LOCATION *start)
{
	struct header header = { 0 };
	unsigned int copy = 1;
	NTSTATUS status;

	/* A card may be started again, with other resources, without a stop. */
	unmap_bars(device->DeviceExtension);
	if (!start->Parameters.StartDevice.AllocatedResources ||
	    !start->Parameters.StartDevice.AllocatedResourcesTranslated)
		return STATUS_DEVICE_CONFIGURATION_ERROR;
	status = read_header(device, &header);
	if (!NT_SUCCESS(status))
		return status;
	do {
		status = map_copy(device, start, &header, copy);
		if (!NT_SUCCESS(status))
			unmap_bars(device->DeviceExtension);
	} while (status == STATUS_OBJECT_NAME_COLLISION && ++copy <= MAX_COPIES);
	return status;
}

void unmap_bars(struct card *card)
{
	int bar;

	for (bar = 0; bar < PCI_TYPE0_ADDRESSES; bar++) {
		DEVICE_OBJECT *bank;
		KIRQL irql;

		KeAcquireSpinLock(&card->lock, &irql);
		bank = card->banks[bar];
		card->banks[bar] = NULL;
		KeReleaseSpinLock(&card->lock, irql);
		if (bank)
			remove_bank(bank);
	}
}
