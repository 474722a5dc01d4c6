/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef PIOCTL_GPIO_H
#define PIOCTL_GPIO_H

#include <linux/gpio/driver.h>
#include <linux/irq.h>

#include "lock.h"

/**
 * struct pioctl_gpio - a PIO as a GPIO chip; the bank's lock guards what changes
 * @chip: for gpiolib
 * @irq_chip: a copy for each bank, because gpiolib changes it before Linux 5.19
 * @bank: the registers
 * @only_rising: lines that want rising edges from a core that captures both
 * @only_falling: lines that want falling edges from such a core
 * @levels: where those lines stood after their latest edges
 * @busy: edge lines whose consumers cannot take another interrupt yet
 * @disabled: those of them whose consumers have called disable_irq()
 * @backlog: for each edge line, how many interrupts its consumer is owed
 */
struct pioctl_gpio {
	struct gpio_chip chip;
	struct irq_chip irq_chip;
	struct pioctl_bank *bank;
	u64 only_rising;
	u64 only_falling;
	u64 levels;
	u64 busy;
	u64 disabled;
	u16 backlog[64];
};

/**
 * struct pioctl_gpio_news - what an interrupt means for a PIO's lines
 * @due: those whose handlers are to run now
 * @lost: those with an edge for which the backlog had no room
 */
struct pioctl_gpio_news {
	u64 due;
	u64 lost;
};

/* A second channel's lines follow the first's. Every mask here is a set of pins. */
static inline u64 pioctl_pin_of(const struct pioctl_bank *bank, unsigned int line)
{
	return BIT_ULL(line < bank->pio.width ? line :
						line - bank->pio.width + 32);
}

#ifdef CONFIG_GPIOLIB
int devm_pioctl_gpio_add(struct pioctl_bank *bank);
#else
static inline int devm_pioctl_gpio_add(struct pioctl_bank *bank)
{
	return 0;
}
#endif

#ifdef CONFIG_GPIOLIB_IRQCHIP
void pioctl_gpio_irq_init(struct pioctl_gpio *gpio);
/* Takes the interrupts from consumers that still have them, before the chip goes. */
void pioctl_gpio_free_irqs(void *gpio);
/* @lines have just been acknowledged. It needs the bank's lock. */
struct pioctl_gpio_news pioctl_gpio_post(struct pioctl_bank *bank, u64 lines);
/* Runs the handlers of @lines. Interrupts must be off, and the lock free. */
void pioctl_gpio_dispatch(struct pioctl_bank *bank, u64 lines);
#else
static inline void pioctl_gpio_irq_init(struct pioctl_gpio *gpio)
{
}

static inline void pioctl_gpio_free_irqs(void *gpio)
{
}

static inline struct pioctl_gpio_news pioctl_gpio_post(struct pioctl_bank *bank,
						       u64 lines)
{
	return (struct pioctl_gpio_news){};
}

static inline void pioctl_gpio_dispatch(struct pioctl_bank *bank, u64 lines)
{
}
#endif

#endif
