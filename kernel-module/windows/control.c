// SPDX-License-Identifier: MIT
/*
 * DeviceIoControl. The I/O manager has checked the handle's rights against the
 * control code, and has copied the input into a buffer that only we can see.
 */
#include "driver.h"

#define TICKS_PER_US 10

/**
 * struct request - one call's state
 * @bank: the registers
 * @limits: what this call may do
 * @irql: to go back to when the lock is dropped
 * @cancelled: set when the caller gives up; only for a batch that waits
 * @work: what runs such a batch
 * @irp: its call
 */
struct request {
	struct bank *bank;
	struct pioctl_limits limits;
	KIRQL irql;
	KEVENT cancelled;
	PIO_WORKITEM work;
	IRP *irp;
};

#if defined(_WIN64) && defined(__MINGW32__) && !defined(READ_REGISTER_ULONG64)
#define READ_REGISTER_ULONG64(at) (*(volatile ULONG64 *)(at))
#define WRITE_REGISTER_ULONG64(at, value)                                      \
	(*(volatile ULONG64 *)(at) = (value), __sync_synchronize())
#endif

static void bus_unlock(void *context)
{
	struct request *request = context;

	KeReleaseSpinLock(&request->bank->lock, request->irql);
}

static int bus_lock(void *context)
{
	struct request *request = context;
	struct bank *bank = request->bank;
	int status;

	KeAcquireSpinLock(&bank->lock, &request->irql);
	status = !bank->registers ? PIOCTL_GONE :
		 bank->is_asleep  ? PIOCTL_IO_ERROR :
				    PIOCTL_OK;
	if (status)
		bus_unlock(request);
	return status;
}

static int bus_read(void *context, __u64 offset, __u8 bytes, __u64 *value)
{
	void *at = ((struct request *)context)->bank->registers + offset;

	if (bytes == 1)
		*value = READ_REGISTER_UCHAR(at);
	else if (bytes == 2)
		*value = READ_REGISTER_USHORT(at);
#ifdef _WIN64
	else if (bytes == 8)
		*value = READ_REGISTER_ULONG64(at);
#endif
	else
		*value = READ_REGISTER_ULONG(at);
	return PIOCTL_OK;
}

static int bus_write(void *context, __u64 offset, __u8 bytes, __u64 value)
{
	void *at = ((struct request *)context)->bank->registers + offset;

	if (bytes == 1)
		WRITE_REGISTER_UCHAR(at, (UCHAR)value);
	else if (bytes == 2)
		WRITE_REGISTER_USHORT(at, (USHORT)value);
#ifdef _WIN64
	else if (bytes == 8)
		WRITE_REGISTER_ULONG64(at, value);
#endif
	else
		WRITE_REGISTER_ULONG(at, (ULONG)value);
	return PIOCTL_OK;
}

static __u64 bus_now_ns(void *context)
{
	LARGE_INTEGER rate;
	LONGLONG count = KeQueryPerformanceCounter(&rate).QuadPart;

	UNREFERENCED_PARAMETER(context);
	return count / rate.QuadPart * 1000000000 +
	       count % rate.QuadPart * 1000000000 / rate.QuadPart;
}

/* A wait may end up to a tick early, so this goes by the clock. */
static int bus_sleep(void *context, __u32 us)
{
	struct request *request = context;
	void *events[] = { &request->cancelled, &request->bank->gone };
	__u64 now = bus_now_ns(NULL), end = now + us * 1000ULL;

	for (; now < end; now = bus_now_ns(NULL)) {
		LARGE_INTEGER timeout = {
			.QuadPart = -(LONGLONG)((end - now) / 1000 + 1) * TICKS_PER_US
		};
		NTSTATUS status =
			KeWaitForMultipleObjects(2, events, WaitAny, Executive,
						 KernelMode, FALSE, &timeout,
						 NULL);

		if (status != STATUS_TIMEOUT)
			return status == STATUS_WAIT_0 ? PIOCTL_INTERRUPTED :
							 PIOCTL_GONE;
	}
	return PIOCTL_OK;
}

static const struct pioctl_bus bus = {
	.lock = bus_lock,
	.unlock = bus_unlock,
	.read = bus_read,
	.write = bus_write,
	.sleep = bus_sleep,
	.now_ns = bus_now_ns,
};

NTSTATUS complete(IRP *irp, NTSTATUS status, ULONG_PTR length)
{
	irp->IoStatus.Status = status;
	irp->IoStatus.Information = NT_SUCCESS(status) ? length : 0;
	IoCompleteRequest(irp, IO_NO_INCREMENT);
	return status;
}

/* Each becomes a Win32 error that the library treats as it does Linux's errno. */
static NTSTATUS to_ntstatus(int status)
{
	switch (status) {
	case PIOCTL_OK:
		return STATUS_SUCCESS;
	case PIOCTL_BAD_WIDTH:
		return STATUS_NOT_SUPPORTED;
	case PIOCTL_OUT_OF_RANGE:
		return STATUS_NONEXISTENT_SECTOR;
	case PIOCTL_VALUE_TOO_BIG:
		return STATUS_INTEGER_OVERFLOW;
	case PIOCTL_NOT_WRITABLE:
		return STATUS_ACCESS_DENIED;
	case PIOCTL_GONE:
		return STATUS_DEVICE_NOT_CONNECTED;
	case PIOCTL_IO_ERROR:
		return STATUS_DEVICE_POWER_FAILURE;
	default:
		return STATUS_INVALID_PARAMETER;
	}
}

static BOOLEAN has_room(IRP *irp, size_t input, size_t output)
{
	IO_STACK_LOCATION *stack = IoGetCurrentIrpStackLocation(irp);

	return stack->Parameters.DeviceIoControl.InputBufferLength >= input &&
	       stack->Parameters.DeviceIoControl.OutputBufferLength >= output;
}

static NTSTATUS control_info(struct bank *bank, IRP *irp)
{
	if (!has_room(irp, 0, sizeof(bank->info)))
		return complete(irp, STATUS_BUFFER_TOO_SMALL, 0);
	RtlCopyMemory(irp->AssociatedIrp.SystemBuffer, &bank->info,
		      sizeof(bank->info));
	return complete(irp, STATUS_SUCCESS, sizeof(bank->info));
}

static NTSTATUS control_single(struct request *request, __u8 code)
{
	struct pioctl_op *op = request->irp->AssociatedIrp.SystemBuffer;
	size_t output = code == PIOCTL_OP_WRITE ? 0 : sizeof(*op);
	struct pioctl_batch batch = { .count = 1 };
	int status = PIOCTL_INVALID;

	if (!has_room(request->irp, sizeof(*op), output))
		return complete(request->irp, STATUS_BUFFER_TOO_SMALL, 0);
	if (op->code == code)
		status = pioctl_run_batch(&request->limits, &bus, request,
					  &batch, op);
	return complete(request->irp, to_ntstatus(status), output);
}

static struct pioctl_op *ops_of(struct pioctl_batch *batch)
{
	return (struct pioctl_op *)(batch + 1);
}

static size_t size_of(const struct pioctl_batch *batch)
{
	return sizeof(*batch) + batch->count * sizeof(struct pioctl_op);
}

static void NTAPI cancel_batch(DEVICE_OBJECT *device, IRP *irp)
{
	struct request *request = irp->Tail.Overlay.DriverContext[0];

	UNREFERENCED_PARAMETER(device);
	KeSetEvent(&request->cancelled, IO_NO_INCREMENT, FALSE);
	IoReleaseCancelSpinLock(irp->CancelIrql);
}

static void NTAPI run_later(DEVICE_OBJECT *device, void *context)
{
	struct request *request = context;
	IRP *irp = request->irp;
	struct pioctl_batch *batch = irp->AssociatedIrp.SystemBuffer;
	int status = pioctl_run_batch(&request->limits, &bus, request, batch,
				      ops_of(batch));
	KIRQL irql;

	UNREFERENCED_PARAMETER(device);
	/* Taking the lock waits for a cancel routine that has started. */
	IoAcquireCancelSpinLock(&irql);
	(void)IoSetCancelRoutine(irp, NULL);
	IoReleaseCancelSpinLock(irql);

	IoFreeWorkItem(request->work);
	ExFreePoolWithTag(request, POOL_TAG);
	complete(irp,
		 status == PIOCTL_INTERRUPTED ? STATUS_CANCELLED : STATUS_SUCCESS,
		 size_of(batch));
}

static NTSTATUS queue_batch(DEVICE_OBJECT *device, const struct request *model)
{
	struct request *request = allocate(sizeof(*request));
	IRP *irp = model->irp;

	if (!request)
		return complete(irp, STATUS_INSUFFICIENT_RESOURCES, 0);
	*request = *model;
	request->work = IoAllocateWorkItem(device);
	if (!request->work) {
		ExFreePoolWithTag(request, POOL_TAG);
		return complete(irp, STATUS_INSUFFICIENT_RESOURCES, 0);
	}

	KeInitializeEvent(&request->cancelled, NotificationEvent, FALSE);
	irp->Tail.Overlay.DriverContext[0] = request;
	IoMarkIrpPending(irp);
	(void)IoSetCancelRoutine(irp, cancel_batch);
	if (irp->Cancel)
		KeSetEvent(&request->cancelled, IO_NO_INCREMENT, FALSE);
	IoQueueWorkItem(request->work, run_later, DelayedWorkQueue, request);
	return STATUS_PENDING;
}

static NTSTATUS control_batch(DEVICE_OBJECT *device, struct request *request)
{
	IRP *irp = request->irp;
	struct pioctl_batch *batch = irp->AssociatedIrp.SystemBuffer;
	__u32 i;

	if (!has_room(irp, sizeof(*batch), sizeof(*batch)))
		return complete(irp, STATUS_BUFFER_TOO_SMALL, 0);
	batch->completed = 0;
	batch->failed = 0;
	batch->status = pioctl_check_header(batch);
	if (batch->status)
		return complete(irp, STATUS_SUCCESS, sizeof(*batch));
	if (!has_room(irp, size_of(batch), size_of(batch)))
		return complete(irp, STATUS_BUFFER_TOO_SMALL, 0);

	for (i = 0; i < batch->count; i++)
		if (ops_of(batch)[i].wait_us)
			return queue_batch(device, request);
	pioctl_run_batch(&request->limits, &bus, request, batch, ops_of(batch));
	return complete(irp, STATUS_SUCCESS, size_of(batch));
}

NTSTATUS dispatch_control(DEVICE_OBJECT *device, IRP *irp)
{
	ULONG code = IoGetCurrentIrpStackLocation(irp)
			     ->Parameters.DeviceIoControl.IoControlCode;
	struct bank *bank = device->DeviceExtension;
	struct request request = { .bank = bank, .irp = irp };

	request.limits.size = bank->info.size;
	request.limits.widths = bank->info.widths;
	request.limits.readable = true;
	request.limits.writable = bank->info.capabilities & PIOCTL_CAP_WRITE &&
				  code != PIOCTL_IOC_READ_BATCH;

	switch (code) {
	case PIOCTL_IOC_INFO:
		return control_info(bank, irp);
	case PIOCTL_IOC_READ:
		return control_single(&request, PIOCTL_OP_READ);
	case PIOCTL_IOC_WRITE:
		return control_single(&request, PIOCTL_OP_WRITE);
	case PIOCTL_IOC_MODIFY:
		return control_single(&request, PIOCTL_OP_MODIFY);
	case PIOCTL_IOC_BATCH:
	case PIOCTL_IOC_READ_BATCH:
		return control_batch(device, &request);
	default:
		return complete(irp, STATUS_INVALID_DEVICE_REQUEST, 0);
	}
}
