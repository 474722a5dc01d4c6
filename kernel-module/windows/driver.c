// SPDX-License-Identifier: MIT
/* Loading and unloading: a memory bank for each entry of the service's "Banks" value. */
#include "driver.h"

#define MAX_SIZE (16 << 20)
#define DEFAULT_BANKS L"scratch:4096"

static HANDLE folder;

static BOOLEAN is_name_letter(WCHAR c, BOOLEAN is_first)
{
	return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
	       (c >= '0' && c <= '9') || c == '_' ||
	       (!is_first && (c == '-' || c == '.'));
}

/* Reads NAME:SIZE[:ro], with SIZE in decimal. Returns where it ends, or NULL. */
static const WCHAR *parse_bank(const WCHAR *text, struct pioctl_info *info)
{
	int length = 0;

	while (length < PIOCTL_NAME_SIZE - 1 && is_name_letter(*text, !length))
		info->name[length++] = (char)*text++;
	if (!length || *text++ != ':')
		return NULL;

	while (*text >= '0' && *text <= '9' && info->size <= MAX_SIZE)
		info->size = info->size * 10 + (*text++ - '0');
	if (!info->size || info->size > MAX_SIZE)
		return NULL;

	info->abi_version = PIOCTL_ABI_VERSION;
	info->widths = CPU_WIDTHS;
	info->capabilities = PIOCTL_CAP_BATCH | PIOCTL_CAP_MEMORY;
	if (text[0] == ':' && text[1] == 'r' && text[2] == 'o')
		text += 3;
	else
		info->capabilities |= PIOCTL_CAP_WRITE;
	return !*text || *text == ',' ? text : NULL;
}

static NTSTATUS add_memory_bank(DRIVER_OBJECT *driver,
				const struct pioctl_info *info)
{
	void *memory = allocate((SIZE_T)info->size);
	DEVICE_OBJECT *device;

	if (!memory)
		return STATUS_INSUFFICIENT_RESOURCES;
	RtlZeroMemory(memory, (SIZE_T)info->size);
	return add_bank(driver, info, memory, &device);
}

static NTSTATUS add_banks(DRIVER_OBJECT *driver, const WCHAR *text)
{
	for (;;) {
		struct pioctl_info info = { 0 };
		NTSTATUS status;

		text = parse_bank(text, &info);
		status = text ? add_memory_bank(driver, &info) :
				STATUS_INVALID_PARAMETER;
		if (!NT_SUCCESS(status) || !*text++)
			return status;
	}
}

static NTSTATUS configure(DRIVER_OBJECT *driver, UNICODE_STRING *service_key)
{
	UNICODE_STRING name = RTL_CONSTANT_STRING(L"Banks");
	UNICODE_STRING cards = RTL_CONSTANT_STRING(L"Cards");
	/* The last word stays zero, to end a string that was stored without its NUL. */
	ULONG room[256] = { 0 }, length;
	KEY_VALUE_PARTIAL_INFORMATION *value = (void *)room;
	OBJECT_ATTRIBUTES attributes;
	NTSTATUS status;
	HANDLE key;

	InitializeObjectAttributes(&attributes, service_key,
				   OBJ_CASE_INSENSITIVE | OBJ_KERNEL_HANDLE,
				   NULL, NULL);
	status = ZwOpenKey(&key, KEY_READ, &attributes);
	if (!NT_SUCCESS(status))
		return status;
	/* The INF sets this. With it, the service could no longer be stopped by hand. */
	if (ZwQueryValueKey(key, &cards, KeyValuePartialInformation, NULL, 0,
			    &length) != STATUS_OBJECT_NAME_NOT_FOUND)
		driver->DriverExtension->AddDevice = add_card;
	status = ZwQueryValueKey(key, &name, KeyValuePartialInformation, value,
				 sizeof(room) - sizeof(*room), &length);
	ZwClose(key);

	if (status == STATUS_OBJECT_NAME_NOT_FOUND)
		return driver->DriverExtension->AddDevice ?
			       STATUS_SUCCESS :
			       add_banks(driver, DEFAULT_BANKS);
	if (status != STATUS_SUCCESS || value->Type != REG_SZ)
		return STATUS_INVALID_PARAMETER;
	return add_banks(driver, (const WCHAR *)value->Data);
}

/* Windows has removed every card by now. */
static void NTAPI unload(DRIVER_OBJECT *driver)
{
	while (driver->DeviceObject)
		remove_bank(driver->DeviceObject);
	ZwClose(folder);
}

static NTSTATUS NTAPI dispatch(DEVICE_OBJECT *device, IRP *irp)
{
	return is_bank(device) ? dispatch_bank(device, irp) :
				 dispatch_card(device, irp);
}

NTSTATUS NTAPI DriverEntry(DRIVER_OBJECT *driver, UNICODE_STRING *service_key)
{
	UNICODE_STRING name = RTL_CONSTANT_STRING(L"\\DosDevices\\pioctl");
	OBJECT_ATTRIBUTES attributes;
	NTSTATUS status;

	driver->DriverUnload = unload;
	driver->MajorFunction[IRP_MJ_CREATE] = dispatch;
	driver->MajorFunction[IRP_MJ_CLOSE] = dispatch;
	driver->MajorFunction[IRP_MJ_DEVICE_CONTROL] = dispatch;
	driver->MajorFunction[IRP_MJ_PNP] = dispatch;
	driver->MajorFunction[IRP_MJ_POWER] = dispatch;
	driver->MajorFunction[IRP_MJ_SYSTEM_CONTROL] = dispatch;

	InitializeObjectAttributes(&attributes, &name,
				   OBJ_CASE_INSENSITIVE | OBJ_KERNEL_HANDLE,
				   NULL, NULL);
	status = ZwCreateDirectoryObject(&folder, DIRECTORY_ALL_ACCESS,
					 &attributes);
	if (!NT_SUCCESS(status))
		return status;

	status = configure(driver, service_key);
	if (!NT_SUCCESS(status))
		unload(driver);
	return status;
}
