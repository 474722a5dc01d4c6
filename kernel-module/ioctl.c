// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Moves each command's struct in from user space and back out. */
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "lock.h"

static int ioctl_info(struct pioctl_bank *bank, void __user *arg)
{
	if (READ_ONCE(bank->gone))
		return -ENODEV;
	return copy_to_user(arg, &bank->info, sizeof(bank->info)) ? -EFAULT : 0;
}

static int ioctl_single(struct pioctl_file *file, u8 code, void __user *arg)
{
	struct pioctl_batch batch = { .count = 1 };
	struct pioctl_op op;
	int err;

	if (copy_from_user(&op, arg, sizeof(op)))
		return -EFAULT;
	if (op.code != code)
		return -EINVAL;

	err = pioctl_run(file->bank, &file->limits, &batch, &op);
	if (err || code == PIOCTL_OP_WRITE)
		return err;
	return copy_to_user(arg, &op, sizeof(op)) ? -EFAULT : 0;
}

static int run_user_ops(struct pioctl_bank *bank,
			const struct pioctl_limits *limits,
			struct pioctl_batch *batch, void __user *user_ops)
{
	size_t size = batch->count * sizeof(struct pioctl_op);
	struct pioctl_op *ops = vmemdup_user(user_ops, size);
	int err;

	if (IS_ERR(ops))
		return PTR_ERR(ops);

	err = pioctl_run(bank, limits, batch, ops);
	if (copy_to_user(user_ops, ops, size))
		err = -EFAULT;
	kvfree(ops);
	return err;
}

static int ioctl_batch(struct pioctl_file *file, bool may_write, void __user *arg)
{
	struct pioctl_limits limits = file->limits;
	struct pioctl_batch batch;
	int err;

	if (copy_from_user(&batch, arg, sizeof(batch)))
		return -EFAULT;

	limits.writable &= may_write;
	batch.completed = 0;
	batch.failed = 0;
	batch.status = pioctl_check_header(&batch);
	if (batch.status)
		err = pioctl_errno(batch.status);
	else
		err = run_user_ops(file->bank, &limits, &batch,
				   arg + sizeof(batch));

	return copy_to_user(arg, &batch, sizeof(batch)) ? -EFAULT : err;
}

static int ioctl_pio_info(struct pioctl_bank *bank, void __user *arg)
{
	struct pioctl_pio_info info;
	unsigned long flags;

	if (!(bank->info.capabilities & PIOCTL_CAP_PIO))
		return -EOPNOTSUPP;
	pioctl_hold(bank, &flags);
	info = bank->pio;
	if (pioctl_unlock(bank, flags) == -ENODEV)
		return -ENODEV;
	return copy_to_user(arg, &info, sizeof(info)) ? -EFAULT : 0;
}

static int ioctl_fault(struct pioctl_bank *bank, void __user *arg)
{
	struct pioctl_fault fault = {};
	unsigned long flags;

	pioctl_hold(bank, &flags);
	if (bank->failed)
		fault = bank->failure.access;
	pioctl_unlock(bank, flags);
	return copy_to_user(arg, &fault, sizeof(fault)) ? -EFAULT : 0;
}

static int ioctl_port_info(struct pioctl_bank *bank, void __user *arg)
{
	struct pioctl_port_info info;
	unsigned long flags;

	if (!pioctl_is_axi(bank))
		return -EOPNOTSUPP;
	if (copy_from_user(&info, arg, sizeof(info)))
		return -EFAULT;
	if (info.channel > 1)
		return -EINVAL;
	info.reset_direction =
		pioctl_bits_of(info.channel, bank->axi.reset_direction);
	pioctl_hold(bank, &flags);
	info.pio = *pioctl_port(bank, info.channel);
	if (pioctl_unlock(bank, flags) == -ENODEV)
		return -ENODEV;
	return copy_to_user(arg, &info, sizeof(info)) ? -EFAULT : 0;
}

/* Serves both structs: the channel of one is the reserved field of the other. */
static int ioctl_update(struct pioctl_file *file, u32 capability, void __user *arg)
{
	struct pioctl_bank *bank = file->bank;
	struct pioctl_port_update update;
	unsigned long flags;
	int err;

	if (!(bank->info.capabilities & capability))
		return -EOPNOTSUPP;
	if (copy_from_user(&update, arg, sizeof(update)))
		return -EFAULT;
	if (update.channel > !!bank->axi.second.width)
		return -EINVAL;
	if (pioctl_port(bank, update.channel)->mode == PIOCTL_MODE_INPUT)
		return -EOPNOTSUPP;
	if ((update.clear | update.flip) & ~pioctl_port_mask(bank, update.channel))
		return -EOVERFLOW;
	if (!file->limits.readable || !file->limits.writable)
		return -EBADF;

	if (pioctl_lock(bank, &flags))
		return pioctl_state(bank);
	update.old = pioctl_pio_update(bank, update.channel, update.clear,
				       update.flip);
	err = pioctl_unlock(bank, flags);
	if (err)
		return err;
	return copy_to_user(arg, &update, sizeof(update)) ? -EFAULT : 0;
}

static int ioctl_subscribe(struct pioctl_file *file, void __user *arg)
{
	u32 known = file->bank->axi.second.width ? PIOCTL_SUBSCRIBE_SECOND : 0;
	struct pioctl_subscription subscription;

	if (!(file->bank->info.capabilities & PIOCTL_CAP_EVENTS))
		return -EOPNOTSUPP;
	if (copy_from_user(&subscription, arg, sizeof(subscription)))
		return -EFAULT;
	if (subscription.flags & ~known || !subscription.mask)
		return -EINVAL;
	/* A subscription makes the driver write the enable and acknowledge registers. */
	if (!file->limits.readable || !file->limits.writable)
		return -EBADF;
	return pioctl_subscribe(file, pioctl_pins_of(!!subscription.flags,
						     subscription.mask));
}

static int ioctl_events(struct pioctl_file *file, void __user *arg)
{
	struct pioctl_events *events = kzalloc(sizeof(*events), GFP_KERNEL);
	int err = events ? pioctl_take_events(file, events) : -ENOMEM;

	if (!err && copy_to_user(arg, events, sizeof(*events)))
		err = -EFAULT;
	kfree(events);
	return err;
}

long pioctl_ioctl(struct file *filp, unsigned int command, unsigned long arg)
{
	struct pioctl_file *file = filp->private_data;
	void __user *user = (void __user *)arg;

	switch (command) {
	case PIOCTL_IOC_INFO:
		return ioctl_info(file->bank, user);
	case PIOCTL_IOC_READ:
		return ioctl_single(file, PIOCTL_OP_READ, user);
	case PIOCTL_IOC_WRITE:
		return ioctl_single(file, PIOCTL_OP_WRITE, user);
	case PIOCTL_IOC_MODIFY:
		return ioctl_single(file, PIOCTL_OP_MODIFY, user);
	case PIOCTL_IOC_BATCH:
		return ioctl_batch(file, true, user);
	case PIOCTL_IOC_READ_BATCH:
		return ioctl_batch(file, false, user);
	case PIOCTL_IOC_PIO_INFO:
		return ioctl_pio_info(file->bank, user);
	case PIOCTL_IOC_PIO_UPDATE:
		return ioctl_update(file, PIOCTL_CAP_PIO, user);
	case PIOCTL_IOC_PORT_INFO:
		return ioctl_port_info(file->bank, user);
	case PIOCTL_IOC_PORT_UPDATE:
		return ioctl_update(file, PIOCTL_CAP_AXI_GPIO, user);
	case PIOCTL_IOC_SUBSCRIBE:
		return ioctl_subscribe(file, user);
	case PIOCTL_IOC_EVENTS:
		return ioctl_events(file, user);
	case PIOCTL_IOC_FAULT:
		return ioctl_fault(file->bank, user);
	default:
		return -ENOTTY;
	}
}
