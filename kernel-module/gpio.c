// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A PIO's lines for gpiolib, under the same lock and latch as whole-port access. */
#include <linux/module.h>

#include "compat.h"
#include "gpio.h"

static struct pioctl_bank *bank_of(struct gpio_chip *chip)
{
	return container_of(chip, struct pioctl_gpio, chip)->bank;
}

static int get_lines(struct gpio_chip *chip, unsigned long *mask,
		     unsigned long *bits)
{
	struct pioctl_bank *bank = bank_of(chip);
	unsigned long flags;
	u32 value;
	int err;

	err = pioctl_lock(bank, &flags);
	if (err)
		return err;
	value = pioctl_load(bank, PIOCTL_PIO_DATA, 4);
	/* An inout line is two pins. Its direction says which one is meant. */
	if (bank->pio.mode == PIOCTL_MODE_INOUT)
		value = (value & ~bank->direction) |
			(bank->pio.latch & bank->direction);

	*bits = (*bits & ~*mask) | (value & *mask);
	return pioctl_unlock(bank, flags);
}

static int get_line(struct gpio_chip *chip, unsigned int line)
{
	unsigned long mask = BIT(line), bits = 0;

	return get_lines(chip, &mask, &bits) ?: !!bits;
}

static void drive(struct pioctl_bank *bank, u32 mask, u32 bits)
{
	bits &= mask;
	if (bank->pio.set_clear && (bits == mask || !bits))
		pioctl_store(bank, bits ? PIOCTL_PIO_OUTSET : PIOCTL_PIO_OUTCLEAR,
			     4, mask);
	else
		pioctl_pio_update(bank, mask, bits);
}

static int lock_and_drive(struct pioctl_bank *bank, u32 mask, u32 bits)
{
	unsigned long flags;
	int err;

	err = pioctl_lock(bank, &flags);
	if (err)
		return err;
	drive(bank, mask, bits);
	return pioctl_unlock(bank, flags);
}

static GPIO_SET_RESULT set_lines(struct gpio_chip *chip, unsigned long *mask,
				 unsigned long *bits)
{
	RETURN_FROM_GPIO_SET(lock_and_drive(bank_of(chip), *mask, *bits));
}

static GPIO_SET_RESULT set_line(struct gpio_chip *chip, unsigned int line,
				int value)
{
	RETURN_FROM_GPIO_SET(
		lock_and_drive(bank_of(chip), BIT(line), value ? ~0 : 0));
}

/* gpiolib asks this as the chip registers, when the FPGA may not be ready to answer. */
static int get_direction(struct gpio_chip *chip, unsigned int line)
{
	bool is_output = READ_ONCE(bank_of(chip)->direction) & BIT(line);

	return is_output ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int set_direction(struct pioctl_bank *bank, u32 bit, bool is_output,
			 int value)
{
	u8 mode = bank->pio.mode;
	unsigned long flags;
	u32 direction;
	int err;

	if (mode == (is_output ? PIOCTL_MODE_INPUT : PIOCTL_MODE_OUTPUT))
		return -EINVAL;
	err = pioctl_lock(bank, &flags);
	if (err)
		return err;

	/* The level comes first, so that the pin never shows the old one. */
	if (is_output)
		drive(bank, bit, value ? bit : 0);

	direction = bank->direction;
	if (mode == PIOCTL_MODE_BIDIRECTIONAL)
		direction = pioctl_load(bank, PIOCTL_PIO_DIRECTION, 4);
	direction = is_output ? direction | bit : direction & ~bit;
	if (mode == PIOCTL_MODE_BIDIRECTIONAL)
		pioctl_store(bank, PIOCTL_PIO_DIRECTION, 4, direction);
	else
		bank->direction = direction;

	return pioctl_unlock(bank, flags);
}

static int make_input(struct gpio_chip *chip, unsigned int line)
{
	return set_direction(bank_of(chip), BIT(line), false, 0);
}

static int make_output(struct gpio_chip *chip, unsigned int line, int value)
{
	return set_direction(bank_of(chip), BIT(line), true, value);
}

int devm_pioctl_gpio_add(struct pioctl_bank *bank)
{
	struct device *dev = bank->dev.parent;
	struct pioctl_gpio *gpio = devm_kzalloc(dev, sizeof(*gpio), GFP_KERNEL);
	bool has_events = bank->info.capabilities & PIOCTL_CAP_EVENTS;
	int err;

	if (!gpio)
		return -ENOMEM;

	gpio->bank = bank;
	gpio->chip.label = bank->info.name;
	gpio->chip.parent = dev;
	gpio->chip.owner = THIS_MODULE;
	gpio->chip.base = -1;
	gpio->chip.ngpio = bank->pio.width;
	gpio->chip.get = get_line;
	gpio->chip.get_multiple = get_lines;
	gpio->chip.set = set_line;
	gpio->chip.set_multiple = set_lines;
	gpio->chip.get_direction = get_direction;
	gpio->chip.direction_input = make_input;
	gpio->chip.direction_output = make_output;
	if (has_events)
		pioctl_gpio_irq_init(gpio);

	bank->gpio = gpio;
	err = devm_gpiochip_add_data(dev, &gpio->chip, gpio);
	if (err || !has_events)
		return err;
	return devm_add_action_or_reset(dev, pioctl_gpio_free_irqs, gpio);
}
