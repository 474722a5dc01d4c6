// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The platform driver: from a device-tree node to a bank. */
#include <linux/clk.h>
#include <linux/ctype.h>
#include <linux/io.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/property.h>
#include <linux/vmalloc.h>

#include "bank.h"
#include "gpio.h"

#define BANK_COMPATIBLE "pioctl,register-bank"
#define PIO_COMPATIBLE "pioctl,avalon-pio"
#define AXI_COMPATIBLE "pioctl,axi-gpio"
/* Not in the match table: the kernel's own drivers have these, unless driver_override says so. */
#define STOCK_PIO_COMPATIBLE "altr,pio-1.0"
#define STOCK_AXI_COMPATIBLE "xlnx,xps-gpio-1.00.a"

#define ANY_PIO (PIOCTL_CAP_PIO | PIOCTL_CAP_AXI_GPIO)

enum node_kind {
	NODE_OTHER,
	NODE_MEMORY,
	NODE_BANK,
	NODE_PIO,
	NODE_STOCK_PIO,
	NODE_AXI,
	NODE_STOCK_AXI
};

struct clocks {
	struct clk_bulk_data *list;
	int count;
};

static enum node_kind node_kind(struct platform_device *pdev)
{
	const struct device_node *node = pdev->dev.of_node;

	if (!node)
		return strcmp(pdev->name, PIOCTL_MEMORY_DEVICE) ? NODE_OTHER :
								  NODE_MEMORY;
	if (of_device_is_compatible(node, PIO_COMPATIBLE))
		return NODE_PIO;
	if (of_device_is_compatible(node, BANK_COMPATIBLE))
		return NODE_BANK;
	if (of_device_is_compatible(node, STOCK_PIO_COMPATIBLE))
		return NODE_STOCK_PIO;
	if (of_device_is_compatible(node, AXI_COMPATIBLE))
		return NODE_AXI;
	if (of_device_is_compatible(node, STOCK_AXI_COMPATIBLE))
		return NODE_STOCK_AXI;
	return NODE_OTHER;
}

static bool name_is_valid(const char *name)
{
	if (!isalnum(*name) && *name != '_')
		return false;
	for (; *name; name++)
		if (!isascii(*name) || (!isalnum(*name) && !strchr("_-.", *name)))
			return false;
	return true;
}

static int read_name(struct device *dev, enum node_kind kind,
		     struct pioctl_info *info)
{
	const size_t size = sizeof(info->name);
	const char *label;
	size_t length;

	if (!device_property_read_string(dev, "label", &label))
		length = snprintf(info->name, size, "%s", label);
	else if (kind == NODE_STOCK_PIO ||
		 kind == NODE_STOCK_AXI) /* these are all called "gpio" */
		length = snprintf(info->name, size, "pio-%llx", info->address);
	else
		length = snprintf(info->name, size, "%pOFn", dev->of_node);

	if (length < size && name_is_valid(info->name))
		return 0;
	return dev_err_probe(
		dev, -EINVAL,
		"a name is 1 to 63 letters, digits, '_', '-' or '.'\n");
}

static int read_widths(struct device *dev, struct pioctl_info *info)
{
	static const char property[] = "pioctl,access-widths";
	int i, count;
	u32 bits[4];

	if (!device_property_present(dev, property))
		return 0;

	count = device_property_count_u32(dev, property);
	if (count < 1 || count > ARRAY_SIZE(bits) ||
	    device_property_read_u32_array(dev, property, bits, count))
		return dev_err_probe(dev, -EINVAL, "%s takes 1 to 4 cells\n",
				     property);

	info->widths = 0;
	for (i = 0; i < count; i++) {
		if (bits[i] < 8 || bits[i] > 64 || !is_power_of_2(bits[i]))
			return dev_err_probe(dev, -EINVAL,
					     "%s: %u is not 8, 16, 32 or 64\n",
					     property, bits[i]);
		info->widths |= bits[i] / 8;
	}

	if (info->widths & ~PIOCTL_CPU_WIDTHS)
		dev_info(dev, "this CPU cannot make one 64-bit access\n");
	info->widths &= PIOCTL_CPU_WIDTHS;
	return info->widths ? 0 : -EOPNOTSUPP;
}

static void disable_clocks(void *data)
{
	struct clocks *clocks = data;

	clk_bulk_disable_unprepare(clocks->count, clocks->list);
}

/* An access to logic whose clock is off can hang the bus. */
static int enable_clocks(struct device *dev)
{
	struct clocks *clocks = devm_kzalloc(dev, sizeof(*clocks), GFP_KERNEL);
	int err;

	if (!clocks)
		return -ENOMEM;

	clocks->count = devm_clk_bulk_get_all(dev, &clocks->list);
	if (clocks->count < 0)
		return dev_err_probe(dev, clocks->count, "no clock\n");

	err = clk_bulk_prepare_enable(clocks->count, clocks->list);
	if (err)
		return dev_err_probe(dev, err, "cannot start a clock\n");
	return devm_add_action_or_reset(dev, disable_clocks, clocks);
}

static int attach_hardware(struct platform_device *pdev, enum node_kind kind,
			   struct pioctl_bank *bank)
{
	struct pioctl_info *info = &bank->info;
	struct device *dev = &pdev->dev;
	struct resource *range;
	int err;

	info->widths = 4;
	if (kind == NODE_AXI || kind == NODE_STOCK_AXI)
		info->capabilities |= PIOCTL_CAP_AXI_GPIO;
	else if (kind != NODE_BANK)
		info->capabilities |= PIOCTL_CAP_PIO;
	err = kind == NODE_BANK ? read_widths(dev, info) : 0;
	if (err)
		return err;

	bank->regs = devm_platform_get_and_ioremap_resource(pdev, 0, &range);
	if (IS_ERR(bank->regs))
		return PTR_ERR(bank->regs);

	info->address = range->start;
	info->size = resource_size(range);
	info->mmap_offset = offset_in_page(range->start);
	if (!IS_ALIGNED(info->address, BIT(__fls(info->widths))))
		return dev_err_probe(dev, -EINVAL,
				     "reg is not aligned to the widest access\n");

	if (device_property_read_bool(dev, "pioctl,allow-mmap"))
		info->capabilities |= PIOCTL_CAP_MMAP;

	/* sopc2dts names clocks that often have no driver; gpio-altera skips them. */
	return kind == NODE_STOCK_PIO ? 0 : enable_clocks(dev);
}

static int attach_memory(struct device *dev, struct pioctl_bank *bank)
{
	u32 size;
	int err = device_property_read_u32(dev, "size", &size);

	if (err)
		return err;

	bank->info.size = size;
	bank->info.capabilities |= PIOCTL_CAP_MEMORY;
	if (device_property_present(dev, "xlnx,gpio-width"))
		bank->info.capabilities |= PIOCTL_CAP_AXI_GPIO;
	else if (device_property_present(dev, "pioctl,port-mode"))
		bank->info.capabilities |= PIOCTL_CAP_PIO;
	bank->info.widths = 4;
	if (bank->info.capabilities & ANY_PIO)
		return 0;

	bank->info.widths = PIOCTL_CPU_WIDTHS;
	bank->info.capabilities |= PIOCTL_CAP_MMAP;
	bank->memory = vmalloc_user(size);
	return bank->memory ? 0 : -ENOMEM;
}

static int attach_pio(struct platform_device *pdev, enum node_kind kind,
		      struct pioctl_bank *bank)
{
	int err = pioctl_is_axi(bank) ?
			  pioctl_axi_describe(bank) :
			  pioctl_pio_describe(bank, kind == NODE_STOCK_PIO);

	if (!err && kind == NODE_MEMORY)
		err = devm_pioctl_sim_add(bank);
	if (!err)
		err = devm_pioctl_irq_add(pdev, bank);
	if (!err && bank->info.capabilities & PIOCTL_CAP_WRITE)
		err = devm_pioctl_gpio_add(bank);
	return err;
}

static int pioctl_probe(struct platform_device *pdev)
{
	enum node_kind kind = node_kind(pdev);
	struct device *dev = &pdev->dev;
	struct pioctl_bank *bank;
	int err;

	if (kind == NODE_OTHER)
		return dev_err_probe(dev, -ENODEV,
				     "only " STOCK_PIO_COMPATIBLE
				     " or " STOCK_AXI_COMPATIBLE
				     " binds by driver_override\n");

	bank = devm_pioctl_bank_alloc(dev);
	if (!bank)
		return -ENOMEM;

	bank->info.abi_version = PIOCTL_ABI_VERSION;
	bank->info.capabilities = PIOCTL_CAP_BATCH | PIOCTL_CAP_FAULT;
	if (!device_property_read_bool(dev, "read-only"))
		bank->info.capabilities |= PIOCTL_CAP_WRITE;

	err = kind == NODE_MEMORY ? attach_memory(dev, bank) :
				    attach_hardware(pdev, kind, bank);
	if (err)
		return err;
	err = read_name(dev, kind, &bank->info);
	if (err)
		return err;

	if (bank->info.capabilities & ANY_PIO)
		err = attach_pio(pdev, kind, bank);
	else
		err = devm_pioctl_irq_add(pdev, bank);
	return err ?: devm_pioctl_bank_add(bank);
}

static const struct of_device_id pioctl_of_match[] = {
	{ .compatible = BANK_COMPATIBLE },
	{ .compatible = PIO_COMPATIBLE },
	{ .compatible = AXI_COMPATIBLE },
	{}
};
MODULE_DEVICE_TABLE(of, pioctl_of_match);

static const struct platform_device_id pioctl_ids[] = {
	{ .name = PIOCTL_MEMORY_DEVICE }, {}
};

static struct platform_driver pioctl_driver = {
	.driver = {
		.name = "pioctl",
		.of_match_table = pioctl_of_match,
		.probe_type = PROBE_FORCE_SYNCHRONOUS,
	},
	.id_table = pioctl_ids,
	.probe = pioctl_probe,
};

static int __init pioctl_init(void)
{
	int err = pioctl_class_init();

	if (err)
		return err;
	err = pioctl_fault_init();
	if (err)
		goto exit_class;
	pioctl_sim_init();
	err = platform_driver_register(&pioctl_driver);
	if (err)
		goto exit_sim;
	err = pioctl_memory_init();
	if (err)
		goto unregister_driver;
	err = pioctl_pci_init();
	if (err)
		goto exit_memory;
	return 0;

exit_memory:
	pioctl_memory_exit();
unregister_driver:
	platform_driver_unregister(&pioctl_driver);
exit_sim:
	pioctl_sim_exit();
	pioctl_fault_exit();
exit_class:
	pioctl_class_exit();
	return err;
}
module_init(pioctl_init);

static void __exit pioctl_exit(void)
{
	pioctl_pci_exit();
	pioctl_memory_exit();
	platform_driver_unregister(&pioctl_driver);
	pioctl_sim_exit();
	pioctl_fault_exit();
	pioctl_class_exit();
}
module_exit(pioctl_exit);

MODULE_DESCRIPTION("Exact-width access to register banks from user space");
MODULE_LICENSE("Dual MIT/GPL");
