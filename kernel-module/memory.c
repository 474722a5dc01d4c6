// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Turns the "banks" parameter into platform devices. They carry the properties
 * of a device-tree node, so they probe and unbind as hardware does.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/property.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "bank.h"

#define MAX_BANKS 32
#define MAX_SIZE SZ_16M
#define MAX_PROPERTIES 16

static char *banks[MAX_BANKS];
static int bank_count;
module_param_array(banks, charp, &bank_count, 0444);
MODULE_PARM_DESC(banks, "memory-backed banks: NAME:SIZE[:OPTION...],...");

static struct platform_device *devices[MAX_BANKS];

/* One more entry than can be used, because an empty one ends the list. */
struct description {
	struct property_entry properties[MAX_PROPERTIES + 1];
	unsigned int count;
};

static int add_property(struct description *bank, struct property_entry entry)
{
	if (bank->count == MAX_PROPERTIES)
		return -E2BIG;
	bank->properties[bank->count++] = entry;
	return 0;
}

enum option_type {
	OPTION_FLAG,
	OPTION_NUMBER,
	OPTION_WORD
};

static const struct option {
	const char *name;
	const char *property;
	enum option_type type;
} options[] = {
	{ "ro", "read-only", OPTION_FLAG },
	{ "pio", "pioctl,port-mode", OPTION_WORD },
	{ "width", "ngpios", OPTION_NUMBER },
	{ "reset", "pioctl,reset-value", OPTION_NUMBER },
	{ "set-clear", "pioctl,set-clear", OPTION_FLAG },
	{ "edge", "pioctl,edge-capture", OPTION_WORD },
	{ "bit-clearing", "pioctl,bit-clearing", OPTION_FLAG },
	{ "irq", "pioctl,irq-type", OPTION_WORD },
	{ "gpio-width", "xlnx,gpio-width", OPTION_NUMBER },
	{ "gpio2-width", "xlnx,gpio2-width", OPTION_NUMBER },
	{ "is-dual", "xlnx,is-dual", OPTION_NUMBER },
	{ "all-inputs", "xlnx,all-inputs", OPTION_NUMBER },
	{ "all-inputs-2", "xlnx,all-inputs-2", OPTION_NUMBER },
	{ "all-outputs", "xlnx,all-outputs", OPTION_NUMBER },
	{ "all-outputs-2", "xlnx,all-outputs-2", OPTION_NUMBER },
	{ "dout-default", "xlnx,dout-default", OPTION_NUMBER },
	{ "dout-default-2", "xlnx,dout-default-2", OPTION_NUMBER },
	{ "interrupt-present", "xlnx,interrupt-present", OPTION_NUMBER },
};

/* @text is NAME or NAME=VALUE. */
static int add_option(struct description *bank, char *text)
{
	const char *name = strsep(&text, "=");
	const struct option *option;
	u32 number;

	for (option = options; strcmp(option->name, name); option++)
		if (option == &options[ARRAY_SIZE(options) - 1])
			return -EINVAL;

	if (option->type == OPTION_FLAG && !text)
		return add_property(bank, PROPERTY_ENTRY_BOOL(option->property));
	if (option->type == OPTION_WORD && text)
		return add_property(
			bank, PROPERTY_ENTRY_STRING(option->property, text));
	if (option->type == OPTION_NUMBER && text && !kstrtou32(text, 0, &number))
		return add_property(bank, PROPERTY_ENTRY_U32(option->property,
							     number));
	return -EINVAL;
}

/* @bank points into @text afterwards. */
static int describe(struct description *bank, char *text)
{
	const char *name = strsep(&text, ":");
	const char *size_text = strsep(&text, ":");
	int err = 0;
	u32 size;

	if (!size_text || kstrtou32(size_text, 0, &size) || !size ||
	    size > MAX_SIZE)
		return -EINVAL;

	add_property(bank, PROPERTY_ENTRY_STRING("label", name));
	add_property(bank, PROPERTY_ENTRY_U32("size", size));
	while (text && !err)
		err = add_option(bank, strsep(&text, ":"));
	return err;
}

static int add_device(int index, const struct description *bank)
{
	const struct platform_device_info info = {
		.name = PIOCTL_MEMORY_DEVICE,
		.id = index,
		.properties = bank->properties,
	};
	struct platform_device *pdev = platform_device_register_full(&info);

	if (IS_ERR(pdev))
		return PTR_ERR(pdev);
	devices[index] = pdev;

	/* The probe has run by now, and has logged its reason if it failed. */
	return pdev->dev.driver ? 0 : -EINVAL;
}

static int add_bank(int index)
{
	char *text = kstrdup(banks[index], GFP_KERNEL);
	struct description bank = {};
	int err;

	if (!text)
		return -ENOMEM;

	err = describe(&bank, text);
	if (err)
		pr_err("banks=%s: expected NAME:SIZE[:OPTION...], of at most 16 MiB\n",
		       banks[index]);
	else
		err = add_device(index, &bank);
	kfree(text);
	return err;
}

int pioctl_memory_init(void)
{
	int i, err = 0;

	for (i = 0; i < bank_count && !err; i++)
		err = add_bank(i);
	if (err)
		pioctl_memory_exit();
	return err;
}

void pioctl_memory_exit(void)
{
	int i;

	for (i = 0; i < bank_count; i++)
		platform_device_unregister(devices[i]);
}
