// SPDX-License-Identifier: GPL-2.0 OR MIT
/* From a node's properties to its interrupt line and registers. */
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/property.h>

#include "bank.h"
#include "compat.h"

static irqreturn_t pioctl_interrupt(int line, void *bank)
{
	pioctl_irq_handle(bank);
	/* The line is ours alone, and irq.c deals with a spurious one. */
	return IRQ_HANDLED;
}

static int read_offset(struct pioctl_bank *bank, const char *property, u32 *offset)
{
	struct device *dev = bank->dev.parent;
	u8 bytes = pioctl_word_bytes(bank);

	*offset = PIOCTL_NO_REGISTER;
	if (!device_property_present(dev, property))
		return 0;
	if (!device_property_read_u32(dev, property, offset) && bytes <= 4 &&
	    IS_ALIGNED(*offset, bytes) && (u64)*offset + bytes <= bank->info.size)
		return 0;
	return dev_err_probe(
		dev, -EINVAL,
		"%s must be an aligned register of this bank, of up to 32 bits\n",
		property);
}

static int find_registers(struct pioctl_bank *bank)
{
	struct pioctl_irq *irq = &bank->irq;
	bool is_edge = bank->pio.irq == PIOCTL_IRQ_EDGE;

	if (pioctl_is_axi(bank)) {
		irq->status = PIOCTL_AXI_ISR;
		irq->ack = PIOCTL_AXI_ISR;
		return 0;
	}
	if (bank->pio.width) {
		irq->status = is_edge ? PIOCTL_PIO_EDGECAPTURE : PIOCTL_PIO_DATA;
		irq->ack = is_edge ? PIOCTL_PIO_EDGECAPTURE : PIOCTL_NO_REGISTER;
		irq->enable = PIOCTL_PIO_INTERRUPTMASK;
		return 0;
	}
	if (read_offset(bank, "pioctl,irq-status", &irq->status) ||
	    read_offset(bank, "pioctl,irq-ack", &irq->ack))
		return -EINVAL;
	return read_offset(bank, "pioctl,irq-enable", &irq->enable);
}

static int request_line(struct platform_device *pdev, struct pioctl_bank *bank)
{
	int line = platform_get_irq(pdev, 0);
	struct device *dev = &pdev->dev;
	struct irq_chip *chip;
	int err;

	if (line < 0)
		return line;
	if (irq_has_action(line))
		return dev_err_probe(
			dev, -EBUSY,
			"another driver has its interrupt; see number %d in /proc/interrupts\n",
			line);
	/* The line is switched under the bank's lock. */
	chip = irq_get_chip(line);
	if (chip && chip->irq_bus_lock)
		return dev_err_probe(
			dev, -EINVAL,
			"its interrupt controller, %s, is on a bus that sleeps\n",
			chip->name);

	err = devm_pioctl_request_irq_off(dev, line, pioctl_interrupt,
					  bank->info.name, bank);
	if (err)
		return dev_err_probe(dev, err, "cannot take its interrupt\n");

	bank->irq.line = line;
	bank->irq.is_edge = irq_get_trigger_type(line) & IRQ_TYPE_EDGE_BOTH;
	/* Or else a level that is switched off fires once more. free_irq() undoes it. */
	if (!bank->irq.is_edge)
		irq_set_status_flags(line, IRQ_DISABLE_UNLAZY);
	return 0;
}

bool pioctl_irq_is_wired(struct device *dev)
{
	return device_property_present(dev, "interrupts") ||
	       device_property_present(dev, "interrupts-extended");
}

int devm_pioctl_irq_add(struct platform_device *pdev, struct pioctl_bank *bank)
{
	bool is_wired = pioctl_irq_is_wired(&pdev->dev);
	int err = find_registers(bank);

	/* Serving an interrupt takes writes, which a read-only bank rules out. */
	if (err || !(bank->info.capabilities & PIOCTL_CAP_WRITE))
		return err;
	if (!is_wired && !(bank->sim && bank->pio.irq))
		return 0;

	bank->info.capabilities |= PIOCTL_CAP_EVENTS;
	return is_wired ? request_line(pdev, bank) : 0;
}
