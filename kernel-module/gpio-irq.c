// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * An interrupt for each of a PIO's lines. The core goes on capturing while a
 * consumer's thread runs, so edges are counted here and handed over one by one.
 */
#include <linux/interrupt.h>
#include <linux/irqdomain.h>

#include "compat.h"
#include "gpio.h"

static struct pioctl_gpio *gpio_of(struct irq_data *data)
{
	return gpiochip_get_data(irq_data_get_irq_chip_data(data));
}

static void assign(u64 *bits, u64 bit, bool is_set)
{
	*bits = is_set ? *bits | bit : *bits & ~bit;
}

static void note_level(struct pioctl_gpio *gpio, u64 bit)
{
	if (pioctl_is_axi(gpio->bank))
		return;
	assign(&gpio->levels, bit,
	       pioctl_load(gpio->bank, PIOCTL_PIO_DATA, 4) & bit);
}

static void listen(struct irq_data *data, bool is_on)
{
	struct pioctl_gpio *gpio = gpio_of(data);
	struct pioctl_bank *bank = gpio->bank;
	unsigned int line = irqd_to_hwirq(data);
	u64 pin = pioctl_pin_of(bank, line);
	unsigned long flags;

	if (pioctl_lock(bank, &flags))
		return;
	gpio->backlog[line] = 0;
	gpio->busy &= ~pin;
	gpio->disabled &= ~pin;
	assign(&bank->irq.gpio_mask, pin, is_on);
	bank->irq.stalled &= !is_on;
	pioctl_irq_sync(bank);
	if (is_on && pin & (gpio->only_rising | gpio->only_falling))
		note_level(gpio, pin);
	pioctl_unlock(bank, flags);
}

static void set_busy(struct irq_data *data, bool is_busy)
{
	struct pioctl_gpio *gpio = gpio_of(data);
	struct pioctl_bank *bank = gpio->bank;
	unsigned int line = irqd_to_hwirq(data);
	u64 pin = pioctl_pin_of(bank, line);
	unsigned long flags;

	if (pioctl_lock(bank, &flags))
		return;
	assign(&gpio->busy, pin, is_busy);
	assign(&gpio->disabled, pin, is_busy && irqd_irq_disabled(data));
	if (!is_busy) {
		bank->irq.stalled = false;
		pioctl_irq_sync(bank);
		if (gpio->backlog[line])
			schedule_work(&bank->irq.again);
	}
	pioctl_unlock(bank, flags);
}

static unsigned int start_line(struct irq_data *data)
{
	gpiochip_enable_irq(&gpio_of(data)->chip, irqd_to_hwirq(data));
	listen(data, true);
	return 0;
}

static void stop_line(struct irq_data *data)
{
	listen(data, false);
	gpiochip_disable_irq(&gpio_of(data)->chip, irqd_to_hwirq(data));
}

static bool is_level(const struct pioctl_gpio *gpio)
{
	return gpio->bank->pio.irq == PIOCTL_IRQ_LEVEL;
}

/* Only a level is masked in the core. */
static void mask_line(struct irq_data *data)
{
	if (is_level(gpio_of(data)))
		listen(data, false);
	else
		set_busy(data, true);
	gpiochip_disable_irq(&gpio_of(data)->chip, irqd_to_hwirq(data));
}

static void unmask_line(struct irq_data *data)
{
	gpiochip_enable_irq(&gpio_of(data)->chip, irqd_to_hwirq(data));
	if (is_level(gpio_of(data)))
		listen(data, true);
	else
		set_busy(data, false);
}

/* The core's trigger is fixed. One that captures both edges can serve either. */
static int set_type(struct irq_data *data, unsigned int type)
{
	struct pioctl_gpio *gpio = gpio_of(data);
	struct pioctl_bank *bank = gpio->bank;
	u64 bit = pioctl_pin_of(bank, irqd_to_hwirq(data));
	bool is_both = bank->pio.edge == PIOCTL_EDGE_BOTH;
	unsigned long flags;

	BUILD_BUG_ON((int)PIOCTL_EDGE_RISING != (int)IRQ_TYPE_EDGE_RISING);
	BUILD_BUG_ON((int)PIOCTL_EDGE_FALLING != (int)IRQ_TYPE_EDGE_FALLING);

	if (is_level(gpio) ? type != IRQ_TYPE_LEVEL_HIGH : type & ~bank->pio.edge)
		return -EINVAL;
	if (pioctl_lock(bank, &flags))
		return pioctl_state(bank);
	assign(&gpio->only_rising, bit, is_both && type == IRQ_TYPE_EDGE_RISING);
	assign(&gpio->only_falling, bit,
	       is_both && type == IRQ_TYPE_EDGE_FALLING);
	/* Always, since this is the last step at which a bus error can fail a request. */
	note_level(gpio, bit);
	return pioctl_unlock(bank, flags);
}

static const struct irq_chip irq_chip_template = {
	.name = "pioctl",
	.irq_startup = start_line,
	.irq_shutdown = stop_line,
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
	/* For edges too: it keeps a line masked until its consumer is done. */
	irq->handler = handle_level_irq;
}

/* A consumer's key for free_irq(), or NULL. */
static void *consumer_of(unsigned int irq)
{
	struct irq_desc *desc = irq_data_to_desc(irq_get_irq_data(irq));
	void *key;

	mutex_lock(&desc->request_mutex);
	key = desc->action ? desc->action->dev_id : NULL;
	mutex_unlock(&desc->request_mutex);
	return key;
}

/* Newer kernels do this too. Older ones free a descriptor that is in use. */
void pioctl_gpio_free_irqs(void *data)
{
	struct gpio_chip *chip = &((struct pioctl_gpio *)data)->chip;
	unsigned int line, irq;
	void *key;

	for (line = 0; line < chip->ngpio; line++) {
		irq = irq_find_mapping(chip->irq.domain, line);
		while (irq && (key = consumer_of(irq)))
			free_irq(irq, key);
	}
}

/*
 * Of @lines, those that have had the edge that they want. A line that stands
 * where it stood has had a whole pulse, and so both edges.
 */
static u64 wanted_edges(struct pioctl_gpio *gpio, u64 lines)
{
	u64 choosy = lines & (gpio->only_rising | gpio->only_falling);
	u64 now, moving, moved;

	if (!choosy)
		return lines;
	if (pioctl_is_axi(gpio->bank)) {
		now = gpio->bank->axi.pins;
		return lines & ~(gpio->only_rising & ~now) &
		       ~(gpio->only_falling & now);
	}
	now = pioctl_load(gpio->bank, PIOCTL_PIO_DATA, 4);
	/* A newer edge may show in @now. It has its own turn, so assume one move. */
	moving = pioctl_load(gpio->bank, PIOCTL_PIO_EDGECAPTURE, 4);
	if (gpio->bank->failed)
		return 0;

	moved = choosy & (moving | (now ^ gpio->levels));
	gpio->levels ^= moved;
	return lines & ~(moved & gpio->only_rising & ~gpio->levels) &
	       ~(moved & gpio->only_falling & gpio->levels);
}

struct pioctl_gpio_news pioctl_gpio_post(struct pioctl_bank *bank, u64 lines)
{
	struct pioctl_gpio *gpio = bank->gpio;
	struct pioctl_gpio_news news = {};
	unsigned int line;

	if (!bank->irq.gpio_mask || is_level(gpio))
		return (struct pioctl_gpio_news){ .due = lines };

	/* For a disabled line, Linux itself keeps one interrupt. */
	lines = wanted_edges(gpio, lines) & ~gpio->disabled;
	for (line = 0; line < gpio->chip.ngpio; line++) {
		u64 pin = pioctl_pin_of(bank, line);
		u16 *owed = &gpio->backlog[line];

		if (lines & pin && *owed == PIOCTL_QUEUE_LENGTH)
			news.lost |= pin;
		else if (lines & pin)
			++*owed;
		if (*owed && !(gpio->busy & pin)) {
			--*owed;
			news.due |= pin;
		}
	}
	gpio->busy |= news.due;
	return news;
}

void pioctl_gpio_dispatch(struct pioctl_bank *bank, u64 lines)
{
	unsigned int line;

	for (line = 0; lines && line < bank->gpio->chip.ngpio; line++)
		if (lines & pioctl_pin_of(bank, line))
			generic_handle_irq(irq_find_mapping(
				bank->gpio->chip.irq.domain, line));
}
