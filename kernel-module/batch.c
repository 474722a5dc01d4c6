// SPDX-License-Identifier: GPL-2.0 OR MIT
#ifndef _WIN32
#include <linux/errno.h>
#endif

#include "batch.h"

/* MSVC has _Static_assert only in a mode that node-gyp does not use. */
#define ASSERT_SIZE(name, size)                                                \
	typedef char name##_has_its_size[sizeof(struct name) == (size) ? 1 : -1]

ASSERT_SIZE(pioctl_info, 96);
ASSERT_SIZE(pioctl_op, 32);
ASSERT_SIZE(pioctl_batch, 24);
ASSERT_SIZE(pioctl_pio_info, 16);
ASSERT_SIZE(pioctl_pio_update, 16);
ASSERT_SIZE(pioctl_subscription, 8);
ASSERT_SIZE(pioctl_events, 776);
ASSERT_SIZE(pioctl_fault, 16);

/* A poll's pause doubles from the first of these to the second. */
#define FIRST_PAUSE_US 10
#define LONGEST_PAUSE_US 1000

struct run {
	const struct pioctl_bus *bus;
	void *context;
	bool locked;
};

static bool is_well_formed(const struct pioctl_op *op)
{
	if (op->reserved)
		return false;

	switch (op->code) {
	case PIOCTL_OP_READ:
		return !op->wait_us && !op->mask && !op->value;
	case PIOCTL_OP_WRITE:
		return !op->wait_us && !op->mask;
	case PIOCTL_OP_MODIFY:
		return !op->wait_us;
	case PIOCTL_OP_POLL:
		return !(op->value & ~op->mask);
	case PIOCTL_OP_DELAY:
		return !op->bytes && !op->offset && !op->mask && !op->value;
	default:
		return false;
	}
}

static int check_op(const struct pioctl_limits *limits, const struct pioctl_op *op)
{
	bool reads = op->code != PIOCTL_OP_WRITE;
	bool writes = !reads || op->code == PIOCTL_OP_MODIFY;
	__u8 span = limits->is_chip ? 1 : op->bytes;

	if (!is_well_formed(op))
		return PIOCTL_INVALID;
	if (op->code == PIOCTL_OP_DELAY)
		return PIOCTL_OK;

	if (op->bytes & (op->bytes - 1) || !(op->bytes & limits->widths))
		return PIOCTL_BAD_WIDTH;
	if (op->offset & (span - 1))
		return PIOCTL_MISALIGNED;
	if (op->offset >= limits->size || limits->size - op->offset < span)
		return PIOCTL_OUT_OF_RANGE;
	if (op->bytes < 8 && (op->value | op->mask) >> (8 * op->bytes))
		return PIOCTL_VALUE_TOO_BIG;
	if (writes && !limits->writable)
		return PIOCTL_NOT_WRITABLE;
	if (reads && !limits->readable)
		return PIOCTL_NOT_READABLE;
	return PIOCTL_OK;
}

int pioctl_check_header(const struct pioctl_batch *batch)
{
	if (batch->flags || batch->reserved)
		return PIOCTL_INVALID;
	return batch->count > PIOCTL_MAX_OPS ? PIOCTL_TOO_LONG : PIOCTL_OK;
}

static int check_batch(const struct pioctl_limits *limits,
		       struct pioctl_batch *batch, const struct pioctl_op *ops)
{
	int status = pioctl_check_header(batch);
	__u64 wait_us = 0;
	__u32 i;

	for (i = 0; !status && i < batch->count; i++) {
		wait_us += ops[i].wait_us;
		status = check_op(limits, &ops[i]);
		if (!status && wait_us > PIOCTL_MAX_WAIT_US)
			status = PIOCTL_TOO_LONG;
		if (status)
			batch->failed = i;
	}
	return status;
}

static int hold_lock(struct run *run)
{
	int status = run->locked ? PIOCTL_OK : run->bus->lock(run->context);

	run->locked = !status;
	return status;
}

static void drop_lock(struct run *run)
{
	if (run->locked)
		run->bus->unlock(run->context);
	run->locked = false;
}

static int run_read(struct run *run, struct pioctl_op *op)
{
	int status = hold_lock(run);

	if (status)
		return status;
	return run->bus->read(run->context, op->offset, op->bytes, &op->value);
}

static int run_write(struct run *run, const struct pioctl_op *op, __u64 value)
{
	int status = hold_lock(run);

	if (status)
		return status;
	return run->bus->write(run->context, op->offset, op->bytes, value);
}

static int run_modify(struct run *run, struct pioctl_op *op)
{
	__u64 bits = op->value & op->mask;
	int status = run_read(run, op);

	if (status)
		return status;
	return run_write(run, op, (op->value & ~op->mask) | bits);
}

static int run_sleep(struct run *run, __u32 us)
{
	drop_lock(run);
	return run->bus->sleep(run->context, us);
}

static int run_poll(struct run *run, struct pioctl_op *op)
{
	__u64 deadline = run->bus->now_ns(run->context) + op->wait_us * 1000ULL;
	__u64 wanted = op->value;
	__u32 pause_us = FIRST_PAUSE_US;

	for (;;) {
		/* The clock comes first, so the last read follows the deadline. */
		bool last = run->bus->now_ns(run->context) >= deadline;
		int status = run_read(run, op);

		if (status || (op->value & op->mask) == wanted)
			return status;
		if (last)
			return PIOCTL_TIMED_OUT;

		status = run_sleep(run, pause_us);
		if (status)
			return status;
		pause_us *= 2;
		if (pause_us > LONGEST_PAUSE_US)
			pause_us = LONGEST_PAUSE_US;
	}
}

static int run_op(struct run *run, struct pioctl_op *op)
{
	switch (op->code) {
	case PIOCTL_OP_READ:
		return run_read(run, op);
	case PIOCTL_OP_WRITE:
		return run_write(run, op, op->value);
	case PIOCTL_OP_MODIFY:
		return run_modify(run, op);
	case PIOCTL_OP_POLL:
		return run_poll(run, op);
	default:
		return run_sleep(run, op->wait_us);
	}
}

int pioctl_run_batch(const struct pioctl_limits *limits,
		     const struct pioctl_bus *bus, void *context,
		     struct pioctl_batch *batch, struct pioctl_op *ops)
{
	struct run run = { bus, context, false };
	int status;

	batch->completed = 0;
	batch->failed = 0;
	status = check_batch(limits, batch, ops);

	while (!status && batch->completed < batch->count) {
		status = run_op(&run, &ops[batch->completed]);
		if (status)
			batch->failed = batch->completed;
		else
			batch->completed++;
	}
	drop_lock(&run);

	batch->status = status;
	return status;
}

#ifndef _WIN32
int pioctl_errno(int status)
{
	static const int errnos[] = {
		[PIOCTL_INVALID] = EINVAL,
		[PIOCTL_BAD_WIDTH] = EOPNOTSUPP,
		[PIOCTL_MISALIGNED] = EINVAL,
		[PIOCTL_OUT_OF_RANGE] = ERANGE,
		[PIOCTL_VALUE_TOO_BIG] = EOVERFLOW,
		[PIOCTL_NOT_WRITABLE] = EBADF,
		[PIOCTL_NOT_READABLE] = EBADF,
		[PIOCTL_TOO_LONG] = E2BIG,
		[PIOCTL_TIMED_OUT] = ETIMEDOUT,
		/* Not ERESTARTSYS: a restart would repeat the earlier writes. */
		[PIOCTL_INTERRUPTED] = EINTR,
		[PIOCTL_GONE] = ENODEV,
		[PIOCTL_IO_ERROR] = EIO,
	};

	return -errnos[status];
}
#endif
