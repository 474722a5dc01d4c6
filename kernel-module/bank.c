// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A bank's lifetime, and its node under /dev/pioctl. */
#include <linux/idr.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "compat.h"
#include "lock.h"

#define MINOR_COUNT (MINORMASK + 1)

static dev_t first_devt;
static DEFINE_IDA(minors);

static char *pioctl_devnode(DEVNODE_CONST struct device *dev, umode_t *mode)
{
	return kasprintf(GFP_KERNEL, "pioctl/%s", dev_name(dev));
}

static struct class pioctl_class = {
	.name = "pioctl",
	.devnode = pioctl_devnode,
};

static void bank_release(struct device *dev)
{
	struct pioctl_bank *bank = container_of(dev, struct pioctl_bank, dev);

	if (dev->devt)
		ida_free(&minors, MINOR(dev->devt));
	mutex_destroy(&bank->files_lock);
	vfree(bank->memory);
	kfree(bank);
}

static void bank_put(void *data)
{
	struct pioctl_bank *bank = data;

	cancel_work_sync(&bank->irq.again);
	flush_work(&bank->failure.announce);
	put_device(&bank->dev);
}

struct pioctl_bank *devm_pioctl_bank_alloc(struct device *parent)
{
	struct pioctl_bank *bank = kzalloc(sizeof(*bank), GFP_KERNEL);

	if (!bank)
		return NULL;

	raw_spin_lock_init(&bank->lock);
	init_waitqueue_head(&bank->wait);
	mutex_init(&bank->files_lock);
	INIT_LIST_HEAD(&bank->files);
	INIT_LIST_HEAD(&bank->irq.readers);
	INIT_WORK(&bank->irq.again, pioctl_irq_again);
	INIT_WORK(&bank->failure.announce, pioctl_announce_failure);
	bank->irq.enable = PIOCTL_NO_REGISTER;
	cdev_init(&bank->cdev, &pioctl_fops);
	bank->cdev.owner = THIS_MODULE;

	device_initialize(&bank->dev);
	bank->dev.class = &pioctl_class;
	bank->dev.parent = parent;
	bank->dev.release = bank_release;

	return devm_add_action_or_reset(parent, bank_put, bank) ? NULL : bank;
}

/* After this, no file and no mapping can reach the hardware. */
static void bank_remove(void *data)
{
	struct pioctl_bank *bank = data;
	unsigned long flags;

	pioctl_hold(bank, &flags);
	WRITE_ONCE(bank->gone, true);
	pioctl_irq_sync(bank);
	pioctl_unlock(bank, flags);
	/* A handler that is under way has interrupts off, and may use the GPIO chip. */
	if (bank->info.capabilities & PIOCTL_CAP_EVENTS)
		synchronize_rcu();

	wake_up_all(&bank->wait);
	pioctl_revoke_mappings(bank);
}

static void bank_unlist(void *data)
{
	struct pioctl_bank *bank = data;

	cdev_device_del(&bank->cdev, &bank->dev);
}

bool pioctl_name_is_taken(const char *name)
{
	struct device *other = class_find_device_by_name(&pioctl_class, name);

	put_device(other);
	return other;
}

/* Call this last in a probe, so that it is undone first. */
int devm_pioctl_bank_add(struct pioctl_bank *bank)
{
	struct device *parent = bank->dev.parent;
	int minor, err;

	/* A GPIO consumer may be listening already, even if the rest fails. */
	err = devm_add_action_or_reset(parent, bank_remove, bank);
	if (err)
		return err;
	if (pioctl_name_is_taken(bank->info.name))
		return dev_err_probe(parent, -EEXIST,
				     "the name %s is taken; set another label\n",
				     bank->info.name);

	minor = ida_alloc_max(&minors, MINOR_COUNT - 1, GFP_KERNEL);
	if (minor < 0)
		return minor;
	bank->dev.devt = MKDEV(MAJOR(first_devt), minor);

	err = dev_set_name(&bank->dev, "%s", bank->info.name);
	if (err)
		return err;
	err = cdev_device_add(&bank->cdev, &bank->dev);
	if (err)
		return err;
	return devm_add_action_or_reset(parent, bank_unlist, bank);
}

int pioctl_class_init(void)
{
	int err = alloc_chrdev_region(&first_devt, 0, MINOR_COUNT, "pioctl");

	if (err)
		return err;
	err = class_register(&pioctl_class);
	if (err)
		unregister_chrdev_region(first_devt, MINOR_COUNT);
	return err;
}

void pioctl_class_exit(void)
{
	class_unregister(&pioctl_class);
	unregister_chrdev_region(first_devt, MINOR_COUNT);
	ida_destroy(&minors);
}
