// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The only code that touches registers: one access per call, under the lock. */
#include <linux/hrtimer.h>
#include <linux/io.h>
#include <linux/sched/signal.h>

#include "lock.h"

struct caller {
	struct pioctl_bank *bank;
	unsigned long irq_flags;
};

static u64 hardware_read(void __iomem *reg, u8 bytes)
{
	switch (bytes) {
	case 1:
		return readb(reg);
	case 2:
		return readw(reg);
#ifdef CONFIG_64BIT
	case 8:
		return readq(reg);
#endif
	default:
		return readl(reg);
	}
}

static void hardware_write(void __iomem *reg, u8 bytes, u64 value)
{
	switch (bytes) {
	case 1:
		writeb(value, reg);
		break;
	case 2:
		writew(value, reg);
		break;
#ifdef CONFIG_64BIT
	case 8:
		writeq(value, reg);
		break;
#endif
	default:
		writel(value, reg);
	}
#ifdef CONFIG_ARM
	/* A write's bus error comes late. It is ours only while we hold the lock. */
	dsb(sy);
#endif
}

static u64 memory_read(const void *cell, u8 bytes)
{
	switch (bytes) {
	case 1:
		return READ_ONCE(*(const u8 *)cell);
	case 2:
		return READ_ONCE(*(const u16 *)cell);
	case 4:
		return READ_ONCE(*(const u32 *)cell);
	default:
		return READ_ONCE(*(const u64 *)cell);
	}
}

static void memory_write(void *cell, u8 bytes, u64 value)
{
	switch (bytes) {
	case 1:
		WRITE_ONCE(*(u8 *)cell, value);
		break;
	case 2:
		WRITE_ONCE(*(u16 *)cell, value);
		break;
	case 4:
		WRITE_ONCE(*(u32 *)cell, value);
		break;
	default:
		WRITE_ONCE(*(u64 *)cell, value);
	}
}

/* Tells fault.c whose a bus error would be. Returns whether the access may go. */
static bool begin_access(struct pioctl_bank *bank, u64 offset, u8 bytes, u32 flags)
{
	if (READ_ONCE(bank->failed))
		return false;
	bank->failure.access = (struct pioctl_fault){ offset, bytes, flags };
	bank->failure.in_access = true;
	barrier();
	return true;
}

/* Returns whether it went well. */
static bool end_access(struct pioctl_bank *bank)
{
	barrier();
	bank->failure.in_access = false;
	return !READ_ONCE(bank->failed);
}

u64 pioctl_load(struct pioctl_bank *bank, u64 offset, u8 bytes)
{
	u64 value;

	lockdep_assert_held(&bank->lock);
	if (bank->sim)
		return pioctl_sim_load(bank->sim, offset);
	if (bank->memory)
		return memory_read(bank->memory + offset, bytes);

	if (!begin_access(bank, offset, bytes, 0))
		return 0;
	value = hardware_read(bank->regs + offset, bytes);
	return end_access(bank) ? value : 0;
}

void pioctl_store(struct pioctl_bank *bank, u64 offset, u8 bytes, u64 value)
{
	lockdep_assert_held(&bank->lock);
	if (bank->sim) {
		pioctl_sim_store(bank->sim, offset, value);
	} else if (bank->memory) {
		memory_write(bank->memory + offset, bytes, value);
	} else {
		if (!begin_access(bank, offset, bytes, PIOCTL_FAULT_WRITE))
			return;
		hardware_write(bank->regs + offset, bytes, value);
		if (!end_access(bank))
			return;
	}

	if (offset == bank->irq.enable)
		bank->irq.written = value;
	if (bank->pio.width)
		pioctl_pio_note_store(bank, offset, value);
}

static int status_of(const struct pioctl_bank *bank)
{
	int state = pioctl_state(bank);

	if (!state)
		return PIOCTL_OK;
	return state == -ENODEV ? PIOCTL_GONE : PIOCTL_IO_ERROR;
}

/* batch.c pairs these two calls, where sparse cannot follow. */
static int bus_lock(void *context)
{
	struct caller *caller = context;
	struct pioctl_bank *bank = caller->bank;
	int status;

	pioctl_hold(bank, &caller->irq_flags);
	status = status_of(bank);
	if (status) {
		pioctl_unlock(bank, caller->irq_flags);
		return status;
	}
	__release(&bank->lock);
	return PIOCTL_OK;
}

static void bus_unlock(void *context)
{
	struct caller *caller = context;

	__acquire(&caller->bank->lock);
	pioctl_unlock(caller->bank, caller->irq_flags);
}

static int bus_read(void *context, u64 offset, u8 bytes, u64 *value)
{
	struct pioctl_bank *bank = ((struct caller *)context)->bank;

	*value = pioctl_load(bank, offset, bytes);
	return status_of(bank);
}

static int bus_write(void *context, u64 offset, u8 bytes, u64 value)
{
	struct pioctl_bank *bank = ((struct caller *)context)->bank;

	pioctl_store(bank, offset, bytes, value);
	return status_of(bank);
}

static int bus_sleep(void *context, u32 us)
{
	struct pioctl_bank *bank = ((struct caller *)context)->bank;
	ktime_t length = ns_to_ktime((u64)us * NSEC_PER_USEC);
	long result;

	result = wait_event_interruptible_hrtimeout(bank->wait,
						    pioctl_state(bank), length);
	if (result == -ETIME)
		return PIOCTL_OK;
	return result ? PIOCTL_INTERRUPTED : status_of(bank);
}

static u64 bus_now_ns(void *context)
{
	return ktime_get_ns();
}

static const struct pioctl_bus bus = {
	.lock = bus_lock,
	.unlock = bus_unlock,
	.read = bus_read,
	.write = bus_write,
	.sleep = bus_sleep,
	.now_ns = bus_now_ns,
};

/* Returns 0 or a negative errno. */
int pioctl_run(struct pioctl_bank *bank, const struct pioctl_limits *limits,
	       struct pioctl_batch *batch, struct pioctl_op *ops)
{
	struct caller caller = { .bank = bank };

	return pioctl_errno(pioctl_run_batch(limits, &bus, &caller, batch, ops));
}
