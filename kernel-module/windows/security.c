// SPDX-License-Identifier: MIT
/* IoCreateDeviceSecure() does this, but lives in a library that only the WDK has. */
#include "driver.h"

/* A SID with room for two sub-authorities. */
struct long_sid {
	SID sid;
	ULONG second;
};

static struct long_sid system_sid = { { SID_REVISION,
					1,
					{ SECURITY_NT_AUTHORITY },
					{ SECURITY_LOCAL_SYSTEM_RID } },
				      0 };

static struct long_sid administrators_sid = { { SID_REVISION,
						2,
						{ SECURITY_NT_AUTHORITY },
						{ SECURITY_BUILTIN_DOMAIN_RID } },
					      DOMAIN_ALIAS_RID_ADMINS };

/* Gives the device the ACL "D:(A;;FA;;;SY)(A;;FA;;;BA)". */
NTSTATUS admit_only_administrators(DEVICE_OBJECT *device)
{
	SECURITY_DESCRIPTOR descriptor;
	ULONG room[32];
	ACL *acl = (ACL *)room;
	HANDLE handle;
	NTSTATUS status = RtlCreateAcl(acl, sizeof(room), ACL_REVISION);

	if (NT_SUCCESS(status))
		status = RtlAddAccessAllowedAce(acl, ACL_REVISION,
						FILE_ALL_ACCESS, &system_sid);
	if (NT_SUCCESS(status))
		status = RtlAddAccessAllowedAce(
			acl, ACL_REVISION, FILE_ALL_ACCESS, &administrators_sid);
	if (NT_SUCCESS(status))
		status = RtlCreateSecurityDescriptor(
			&descriptor, SECURITY_DESCRIPTOR_REVISION);
	if (NT_SUCCESS(status))
		status = RtlSetDaclSecurityDescriptor(&descriptor, TRUE, acl,
						      FALSE);
	if (NT_SUCCESS(status))
		status = ObOpenObjectByPointer(device, OBJ_KERNEL_HANDLE, NULL,
					       WRITE_DAC, NULL, KernelMode,
					       &handle);
	if (!NT_SUCCESS(status))
		return status;

	status = ZwSetSecurityObject(handle, DACL_SECURITY_INFORMATION,
				     &descriptor);
	ZwClose(handle);
	return status;
}
