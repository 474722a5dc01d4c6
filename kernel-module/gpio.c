// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A PIO's lines for gpiolib, under the same lock and latch as whole-port access. */
#include <linux/module.h>

#include "compat.h"
#include "gpio.h"

static struct pioctl_bank *bank_of(struct gpio_chip *chip)
{
	return container_of(chip, struct pioctl_gpio, chip)->bank;
}

static u64 pins_in(struct gpio_chip *chip, const unsigned long *lines)
{
	unsigned int line;
	u64 pins = 0;

	for_each_set_bit(line, lines, chip->ngpio)
		pins |= pioctl_pin_of(bank_of(chip), line);
	return pins;
}

/* One read for each channel that has any of @mask. */
static int lock_and_sense(struct pioctl_bank *bank, u64 mask, u64 *pins)
{
	unsigned int channel;
	unsigned long flags;

	if (pioctl_lock(bank, &flags))
		return pioctl_state(bank);
	*pins = 0;
	for (channel = 0; channel < 2; channel++)
		if (pioctl_bits_of(channel, mask))
			*pins |= pioctl_pins_of(
				channel,
				pioctl_load(bank, channel * PIOCTL_AXI_CHANNEL,
					    4));
	/* An inout line is two pins. Its direction says which one is meant. */
	if (bank->pio.mode == PIOCTL_MODE_INOUT)
		*pins = (*pins & ~bank->direction) |
			(bank->pio.latch & bank->direction);
	return pioctl_unlock(bank, flags);
}

static int get_lines(struct gpio_chip *chip, unsigned long *mask,
		     unsigned long *bits)
{
	unsigned int line;
	u64 pins;
	int err;

	err = lock_and_sense(bank_of(chip), pins_in(chip, mask), &pins);
	if (err)
		return err;
	for_each_set_bit(line, mask, chip->ngpio)
		__assign_bit(line, bits,
			     pins & pioctl_pin_of(bank_of(chip), line));
	return 0;
}

static int get_line(struct gpio_chip *chip, unsigned int line)
{
	u64 pin = pioctl_pin_of(bank_of(chip), line), pins;

	return lock_and_sense(bank_of(chip), pin, &pins) ?: !!(pins & pin);
}

static void drive(struct pioctl_bank *bank, unsigned int channel, u32 mask,
		  u32 bits)
{
	bits &= mask;
	if (bank->pio.set_clear && (bits == mask || !bits))
		pioctl_store(bank, bits ? PIOCTL_PIO_OUTSET : PIOCTL_PIO_OUTCLEAR,
			     4, mask);
	else
		pioctl_pio_update(bank, channel, mask, bits);
}

static int lock_and_drive(struct pioctl_bank *bank, u64 mask, u64 pins)
{
	unsigned int channel;
	unsigned long flags;

	if (pioctl_lock(bank, &flags))
		return pioctl_state(bank);
	for (channel = 0; channel < 2; channel++)
		if (pioctl_bits_of(channel, mask))
			drive(bank, channel, pioctl_bits_of(channel, mask),
			      pioctl_bits_of(channel, pins));
	return pioctl_unlock(bank, flags);
}

static GPIO_SET_RESULT set_lines(struct gpio_chip *chip, unsigned long *mask,
				 unsigned long *bits)
{
	RETURN_FROM_GPIO_SET(lock_and_drive(bank_of(chip), pins_in(chip, mask),
					    pins_in(chip, bits)));
}

static GPIO_SET_RESULT set_line(struct gpio_chip *chip, unsigned int line,
				int value)
{
	struct pioctl_bank *bank = bank_of(chip);

	RETURN_FROM_GPIO_SET(lock_and_drive(bank, pioctl_pin_of(bank, line),
					    value ? U64_MAX : 0));
}

/* gpiolib asks this as the chip registers, when the FPGA may not be ready to answer. */
static int get_direction(struct gpio_chip *chip, unsigned int line)
{
	struct pioctl_bank *bank = bank_of(chip);
	bool is_output = READ_ONCE(bank->direction) & pioctl_pin_of(bank, line);

	return is_output ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int set_direction(struct pioctl_bank *bank, unsigned int line,
			 bool is_output, int value)
{
	unsigned int channel = line >= bank->pio.width;
	u32 offset = channel * PIOCTL_AXI_CHANNEL + PIOCTL_PIO_DIRECTION;
	u32 bit = pioctl_bits_of(channel, pioctl_pin_of(bank, line));
	u8 mode = pioctl_port(bank, channel)->mode;
	unsigned long flags;
	u32 others;

	if (mode == (is_output ? PIOCTL_MODE_INPUT : PIOCTL_MODE_OUTPUT))
		return -EINVAL;
	if (pioctl_lock(bank, &flags))
		return pioctl_state(bank);

	/* The level comes first, so that the pin never shows the old one. */
	if (is_output)
		drive(bank, channel, bit, value ? bit : 0);

	if (mode == PIOCTL_MODE_BIDIRECTIONAL) {
		others = pioctl_load(bank, offset, 4) & ~bit;
		pioctl_store(bank, offset, 4,
			     others | (is_output != pioctl_is_axi(bank) ? bit :
									  0));
	} else if (mode == PIOCTL_MODE_INOUT) {
		bank->direction =
			(bank->direction & ~bit) | (is_output ? bit : 0);
	}
	return pioctl_unlock(bank, flags);
}

static int make_input(struct gpio_chip *chip, unsigned int line)
{
	return set_direction(bank_of(chip), line, false, 0);
}

static int make_output(struct gpio_chip *chip, unsigned int line, int value)
{
	return set_direction(bank_of(chip), line, true, value);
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
	gpio->chip.ngpio = bank->pio.width + bank->axi.second.width;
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
