// SPDX-License-Identifier: GPL-2.0 OR MIT
/* open, close, and the bank as a byte stream for dd and od. */
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "bank.h"

static int pioctl_open(struct inode *inode, struct file *filp)
{
	struct pioctl_bank *bank =
		container_of(inode->i_cdev, struct pioctl_bank, cdev);
	struct pioctl_file *file;

	if (READ_ONCE(bank->gone))
		return -ENODEV;
	if (filp->f_mode & FMODE_WRITE &&
	    !(bank->info.capabilities & PIOCTL_CAP_WRITE))
		return -EROFS;

	file = kzalloc(sizeof(*file), GFP_KERNEL);
	if (!file)
		return -ENOMEM;

	/* The open cdev holds a reference to bank->dev until after release. */
	file->bank = bank;
	file->mapping = filp->f_mapping;
	file->limits.size = bank->info.size;
	file->limits.widths = bank->info.widths;
	file->limits.readable = filp->f_mode & FMODE_READ;
	file->limits.writable = filp->f_mode & FMODE_WRITE;
	filp->private_data = file;

	mutex_lock(&bank->files_lock);
	list_add(&file->node, &bank->files);
	mutex_unlock(&bank->files_lock);
	return 0;
}

static int pioctl_release(struct inode *inode, struct file *filp)
{
	struct pioctl_file *file = filp->private_data;

	pioctl_unsubscribe(file);
	mutex_lock(&file->bank->files_lock);
	list_del(&file->node);
	mutex_unlock(&file->bank->files_lock);
	kfree(file);
	return 0;
}

static bool stream_is_aligned(const struct pioctl_file *file, loff_t pos,
			      size_t count)
{
	return IS_ALIGNED(pos | count, pioctl_word_bytes(file->bank));
}

/* Streams are little-endian, so a narrow value is the start of a wide one. */
static int stream_one(struct pioctl_file *file, u8 code, loff_t pos,
		      char __user *buffer)
{
	struct pioctl_batch batch = { .count = 1 };
	struct pioctl_op op = {
		.code = code,
		.bytes = pioctl_word_bytes(file->bank),
		.offset = pos,
	};
	__le64 word = 0;
	int err;

	if (code == PIOCTL_OP_WRITE && copy_from_user(&word, buffer, op.bytes))
		return -EFAULT;
	op.value = le64_to_cpu(word);

	err = pioctl_run(file->bank, &file->limits, &batch, &op);
	if (err || code == PIOCTL_OP_WRITE)
		return err;

	word = cpu_to_le64(op.value);
	return copy_to_user(buffer, &word, op.bytes) ? -EFAULT : 0;
}

static ssize_t stream(struct pioctl_file *file, u8 code, char __user *buffer,
		      size_t count, loff_t *pos)
{
	size_t done = 0;
	int err = 0;

	while (done < count && !fatal_signal_pending(current)) {
		err = stream_one(file, code, *pos + done, buffer + done);
		if (err)
			break;
		done += pioctl_word_bytes(file->bank);
		cond_resched();
	}
	*pos += done;
	return done ? (ssize_t)done : err;
}

static ssize_t pioctl_read(struct file *filp, char __user *buffer, size_t count,
			   loff_t *pos)
{
	struct pioctl_file *file = filp->private_data;
	u64 end = round_down(file->limits.size, pioctl_word_bytes(file->bank));

	if (*pos >= end)
		return 0;
	if (!stream_is_aligned(file, *pos, count))
		return -EINVAL;
	count = min_t(u64, count, end - *pos);
	return stream(file, PIOCTL_OP_READ, buffer, count, pos);
}

static ssize_t pioctl_write(struct file *filp, const char __user *buffer,
			    size_t count, loff_t *pos)
{
	struct pioctl_file *file = filp->private_data;

	if (!stream_is_aligned(file, *pos, count))
		return -EINVAL;
	if (*pos > file->limits.size || count > file->limits.size - *pos)
		return -ENOSPC;
	return stream(file, PIOCTL_OP_WRITE, (char __user *)buffer, count, pos);
}

static loff_t pioctl_llseek(struct file *filp, loff_t offset, int whence)
{
	struct pioctl_file *file = filp->private_data;

	return fixed_size_llseek(filp, offset, whence, file->limits.size);
}

const struct file_operations pioctl_fops = {
	.owner = THIS_MODULE,
	.open = pioctl_open,
	.release = pioctl_release,
	.read = pioctl_read,
	.write = pioctl_write,
	.llseek = pioctl_llseek,
	.unlocked_ioctl = pioctl_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.poll = pioctl_poll,
	.mmap = pioctl_mmap,
};
