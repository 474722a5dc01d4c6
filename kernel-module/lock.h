/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The bank's lock. It is raw, with interrupts off, because GPIO consumers take
 * it in any context. Nothing under it may sleep, wake a wait queue, allocate
 * or touch user memory.
 */
#ifndef PIOCTL_LOCK_H
#define PIOCTL_LOCK_H

#include <linux/percpu.h>

#include "bank.h"

/* The bank whose lock this CPU took last and still holds, for fault.c. */
DECLARE_PER_CPU(struct pioctl_bank *, pioctl_held);

/* Why the hardware may not be touched, as a negative errno; otherwise 0. */
static inline int pioctl_state(const struct pioctl_bank *bank)
{
	if (READ_ONCE(bank->gone))
		return -ENODEV;
	return READ_ONCE(bank->failed) ? -EIO : 0;
}

/* Takes the lock whatever the bank's state. */
static inline void pioctl_hold(struct pioctl_bank *bank, unsigned long *flags)
{
	raw_spin_lock_irqsave(&bank->lock, *flags);
	bank->failure.outer = __this_cpu_read(pioctl_held);
	__this_cpu_write(pioctl_held, bank);
}

/* Returns the bank's state, so -EIO if an access under this hold has failed. */
static inline int pioctl_unlock(struct pioctl_bank *bank, unsigned long flags)
{
	int state;

	__this_cpu_write(pioctl_held, bank->failure.outer);
	/* From here on, fault.c leaves this bank alone. */
	barrier();
	if (unlikely(bank->failed))
		pioctl_restore_context(&bank->failure);
	state = pioctl_state(bank);
	raw_spin_unlock_irqrestore(&bank->lock, flags);
	return state;
}

/*
 * Returns the bank's state, and holds the lock only if that is 0. Each result
 * is a constant, so that sparse can follow the lock.
 */
static inline int pioctl_lock(struct pioctl_bank *bank, unsigned long *flags)
{
	pioctl_hold(bank, flags);
	if (READ_ONCE(bank->gone)) {
		pioctl_unlock(bank, *flags);
		return -ENODEV;
	}
	if (READ_ONCE(bank->failed)) {
		pioctl_unlock(bank, *flags);
		return -EIO;
	}
	return 0;
}

#endif
