// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Applies device-tree overlays from configfs, for kernels that have no loader.
 *
 * Each folder under device-tree/overlays has the vendors' three files: dtbo,
 * path and status. configfs cannot fail a write to dtbo, nor an rmdir, so two
 * more tell the truth: "error" holds the last errno, and a write to "remove"
 * takes the overlay off or fails.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/configfs.h>
#include <linux/firmware.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "compat.h"

#define MAX_BLOB_SIZE SZ_1M

/**
 * struct overlay - one folder
 * @item: its place in configfs
 * @node: in the list of stranded overlays, once the folder is gone
 * @id: the kernel's handle while any of it is in the tree; otherwise 0
 * @error: the result of the last attempt to apply or remove it
 * @blob: what was applied
 * @size: its length
 * @path: the firmware name that it came from, if any
 */
struct overlay {
	struct config_item item;
	struct list_head node;
	int id;
	int error;
	void *blob;
	size_t size;
	char path[256];
};

/* Guards every struct overlay, and the list. */
static DEFINE_MUTEX(overlays_lock);
/* Overlays whose folders were removed while a later one was in the way. */
static LIST_HEAD(stranded);

static struct overlay *to_overlay(struct config_item *item)
{
	return container_of(item, struct overlay, item);
}

static void forget(struct overlay *overlay)
{
	kvfree(overlay->blob);
	overlay->blob = NULL;
	overlay->size = 0;
	overlay->path[0] = '\0';
	overlay->id = 0;
}

static int take_off(struct overlay *overlay)
{
	int err = overlay->id ? of_overlay_remove(&overlay->id) : 0;

	if (!overlay->id)
		forget(overlay);
	return err;
}

/* Removing one may free the way for another, so this starts again after each. */
static void retry_stranded(void)
{
	struct overlay *overlay;

again:
	list_for_each_entry(overlay, &stranded, node) {
		take_off(overlay);
		if (!overlay->id) {
			list_del(&overlay->node);
			kfree(overlay);
			goto again;
		}
	}
}

static int apply(struct overlay *overlay, const void *blob, size_t size)
{
	int err;

	if (overlay->id)
		return -EBUSY;
	/* The kernel reads a blob's header before it checks the size. */
	if (size < 40 || size > MAX_BLOB_SIZE)
		return -EINVAL;

	overlay->blob = kvmalloc(size, GFP_KERNEL);
	if (!overlay->blob)
		return -ENOMEM;
	memcpy(overlay->blob, blob, size);
	overlay->size = size;

	err = pioctl_overlay_apply(overlay->blob, size, &overlay->id);
	/*
	 * A failed overlay may be partly in the tree, so it must be removed. That
	 * can fail for one that never went in, and no retry would do better.
	 */
	if (err) {
		take_off(overlay);
		forget(overlay);
	}
	return err;
}

static ssize_t overlay_dtbo_write(struct config_item *item, const void *blob,
				  size_t size)
{
	struct overlay *overlay = to_overlay(item);
	int err;

	mutex_lock(&overlays_lock);
	err = apply(overlay, blob, size);
	overlay->error = err;
	mutex_unlock(&overlays_lock);
	return err ?: (ssize_t)size;
}

/* configfs asks first for the size, with no buffer. */
static ssize_t overlay_dtbo_read(struct config_item *item, void *buffer,
				 size_t room)
{
	struct overlay *overlay = to_overlay(item);
	size_t size;

	mutex_lock(&overlays_lock);
	size = buffer ? min(room, overlay->size) : overlay->size;
	if (buffer && size)
		memcpy(buffer, overlay->blob, size);
	mutex_unlock(&overlays_lock);
	return size;
}

static ssize_t overlay_path_store(struct config_item *item, const char *text,
				  size_t count)
{
	struct overlay *overlay = to_overlay(item);
	const struct firmware *firmware;
	char name[sizeof(overlay->path)];
	int err;

	if (strscpy(name, text, sizeof(name)) < 0)
		return -ENAMETOOLONG;
	name[strcspn(name, "\n")] = '\0';
	err = request_firmware_direct(&firmware, name, NULL);

	mutex_lock(&overlays_lock);
	if (!err) {
		err = apply(overlay, firmware->data, firmware->size);
		release_firmware(firmware);
	}
	if (!err)
		memcpy(overlay->path, name, sizeof(name));
	overlay->error = err;
	mutex_unlock(&overlays_lock);
	return err ?: (ssize_t)count;
}

static ssize_t overlay_path_show(struct config_item *item, char *page)
{
	ssize_t length;

	mutex_lock(&overlays_lock);
	length = sprintf(page, "%s\n", to_overlay(item)->path);
	mutex_unlock(&overlays_lock);
	return length;
}

static ssize_t overlay_status_show(struct config_item *item, char *page)
{
	return sprintf(page, "%s\n",
		       READ_ONCE(to_overlay(item)->id) ? "applied" : "unapplied");
}

static ssize_t overlay_error_show(struct config_item *item, char *page)
{
	return sprintf(page, "%d\n", -READ_ONCE(to_overlay(item)->error));
}

static ssize_t overlay_remove_store(struct config_item *item, const char *text,
				    size_t count)
{
	struct overlay *overlay = to_overlay(item);
	int err;

	if (!sysfs_streq(text, "1"))
		return -EINVAL;

	mutex_lock(&overlays_lock);
	err = take_off(overlay);
	overlay->error = err;
	retry_stranded();
	mutex_unlock(&overlays_lock);
	return err ?: (ssize_t)count;
}

CONFIGFS_BIN_ATTR(overlay_, dtbo, NULL, MAX_BLOB_SIZE);
CONFIGFS_ATTR(overlay_, path);
CONFIGFS_ATTR_RO(overlay_, status);
CONFIGFS_ATTR_RO(overlay_, error);
CONFIGFS_ATTR_WO(overlay_, remove);

static struct configfs_bin_attribute *overlay_bin_attrs[] = { &overlay_attr_dtbo,
							      NULL };

static struct configfs_attribute *overlay_attrs[] = {
	&overlay_attr_path,
	&overlay_attr_status,
	&overlay_attr_error,
	&overlay_attr_remove,
	NULL,
};

static void overlay_release(struct config_item *item)
{
	mutex_lock(&overlays_lock);
	list_add(&to_overlay(item)->node, &stranded);
	retry_stranded();
	mutex_unlock(&overlays_lock);
}

static struct configfs_item_operations overlay_ops = {
	.release = overlay_release,
};

static const struct config_item_type overlay_type = {
	.ct_owner = THIS_MODULE,
	.ct_item_ops = &overlay_ops,
	.ct_attrs = overlay_attrs,
	.ct_bin_attrs = overlay_bin_attrs,
};

static struct config_item *make_overlay(struct config_group *group,
					const char *name)
{
	struct overlay *overlay = kzalloc(sizeof(*overlay), GFP_KERNEL);

	if (!overlay)
		return ERR_PTR(-ENOMEM);
	config_item_init_type_name(&overlay->item, name, &overlay_type);
	return &overlay->item;
}

static struct configfs_group_operations overlays_ops = {
	.make_item = make_overlay,
};

static const struct config_item_type overlays_type = {
	.ct_owner = THIS_MODULE,
	.ct_group_ops = &overlays_ops,
};

static const struct config_item_type top_type = {
	.ct_owner = THIS_MODULE,
};

static struct configfs_subsystem top;
static struct config_group overlays;

static int __init loader_init(void)
{
	int err;

	config_group_init_type_name(&top.su_group, "device-tree", &top_type);
	config_group_init_type_name(&overlays, "overlays", &overlays_type);
	configfs_add_default_group(&overlays, &top.su_group);
	mutex_init(&top.su_mutex);

	err = configfs_register_subsystem(&top);
	if (err == -EEXIST)
		pr_err("this kernel already has an overlay loader; use that one\n");
	return err;
}
module_init(loader_init);

static void __exit loader_exit(void)
{
	struct overlay *overlay, *next;

	configfs_unregister_subsystem(&top);
	retry_stranded();
	list_for_each_entry_safe(overlay, next, &stranded, node) {
		pr_warn("overlay %d stays: a later one is in the way\n",
			overlay->id);
		kvfree(overlay->blob);
		kfree(overlay);
	}
}
module_exit(loader_exit);

MODULE_DESCRIPTION("Applies device-tree overlays from configfs");
MODULE_LICENSE("Dual MIT/GPL");
