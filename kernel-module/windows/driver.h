/* SPDX-License-Identifier: MIT */
/* A WDM driver with banks at \\.\pioctl\NAME: memory, and the BARs of PCI cards. */
#ifndef PIOCTL_WINDOWS_DRIVER_H
#define PIOCTL_WINDOWS_DRIVER_H

#include <ntifs.h>

#include "../batch.h"

/* "Pioc", as pool tools show it. */
#define POOL_TAG 0x636f6950

/* The WDK refuses the older calls, and mingw-w64 lacks the newer. */
#ifdef POOL_FLAG_NON_PAGED
#define allocate(size) ExAllocatePool2(POOL_FLAG_NON_PAGED, size, POOL_TAG)
#define map_registers(start, size)                                             \
	MmMapIoSpaceEx(start, size, PAGE_READWRITE | PAGE_NOCACHE)
#else
#define allocate(size) ExAllocatePoolWithTag(NonPagedPoolNx, size, POOL_TAG)
#define map_registers(start, size) MmMapIoSpace(start, size, MmNonCached)
#endif

#define CPU_WIDTHS (sizeof(void *) == 8 ? 0xf : 0x7)
#define BANK_DEVICE_TYPE (0x8000 + PIOCTL_IOC_TYPE)

/**
 * struct bank - the extension of a device that programs open
 * @info: fixed once the device exists
 * @registers: memory, or a mapped BAR; NULL once the bank has gone
 * @lock: guards @registers, every access to them, and the three below
 * @opens: how many files it has
 * @is_leaving: Windows has been promised that it will get no more
 * @is_asleep: its card has no power
 * @gone: set once it has gone, to end the waits of batches
 * @link: its name in the DOS namespace; empty until the link exists
 * @link_text: the room for that
 *
 * A card's bank is not in the card's device stack, and never points to the
 * card. So its files and batches can outlive that.
 */
struct bank {
	struct pioctl_info info;
	UCHAR *registers;
	KSPIN_LOCK lock;
	ULONG opens;
	BOOLEAN is_leaving;
	BOOLEAN is_asleep;
	KEVENT gone;
	UNICODE_STRING link;
	WCHAR link_text[PIOCTL_NAME_SIZE + 32];
};

/**
 * struct card - the extension of a card's function device object
 * @physical: the bus driver's device
 * @lower: the next one down the stack
 * @remove_lock: held by each call that uses @lower
 * @lock: guards @banks, which power calls read at any time
 * @banks: the device of each BAR that is mapped, by its number
 */
struct card {
	DEVICE_OBJECT *physical;
	DEVICE_OBJECT *lower;
	IO_REMOVE_LOCK remove_lock;
	KSPIN_LOCK lock;
	DEVICE_OBJECT *banks[PCI_TYPE0_ADDRESSES];
};

static inline BOOLEAN is_bank(const DEVICE_OBJECT *device)
{
	return device->DeviceType == BANK_DEVICE_TYPE;
}

/* bank.c. add_bank() takes over @registers, even if it fails. */
NTSTATUS add_bank(DRIVER_OBJECT *driver, const struct pioctl_info *info,
		  void *registers, DEVICE_OBJECT **result);
void remove_bank(DEVICE_OBJECT *device);
NTSTATUS dispatch_bank(DEVICE_OBJECT *device, IRP *irp);

/* bars.c */
NTSTATUS map_bars(DEVICE_OBJECT *device, const IO_STACK_LOCATION *start);
void unmap_bars(struct card *card);

/* card.c */
DRIVER_ADD_DEVICE add_card;
NTSTATUS dispatch_card(DEVICE_OBJECT *device, IRP *irp);
NTSTATUS pass_down(struct card *card, IRP *irp);

/* control.c */
NTSTATUS dispatch_control(DEVICE_OBJECT *device, IRP *irp);
NTSTATUS complete(IRP *irp, NTSTATUS status, ULONG_PTR length);

/* power.c. It is called with the remove lock held, and releases it. */
NTSTATUS dispatch_power(struct card *card, IRP *irp);

/* security.c */
NTSTATUS admit_only_administrators(DEVICE_OBJECT *device);

#endif
