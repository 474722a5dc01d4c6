// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An interrupt for each of a PIO's lines. */
#include <linux/irqdomain.h>

#include "compat.h"
#include "gpio.h"

static struct pioctl_gpio *gpio_of(struct irq_data *data)
{
	return gpiochip_get_data(irq_data_get_irq_chip_data(data));
}

static void assign(u32 *bits, u32 bit, bool is_set)
{
	*bits = is_set ? *bits | bit : *bits & ~bit;
}

static void set_enabled(struct irq_data *data, bool is_enabled)
{
	struct pioctl_bank *bank = gpio_of(data)->bank;
	unsigned long flags;

	if (pioctl_lock(bank, &flags))
		return;
	assign(&bank->irq.gpio_mask, BIT(irqd_to_hwirq(data)), is_enabled);
	bank->irq.stalled &= !is_enabled;
	pioctl_irq_sync(bank);
	pioctl_unlock(bank, flags);
}

static void mask_line(struct irq_data *data)
{
	set_enabled(data, false);
	gpiochip_disable_irq(&gpio_of(data)->chip, irqd_to_hwirq(data));
}

static void unmask_line(struct irq_data *data)
{
	gpiochip_enable_irq(&gpio_of(data)->chip, irqd_to_hwirq(data));
	set_enabled(data, true);
}

/* The core's trigger is fixed. One that captures both edges can serve either. */
static int set_type(struct irq_data *data, unsigned int type)
{
	struct pioctl_gpio *gpio = gpio_of(data);
	struct pioctl_bank *bank = gpio->bank;
	u32 bit = BIT(irqd_to_hwirq(data));
	bool is_both = bank->pio.edge == PIOCTL_EDGE_BOTH;
	unsigned long flags;

	BUILD_BUG_ON((int)PIOCTL_EDGE_RISING != (int)IRQ_TYPE_EDGE_RISING);
	BUILD_BUG_ON((int)PIOCTL_EDGE_FALLING != (int)IRQ_TYPE_EDGE_FALLING);

	if (bank->pio.irq == PIOCTL_IRQ_LEVEL)
		return type == IRQ_TYPE_LEVEL_HIGH ? 0 : -EINVAL;
	if (type & ~bank->pio.edge)
		return -EINVAL;
	if (pioctl_lock(bank, &flags))
		return -ENODEV;
	assign(&gpio->only_rising, bit, is_both && type == IRQ_TYPE_EDGE_RISING);
	assign(&gpio->only_falling, bit,
	       is_both && type == IRQ_TYPE_EDGE_FALLING);
	pioctl_unlock(bank, flags);
	return 0;
}

static const struct irq_chip irq_chip_template = {
	.name = "pioctl",
	.irq_mask = mask_line,
	.irq_unmask = unmask_line,
	.irq_set_type = set_type,
	IMMUTABLE_IRQ_CHIP,
};

void pioctl_gpio_irq_init(struct pioctl_gpio *gpio)
{
	struct gpio_irq_chip *irq = &gpio->chip.irq;

	gpio->irq_chip = irq_chip_template;
	irq->chip = &gpio->irq_chip;
	irq->default_type = IRQ_TYPE_NONE;
	irq->handler = gpio->bank->pio.irq == PIOCTL_IRQ_LEVEL ?
			       handle_level_irq :
			       handle_simple_irq;
}

u32 pioctl_gpio_filter(struct pioctl_bank *bank, u32 lines)
{
	struct pioctl_gpio *gpio = bank->gpio;
	u32 levels;

	if (!lines || !(lines & (gpio->only_rising | gpio->only_falling)))
		return lines;
	levels = pioctl_load(bank, PIOCTL_PIO_DATA, 4);
	return lines & ~(gpio->only_rising & ~levels) &
	       ~(gpio->only_falling & levels);
}

void pioctl_gpio_dispatch(struct pioctl_bank *bank, unsigned long lines)
{
	unsigned int line;

	for_each_set_bit(line, &lines, 32)
		generic_handle_irq(
			irq_find_mapping(bank->gpio->chip.irq.domain, line));
}
