// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The Avalon PIO core. A read of data gives the pins on a bidirectional port
 * and the separate inputs on an inout port, so the driver keeps a copy of the
 * output latch, and changes outputs from that. So it does for each channel of
 * an AXI GPIO core.
 */
#include <linux/property.h>
#include <linux/string.h>

#include "bank.h"

/* In the order of their enums. */
static const char *const modes[] = { "input", "output", "bidirectional", "inout" };
static const char *const edges[] = { "", "rising", "falling", "both" };
static const char *const irq_types[] = { "", "edge", "level" };

/* The stock binding's altr,interrupt-type is an enum pioctl_edge, or this. */
#define STOCK_LEVEL 4

static int read_word(struct device *dev, const char *property,
		     const char *const *words, size_t count, u8 *result)
{
	const char *word = "?";
	int index;

	if (!device_property_present(dev, property))
		return 0;
	device_property_read_string(dev, property, &word);
	index = match_string(words, count, word);
	if (index < 0)
		return dev_err_probe(dev, -EINVAL, "%s cannot be \"%s\"\n",
				     property, word);
	*result = index;
	return 0;
}

static int read_ours(struct device *dev, struct pioctl_pio_info *pio, u32 *width)
{
	device_property_read_u32(dev, "ngpios", width);
	device_property_read_u32(dev, "pioctl,reset-value", &pio->reset_value);
	pio->set_clear = device_property_read_bool(dev, "pioctl,set-clear");
	pio->bit_clearing = device_property_read_bool(dev, "pioctl,bit-clearing");

	if (read_word(dev, "pioctl,port-mode", modes, ARRAY_SIZE(modes),
		      &pio->mode) ||
	    read_word(dev, "pioctl,edge-capture", edges, ARRAY_SIZE(edges),
		      &pio->edge))
		return -EINVAL;
	return read_word(dev, "pioctl,irq-type", irq_types,
			 ARRAY_SIZE(irq_types), &pio->irq);
}

static int read_stock(struct device *dev, struct pioctl_pio_info *pio, u32 *width)
{
	u32 type = STOCK_LEVEL;

	if (device_property_read_u32(dev, "altr,ngpio", width))
		device_property_read_u32(dev, "altr,gpio-bank-width", width);
	device_property_read_u32(dev, "resetvalue", &pio->reset_value);
	device_property_read_u32(dev, "altr,interrupt-type", &type);
	if (type > STOCK_LEVEL)
		return dev_err_probe(dev, -EINVAL,
				     "altr,interrupt-type cannot be %u\n", type);
	pio->edge = type == STOCK_LEVEL ? PIOCTL_EDGE_NONE : type;
	return 0;
}

static const char *find_problem(struct pioctl_bank *bank)
{
	const struct pioctl_pio_info *pio = &bank->pio;

	if (pio->reset_value & ~pioctl_port_mask(bank, 0))
		return "the reset value is wider than the port";
	if (bank->info.size < (pio->set_clear ? 0x18 : 0x10))
		return "reg is too short for this core";
	if (pio->mode == PIOCTL_MODE_INPUT && pio->set_clear)
		return "an input port has no set and clear registers";
	if (pio->mode == PIOCTL_MODE_OUTPUT && (pio->edge || pio->irq))
		return "an output port has no edges or interrupt";
	if (!pio->edge && (pio->bit_clearing || pio->irq == PIOCTL_IRQ_EDGE))
		return "bit-clearing and an edge interrupt need edge capture";
	return NULL;
}

int pioctl_pio_describe(struct pioctl_bank *bank, bool is_stock)
{
	struct pioctl_pio_info *pio = &bank->pio;
	struct device *dev = bank->dev.parent;
	const char *problem;
	u32 width = 32;
	int err;

	pio->mode = PIOCTL_MODE_BIDIRECTIONAL;
	err = is_stock ? read_stock(dev, pio, &width) :
			 read_ours(dev, pio, &width);
	if (err)
		return err;
	if (width < 1 || width > 32)
		return dev_err_probe(dev, -EINVAL,
				     "a PIO is 1 to 32 bits wide\n");

	pio->width = width;
	pio->latch = pio->reset_value;
	if (!pio->irq && pioctl_irq_is_wired(dev))
		pio->irq = pio->edge ? PIOCTL_IRQ_EDGE : PIOCTL_IRQ_LEVEL;
	if (pio->mode == PIOCTL_MODE_OUTPUT)
		bank->direction = pioctl_port_mask(bank, 0);

	problem = find_problem(bank);
	return problem ? dev_err_probe(dev, -EINVAL, "%s\n", problem) : 0;
}

/* Every write passes through here, raw ones too, so the copies stay right. */
void pioctl_pio_note_store(struct pioctl_bank *bank, u32 offset, u32 value)
{
	bool is_axi = pioctl_is_axi(bank);
	unsigned int channel = is_axi && offset >= PIOCTL_AXI_CHANNEL;
	struct pioctl_pio_info *pio = pioctl_port(bank, channel);
	u32 mask = pioctl_port_mask(bank, channel);

	offset -= channel * PIOCTL_AXI_CHANNEL;
	value &= mask;
	if (offset == PIOCTL_PIO_DATA) {
		pio->latch = value;
	} else if (offset == PIOCTL_PIO_OUTSET && pio->set_clear) {
		pio->latch |= value;
	} else if (offset == PIOCTL_PIO_OUTCLEAR && pio->set_clear) {
		pio->latch &= ~value;
	} else if (offset == PIOCTL_PIO_DIRECTION &&
		   pio->mode == PIOCTL_MODE_BIDIRECTIONAL) {
		/* In an AXI GPIO's direction register, 1 is an input. */
		bank->direction &= ~pioctl_pins_of(channel, mask);
		bank->direction |=
			pioctl_pins_of(channel, is_axi ? value ^ mask : value);
	}
}

/* Returns the old latch. */
u32 pioctl_pio_update(struct pioctl_bank *bank, unsigned int channel, u32 clear,
		      u32 flip)
{
	const struct pioctl_pio_info *pio = pioctl_port(bank, channel);
	u32 data = channel * PIOCTL_AXI_CHANNEL + PIOCTL_PIO_DATA;
	u32 old = pio->latch;

	if (pio->mode == PIOCTL_MODE_OUTPUT)
		old = pioctl_load(bank, data, 4);
	pioctl_store(bank, data, 4, (old & ~clear) ^ flip);
	return old;
}
