// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Outlives a bus error. Linux takes one for a bug and ends the task where it
 * stands, which here is with the bank's lock held and interrupts off. It calls
 * the die notifiers first, in that context, and one of them may let it go on.
 */
#include <linux/kdebug.h>
#include <linux/notifier.h>
#include <linux/preempt.h>
#include <linux/ptrace.h>
#include <linux/sched.h>

#include "lock.h"

DEFINE_PER_CPU(struct pioctl_bank *, pioctl_held);

enum abort {
	ABORT_OTHER,
	/* The instruction that made the access has not run. */
	ABORT_PRECISE,
	/* It has, and the CPU has moved on. */
	ABORT_IMPRECISE,
};

#if defined(CONFIG_ARM)
/* The codes are those of the fault status register. */
static enum abort kind_of_abort(unsigned long fsr)
{
	bool is_long = IS_ENABLED(CONFIG_ARM_LPAE);
	unsigned int code = fsr & (is_long ? 0x3f : 0x40f);

	if (code == (is_long ? 0x10 : 0x008))
		return ABORT_PRECISE;
	return code == (is_long ? 0x11 : 0x406) ? ABORT_IMPRECISE : ABORT_OTHER;
}

static void skip_instruction(struct pt_regs *regs)
{
	bool is_short = thumb_mode(regs) && *(u16 *)regs->ARM_pc < 0xe800;

	regs->ARM_pc += is_short ? 2 : 4;
}
#elif defined(CONFIG_ARM64)
#include <asm/esr.h>

/* An imprecise one is an SError, on which Linux panics without asking. */
static enum abort kind_of_abort(unsigned long esr)
{
	bool is_external = ESR_ELx_EC(esr) == ESR_ELx_EC_DABT_CUR &&
			   (esr & ESR_ELx_FSC) == ESR_ELx_FSC_EXTABT;

	return is_external ? ABORT_PRECISE : ABORT_OTHER;
}

static void skip_instruction(struct pt_regs *regs)
{
	regs->pc += 4;
}
#else
static enum abort kind_of_abort(unsigned long code)
{
	return ABORT_OTHER;
}

static void skip_instruction(struct pt_regs *regs)
{
}
#endif

/*
 * Whatever its notifiers say, die() panics in an interrupt, where it has no
 * task to end. None is to be ended, so the marks of that context are put aside
 * until the lock is dropped. Interrupts are off for all of that time.
 */
static void hide_context(struct pioctl_failure *failure)
{
	int marks = preempt_count() & (HARDIRQ_MASK | SOFTIRQ_MASK);

	failure->preempt_count += marks;
	__preempt_count_sub(marks);
#ifdef CONFIG_PREEMPT_RT
	failure->softirq_count += current->softirq_disable_cnt;
	current->softirq_disable_cnt = 0;
#endif
}

void pioctl_restore_context(struct pioctl_failure *failure)
{
	__preempt_count_add(failure->preempt_count);
	failure->preempt_count = 0;
#ifdef CONFIG_PREEMPT_RT
	current->softirq_disable_cnt += failure->softirq_count;
	failure->softirq_count = 0;
#endif
}

static void mark_failed(struct pioctl_bank *bank, bool is_exact)
{
	if (bank->failed)
		return;
	bank->failure.access.flags |= is_exact ? 0 : PIOCTL_FAULT_IMPRECISE;
	WRITE_ONCE(bank->failed, true);
	schedule_work(&bank->failure.announce);
}

static int on_die(struct notifier_block *block, unsigned long event, void *data)
{
	struct pioctl_bank *bank = raw_cpu_read(pioctl_held);
	struct die_args *args = data;
	enum abort kind;

	if (event != DIE_OOPS || !bank)
		return NOTIFY_DONE;

	kind = kind_of_abort(args->err);
	if (kind == ABORT_PRECISE && bank->failure.in_access)
		skip_instruction(args->regs);
	else if (kind != ABORT_IMPRECISE || !bank->failure.access.bytes)
		goto let_it_die;

	mark_failed(bank, kind == ABORT_PRECISE);
	hide_context(&bank->failure);
	return NOTIFY_STOP;

let_it_die:
	/* The task is lost, but the locks need not be. */
	for (; bank; bank = raw_cpu_read(pioctl_held)) {
		mark_failed(bank, bank->failure.in_access);
		raw_cpu_write(pioctl_held, bank->failure.outer);
		__acquire(&bank->lock);
		raw_spin_unlock(&bank->lock);
	}
	return NOTIFY_DONE;
}

/* What cannot be done where the error struck. */
void pioctl_announce_failure(struct work_struct *work)
{
	struct pioctl_bank *bank =
		container_of(work, struct pioctl_bank, failure.announce);
	const struct pioctl_fault *access = &bank->failure.access;
	unsigned long flags;

	pioctl_hold(bank, &flags);
	pioctl_irq_sync(bank);
	pioctl_unlock(bank, flags);
	wake_up_all(&bank->wait);

	dev_err(bank->dev.parent,
		"bus error on a %u-bit %s at 0x%llx%s; %s gives EIO until it is bound again\n",
		8 * access->bytes,
		access->flags & PIOCTL_FAULT_WRITE ? "write" : "read",
		bank->info.address + access->offset,
		access->flags & PIOCTL_FAULT_IMPRECISE ? ", or before it" : "",
		bank->info.name);
}

/* First, so that a debugger or a crash logger does not act on it. */
static struct notifier_block die_block = {
	.notifier_call = on_die,
	.priority = INT_MAX,
};

int pioctl_fault_init(void)
{
	return register_die_notifier(&die_block);
}

void pioctl_fault_exit(void)
{
	unregister_die_notifier(&die_block);
}
