// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * An FPGA manager and a bridge, for the kernel's own region code to drive. The
 * parameter "events" has what happened, in order, and writing it empties it.
 */
#include <linux/clk.h>
#include <linux/crc32.h>
#include <linux/fpga/fpga-bridge.h>
#include <linux/fpga/fpga-mgr.h>
#include <linux/io.h>
#include <linux/module.h>
#include <linux/of_address.h>
#include <linux/platform_device.h>

static char events[4096];
module_param_string(events, events, sizeof(events), 0644);
static char *name = "Altera SOCFPGA FPGA Manager";
module_param(name, charp, 0444);
/* The step that fails: 1 to 4. */
static int failing;
module_param(failing, int, 0644);
static bool xilinx;
module_param(xilinx, bool, 0444);

static u32 crc, total;
static bool is_enabled;

#define note(format, ...)                                                      \
	snprintf(events + strlen(events), sizeof(events) - strlen(events),     \
		 format ";", ##__VA_ARGS__)

static int step(int number)
{
	return failing == number ? -ETIMEDOUT : 0;
}

static int parse_header(struct fpga_manager *manager,
			struct fpga_image_info *info, const char *bytes,
			size_t count)
{
	return step(1);
}

static int write_init(struct fpga_manager *manager, struct fpga_image_info *info,
		      const char *bytes, size_t count)
{
	crc = ~0;
	total = 0;
	return step(2);
}

static int write_bytes(struct fpga_manager *manager, const char *bytes,
		       size_t count)
{
	crc = crc32_le(crc, bytes, count);
	total += count;
	return step(3);
}

static int write_complete(struct fpga_manager *manager,
			  struct fpga_image_info *info)
{
	note("%u bytes %08x", total, ~crc);
	return step(4);
}

/* As in Xilinx's kernel, these two go straight to the manager. */
static ssize_t firmware_store(struct device *dev,
			      struct device_attribute *attribute,
			      const char *text, size_t count)
{
	struct fpga_image_info info = { .firmware_name = (char *)text };

	return fpga_mgr_load(to_fpga_manager(dev), &info) ?: count;
}
static DEVICE_ATTR_WO(firmware);

static ssize_t flags_store(struct device *dev, struct device_attribute *attribute,
			   const char *text, size_t count)
{
	note("flags %s", text);
	return count;
}
static DEVICE_ATTR_WO(flags);

static struct attribute *xilinx_attrs[] = { &dev_attr_firmware.attr,
					    &dev_attr_flags.attr, NULL };
ATTRIBUTE_GROUPS(xilinx);

static struct fpga_manager_ops manager_ops = {
	.parse_header = parse_header,
	.write_init = write_init,
	.write = write_bytes,
	.write_complete = write_complete,
};

/* Its register shows its state in the bus trace. */
static int enable_set(struct fpga_bridge *bridge, bool enable)
{
	/*
	 * Linux holds this mutex from a load to an unload, across processes, and
	 * its own checks then turn lockdep off. This keeps them on for our code.
	 */
	if (mutex_is_locked(&bridge->mutex))
		atomic_long_set(&bridge->mutex.owner, (long)current);
	writel(enable, (void __iomem *)bridge->priv);
	note("bridge %s", enable ? "on" : "off");
	is_enabled = enable;
	return 0;
}

static int enable_show(struct fpga_bridge *bridge)
{
	return is_enabled;
}

static const struct fpga_bridge_ops bridge_ops = {
	.enable_set = enable_set,
	.enable_show = enable_show,
};

static void remove_bridge(void *bridge)
{
	iounmap(((struct fpga_bridge *)bridge)->priv);
	fpga_bridge_unregister(bridge);
}

static int probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct fpga_bridge *bridge;

	if (of_device_is_compatible(dev->of_node, "test,fpga-manager")) {
		devm_clk_get_enabled(dev, NULL);
		manager_ops.groups = xilinx ? xilinx_groups : NULL;
		return PTR_ERR_OR_ZERO(
			devm_fpga_mgr_register(dev, name, &manager_ops, NULL));
	}
	bridge = fpga_bridge_register(dev, "lwhps2fpga", &bridge_ops,
				      of_iomap(dev->of_node, 0));
	if (IS_ERR(bridge))
		return PTR_ERR(bridge);
	lockdep_set_notrack_class(&bridge->mutex);
	return devm_add_action(dev, remove_bridge, bridge);
}

static int on_binding(struct notifier_block *block, unsigned long action,
		      void *data)
{
	struct device *dev = data;

	if (!dev->driver || strcmp(dev->driver->name, "pioctl"))
		return NOTIFY_DONE;
	if (action == BUS_NOTIFY_BIND_DRIVER || action == BUS_NOTIFY_UNBIND_DRIVER)
		note("%s %.8s",
		     action == BUS_NOTIFY_BIND_DRIVER ? "bind" : "unbind",
		     dev_name(dev));
	return NOTIFY_OK;
}

static struct notifier_block watcher = { .notifier_call = on_binding };

static const struct of_device_id matches[] = {
	{ .compatible = "test,fpga-manager" },
	{ .compatible = "test,fpga-bridge" },
	{},
};

static struct platform_driver driver = {
	.probe = probe,
	.driver = { .name = "fake-fpga", .of_match_table = matches },
};

static int __init start(void)
{
	return platform_driver_register(&driver) ?:
		       bus_register_notifier(&platform_bus_type, &watcher);
}
module_init(start);

static void __exit stop(void)
{
	bus_unregister_notifier(&platform_bus_type, &watcher);
	platform_driver_unregister(&driver);
}
module_exit(stop);

MODULE_DESCRIPTION("An FPGA manager and bridge that record what they are asked");
MODULE_LICENSE("Dual MIT/GPL");
