/* SPDX-License-Identifier: MIT */
/* A sample WDM driver with memory-backed banks, at \\.\pioctl\NAME. */
#ifndef PIOCTL_WINDOWS_DRIVER_H
#define PIOCTL_WINDOWS_DRIVER_H

#include <ntifs.h>

#include "../batch.h"

/* "Pioc", as pool tools show it. */
#define POOL_TAG 0x636f6950

/**
 * struct bank - a device's extension
 * @info: fixed once the device exists
 * @memory: the registers
 * @lock: guards @memory
 * @link: its name in the DOS namespace; empty until the link exists
 * @link_text: the room for that
 */
struct bank {
	struct pioctl_info info;
	UCHAR *memory;
	KSPIN_LOCK lock;
	UNICODE_STRING link;
	WCHAR link_text[PIOCTL_NAME_SIZE + 32];
};

/* control.c */
DRIVER_DISPATCH dispatch_control;
NTSTATUS complete(IRP *irp, NTSTATUS status, ULONG_PTR length);

/* security.c */
NTSTATUS admit_only_administrators(DEVICE_OBJECT *device);

#endif
