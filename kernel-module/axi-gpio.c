// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Xilinx's AXI GPIO: one or two ports, as pio.c has them. It captures no edges.
 * Its interrupt says only which channel changed, so the pins tell the rest.
 */
#include <linux/property.h>

#include "bank.h"

static u32 setting(struct device *dev, const char *name, u32 usual)
{
	device_property_read_u32(dev, name, &usual);
	return usual;
}

static const struct channel_names {
	const char *width, *inputs, *outputs, *data, *tri;
} names[] = {
	{ "xlnx,gpio-width", "xlnx,all-inputs", "xlnx,all-outputs",
	  "xlnx,dout-default", "xlnx,tri-default" },
	{ "xlnx,gpio2-width", "xlnx,all-inputs-2", "xlnx,all-outputs-2",
	  "xlnx,dout-default-2", "xlnx,tri-default-2" },
};

static int describe_channel(struct pioctl_bank *bank, unsigned int channel)
{
	struct pioctl_pio_info *pio = pioctl_port(bank, channel);
	const struct channel_names *name = &names[channel];
	struct device *dev = bank->dev.parent;
	u32 width = setting(dev, name->width, 32);
	u32 outputs = ~setting(dev, name->tri, ~0);

	if (width < 1 || width > 32)
		return dev_err_probe(dev, -EINVAL, "%s must be 1 to 32\n",
				     name->width);
	pio->width = width;
	pio->mode = PIOCTL_MODE_BIDIRECTIONAL;
	if (setting(dev, name->inputs, 0)) {
		pio->mode = PIOCTL_MODE_INPUT;
		outputs = 0;
	} else if (setting(dev, name->outputs, 0)) {
		pio->mode = PIOCTL_MODE_OUTPUT;
		outputs = ~0;
	}
	if (pio->mode != PIOCTL_MODE_INPUT)
		pio->reset_value =
			setting(dev, name->data, 0) & GENMASK(width - 1, 0);
	pio->latch = pio->reset_value;
	bank->direction |=
		pioctl_pins_of(channel, outputs & GENMASK(width - 1, 0));
	return 0;
}

int pioctl_axi_describe(struct pioctl_bank *bank)
{
	struct device *dev = bank->dev.parent;
	bool is_dual = setting(dev, "xlnx,is-dual", 0);
	u64 least = is_dual ? 2 * PIOCTL_AXI_CHANNEL : PIOCTL_AXI_CHANNEL;
	int err = describe_channel(bank, 0);

	if (!err && is_dual)
		err = describe_channel(bank, 1);
	if (err)
		return err;

	bank->axi.reset_direction = bank->direction;
	if (pioctl_irq_is_wired(dev) ||
	    (!bank->regs && setting(dev, "xlnx,interrupt-present", 0))) {
		bank->pio.irq = PIOCTL_IRQ_EDGE;
		bank->pio.edge = PIOCTL_EDGE_BOTH;
		least = PIOCTL_AXI_IER + 4;
	}
	if (bank->info.size < least)
		return dev_err_probe(dev, -EINVAL,
				     "reg is too short for this core\n");
	return 0;
}

/* As the bits of the status and enable registers. */
static u32 channels_of(u64 pins)
{
	return (lower_32_bits(pins) ? BIT(0) : 0) |
	       (upper_32_bits(pins) ? BIT(1) : 0);
}

static u64 pins_in(u32 channels)
{
	return pioctl_pins_of(0, channels & 1 ? ~0 : 0) |
	       pioctl_pins_of(1, channels & 2 ? ~0 : 0);
}

/* A written 1 toggles, so only what was read as set is written. */
static u32 acknowledge(struct pioctl_bank *bank, u32 channels)
{
	u32 status = pioctl_load(bank, PIOCTL_AXI_ISR, 4) & channels;

	if (status)
		pioctl_store(bank, PIOCTL_AXI_ISR, 4, status);
	return status;
}

/* Returns the pins that differ from the last time. */
static u64 sample(struct pioctl_bank *bank, u32 channels)
{
	u64 before = bank->axi.pins, now = before & ~pins_in(channels);
	unsigned int channel;

	for (channel = 0; channel < 2; channel++)
		if (channels & BIT(channel))
			now |= pioctl_pins_of(
				channel,
				pioctl_load(bank, channel * PIOCTL_AXI_CHANNEL,
					    4));
	bank->axi.pins = now;
	return now ^ before;
}

void pioctl_axi_enable(struct pioctl_bank *bank, u64 wanted)
{
	u32 before = channels_of(bank->irq.enabled), after = channels_of(wanted);

	if (after == before)
		return;
	/* The core notes a change even while its channel is masked. */
	if (after & ~before) {
		acknowledge(bank, after & ~before);
		sample(bank, after & ~before);
		bank->axi.ahead &= before;
	}
	pioctl_store(bank, PIOCTL_AXI_IER, 4, after);
	if (!before || !after)
		pioctl_store(bank, PIOCTL_AXI_GIER, 4, after ? BIT(31) : 0);
}

u64 pioctl_axi_take(struct pioctl_bank *bank, bool *was_high, u64 *pulsed)
{
	u32 status = acknowledge(bank, channels_of(bank->irq.enabled));
	u64 changed;

	*was_high = status;
	if (!status)
		return 0;
	changed = sample(bank, status);
	*pulsed = pins_in(status & ~channels_of(changed) & ~bank->axi.ahead);
	/* A change after the acknowledge may be in this sample, and will interrupt again. */
	bank->axi.ahead = (bank->axi.ahead & ~status) |
			  (pioctl_load(bank, PIOCTL_AXI_ISR, 4) & status);
	if (bank->failed)
		*pulsed = changed = 0;
	return changed & ~bank->direction & bank->irq.enabled;
}
