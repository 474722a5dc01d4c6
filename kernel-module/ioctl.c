// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Moves each command's struct in from user space and back out. */
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "bank.h"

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

	err = pioctl_run(file, &batch, &op);
	if (err || code == PIOCTL_OP_WRITE)
		return err;
	return copy_to_user(arg, &op, sizeof(op)) ? -EFAULT : 0;
}

static int run_user_ops(struct pioctl_file *file, struct pioctl_batch *batch,
			void __user *user_ops)
{
	size_t size = batch->count * sizeof(struct pioctl_op);
	struct pioctl_op *ops = vmemdup_user(user_ops, size);
	int err;

	if (IS_ERR(ops))
		return PTR_ERR(ops);

	err = pioctl_run(file, batch, ops);
	if (copy_to_user(user_ops, ops, size))
		err = -EFAULT;
	kvfree(ops);
	return err;
}

static int ioctl_batch(struct pioctl_file *file, void __user *arg)
{
	struct pioctl_batch batch;
	int err;

	if (copy_from_user(&batch, arg, sizeof(batch)))
		return -EFAULT;

	batch.completed = 0;
	batch.failed = 0;
	batch.status = pioctl_check_header(&batch);
	if (batch.status)
		err = pioctl_errno(batch.status);
	else
		err = run_user_ops(file, &batch, arg + sizeof(batch));

	return copy_to_user(arg, &batch, sizeof(batch)) ? -EFAULT : err;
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
		return ioctl_batch(file, user);
	default:
		return -ENOTTY;
	}
}
