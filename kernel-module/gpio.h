/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef PIOCTL_GPIO_H
#define PIOCTL_GPIO_H

#include <linux/gpio/driver.h>
#include <linux/irq.h>

#include "bank.h"

/**
 * struct pioctl_gpio - a PIO as a GPIO chip; the bank's lock guards what changes
 * @chip: for gpiolib
 * @irq_chip: a copy for each bank, because gpiolib changes it before Linux 5.19
 * @bank: the registers
 * @only_rising: lines that want rising edges from a core that captures both
 * @only_falling: lines that want falling edges from such a core
 */
struct pioctl_gpio {
	struct gpio_chip chip;
	struct irq_chip irq_chip;
	struct pioctl_bank *bank;
	u32 only_rising;
	u32 only_falling;
};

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
/* Of @lines, those whose edge is the wanted one. It needs the bank's lock. */
u32 pioctl_gpio_filter(struct pioctl_bank *bank, u32 lines);
/* Runs their handlers. Interrupts must be off, and the lock free. */
void pioctl_gpio_dispatch(struct pioctl_bank *bank, unsigned long lines);
#else
static inline void pioctl_gpio_irq_init(struct pioctl_gpio *gpio)
{
}

static inline u32 pioctl_gpio_filter(struct pioctl_bank *bank, u32 lines)
{
	return 0;
}

static inline void pioctl_gpio_dispatch(struct pioctl_bank *bank,
					unsigned long lines)
{
}
#endif

#endif
