// Comes before each file of the driver, and stands in for what Wine lacks.
#include <ntifs.h>

void* fake_map(PHYSICAL_ADDRESS start, SIZE_T size, MEMORY_CACHING_TYPE caching);
void fake_unmap(void* start, SIZE_T size);
ULONG64 fake_read(void* at, int bits);
void fake_write(void* at, int bits, ULONG64 value);
NTSTATUS fake_request_power(DEVICE_OBJECT* device, UCHAR minor, POWER_STATE state,
                            PREQUEST_POWER_COMPLETE done, void* context, IRP** irp);

void fake_delete_device(DEVICE_OBJECT* device);
#define IoDeleteDevice fake_delete_device
#define MmMapIoSpace fake_map
#define MmUnmapIoSpace fake_unmap
#define PoRequestPowerIrp fake_request_power
#define READ_REGISTER_UCHAR(at) fake_read(at, 8)
#define READ_REGISTER_USHORT(at) fake_read(at, 16)
#define READ_REGISTER_ULONG(at) fake_read(at, 32)
#define READ_REGISTER_ULONG64(at) fake_read(at, 64)
#define WRITE_REGISTER_UCHAR(at, value) fake_write(at, 8, value)
#define WRITE_REGISTER_USHORT(at, value) fake_write(at, 16, value)
#define WRITE_REGISTER_ULONG(at, value) fake_write(at, 32, value)
#define WRITE_REGISTER_ULONG64(at, value) fake_write(at, 64, value)
