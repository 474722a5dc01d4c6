// SPDX-License-Identifier: MIT
/* Loading and unloading: a device for each entry of the service's "Banks" value. */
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
	info->widths = sizeof(void *) == 8 ? 0xf : 0x7;
	info->capabilities = PIOCTL_CAP_BATCH | PIOCTL_CAP_MEMORY;
	if (text[0] == ':' && text[1] == 'r' && text[2] == 'o')
		text += 3;
	else
		info->capabilities |= PIOCTL_CAP_WRITE;
	return !*text || *text == ',' ? text : NULL;
}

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

static NTSTATUS add_bank(DRIVER_OBJECT *driver, const struct pioctl_info *info)
{
	WCHAR name_text[RTL_NUMBER_OF_FIELD(struct bank, link_text)];
	UNICODE_STRING name, link;
	DEVICE_OBJECT *device;
	struct bank *bank;
	NTSTATUS status;

	join(&name, name_text, L"\\Device\\pioctl_", info->name);
	status = IoCreateDevice(driver, sizeof(*bank), &name,
				0x8000 + PIOCTL_IOC_TYPE,
				FILE_DEVICE_SECURE_OPEN, FALSE, &device);
	if (!NT_SUCCESS(status))
		return status;

	bank = device->DeviceExtension;
	bank->info = *info;
	KeInitializeSpinLock(&bank->lock);
	bank->memory = ExAllocatePoolWithTag(NonPagedPoolNx, (SIZE_T)info->size,
					     POOL_TAG);
	if (!bank->memory)
		return STATUS_INSUFFICIENT_RESOURCES;
	RtlZeroMemory(bank->memory, (SIZE_T)info->size);

	/* No one can open the device until DriverEntry() has returned. */
	status = admit_only_administrators(device);
	if (!NT_SUCCESS(status))
		return status;

	join(&link, bank->link_text, L"\\DosDevices\\pioctl\\", info->name);
	status = IoCreateSymbolicLink(&link, &name);
	if (NT_SUCCESS(status))
		bank->link = link;
	return status;
}

static NTSTATUS add_banks(DRIVER_OBJECT *driver, const WCHAR *text)
{
	for (;;) {
		struct pioctl_info info = { 0 };
		NTSTATUS status;

		text = parse_bank(text, &info);
		status = text ? add_bank(driver, &info) :
				STATUS_INVALID_PARAMETER;
		if (!NT_SUCCESS(status) || !*text++)
			return status;
	}
}

static NTSTATUS add_configured_banks(DRIVER_OBJECT *driver,
				     UNICODE_STRING *service_key)
{
	UNICODE_STRING name = RTL_CONSTANT_STRING(L"Banks");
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
	status = ZwQueryValueKey(key, &name, KeyValuePartialInformation, value,
				 sizeof(room) - sizeof(*room), &length);
	ZwClose(key);

	if (status == STATUS_OBJECT_NAME_NOT_FOUND)
		return add_banks(driver, DEFAULT_BANKS);
	if (status != STATUS_SUCCESS || value->Type != REG_SZ)
		return STATUS_INVALID_PARAMETER;
	return add_banks(driver, (const WCHAR *)value->Data);
}

static void NTAPI unload(DRIVER_OBJECT *driver)
{
	while (driver->DeviceObject) {
		struct bank *bank = driver->DeviceObject->DeviceExtension;

		if (bank->link.Length)
			IoDeleteSymbolicLink(&bank->link);
		if (bank->memory)
			ExFreePoolWithTag(bank->memory, POOL_TAG);
		IoDeleteDevice(driver->DeviceObject);
	}
	ZwClose(folder);
}

static NTSTATUS NTAPI dispatch_file(DEVICE_OBJECT *device, IRP *irp)
{
	UNREFERENCED_PARAMETER(device);
	return complete(irp, STATUS_SUCCESS, 0);
}

NTSTATUS NTAPI DriverEntry(DRIVER_OBJECT *driver, UNICODE_STRING *service_key)
{
	UNICODE_STRING name = RTL_CONSTANT_STRING(L"\\DosDevices\\pioctl");
	OBJECT_ATTRIBUTES attributes;
	NTSTATUS status;

	driver->DriverUnload = unload;
	driver->MajorFunction[IRP_MJ_CREATE] = dispatch_file;
	driver->MajorFunction[IRP_MJ_CLOSE] = dispatch_file;
	driver->MajorFunction[IRP_MJ_DEVICE_CONTROL] = dispatch_control;

	InitializeObjectAttributes(&attributes, &name,
				   OBJ_CASE_INSENSITIVE | OBJ_KERNEL_HANDLE,
				   NULL, NULL);
	status = ZwCreateDirectoryObject(&folder, DIRECTORY_ALL_ACCESS,
					 &attributes);
	if (!NT_SUCCESS(status))
		return status;

	status = add_configured_banks(driver, service_key);
	if (!NT_SUCCESS(status))
		unload(driver);
	return status;
}
