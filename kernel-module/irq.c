// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A bank's interrupt. It cannot storm: the line is on only while someone
 * listens, and goes off when too many interrupts in a row reach nobody.
 */
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/property.h>

#include "bank.h"
#include "gpio.h"

#define MAX_UNHEARD 4096

static u32 load(struct pioctl_bank *bank, u32 offset)
{
	return pioctl_load(bank, offset, min_t(u8, 4, pioctl_word_bytes(bank)));
}

static void store(struct pioctl_bank *bank, u32 offset, u32 value)
{
	pioctl_store(bank, offset, min_t(u8, 4, pioctl_word_bytes(bank)), value);
}

/* A PIO captures edges even while they are masked. */
static void forget_old_edges(struct pioctl_bank *bank, u32 bits)
{
	if (bank->pio.bit_clearing || !bank->irq.enabled)
		store(bank, PIOCTL_PIO_EDGECAPTURE, bits);
	else /* a write would clear the edges that others wait for */
		bank->irq.stale |= load(bank, PIOCTL_PIO_EDGECAPTURE) & bits;
}

/* Makes the enable register and the line match what is wanted now. */
void pioctl_irq_sync(struct pioctl_bank *bank)
{
	struct pioctl_irq *irq = &bank->irq;
	u32 wanted = bank->gone ? 0 : pioctl_readers_mask(bank) | irq->gpio_mask;
	bool line_on;

	if (bank->pio.width)
		wanted &= pioctl_port_mask(bank);
	if (!wanted) {
		irq->held = 0;
		irq->stalled = false;
	}
	line_on = wanted && !irq->stalled;
	wanted &= ~irq->held;

	if (bank->pio.irq == PIOCTL_IRQ_EDGE && wanted & ~irq->enabled)
		forget_old_edges(bank, wanted & ~irq->enabled);
	if (wanted != irq->enabled && irq->enable != PIOCTL_NO_REGISTER)
		store(bank, irq->enable, wanted);
	irq->enabled = wanted;

	if (line_on == irq->line_on)
		return;
	irq->line_on = line_on;
	irq->unheard = 0;
	if (bank->sim)
		pioctl_sim_check_irq(bank->sim);
	else if (line_on)
		enable_irq(irq->line);
	else
		disable_irq_nosync(irq->line);
}

static u32 take_pending(struct pioctl_bank *bank)
{
	struct pioctl_irq *irq = &bank->irq;
	u32 pending, stale = irq->stale;

	if (irq->status == PIOCTL_NO_REGISTER)
		return 0;

	pending = load(bank, irq->status);
	/* With no enable register, bits that nobody wants must be cleared too. */
	if (irq->enable != PIOCTL_NO_REGISTER)
		pending &= irq->enabled;
	if (pending && irq->ack != PIOCTL_NO_REGISTER) {
		store(bank, irq->ack, pending);
		/* The write is posted; without this read, the line would still be high. */
		load(bank, irq->status);
		irq->stale = 0;
	}
	return pending & ~stale;
}

/* Call this with interrupts off. */
void pioctl_irq_handle(struct pioctl_bank *bank)
{
	struct pioctl_irq *irq = &bank->irq;
	u64 now = ktime_get_ns();
	unsigned long flags;
	u32 pending, lines;
	bool heard;

	if (pioctl_lock(bank, &flags))
		return;

	pending = take_pending(bank);
	lines = pioctl_gpio_filter(bank, pending & irq->gpio_mask);
	heard = pioctl_post_event(bank, pending, now) || pending & irq->gpio_mask;

	/* A level cannot be acknowledged. A GPIO consumer masks its own. */
	if (bank->pio.irq == PIOCTL_IRQ_LEVEL)
		irq->held |= pending & pioctl_readers_mask(bank);
	irq->unheard = heard ? 0 : irq->unheard + 1;
	if (irq->unheard == MAX_UNHEARD) {
		irq->stalled = true;
		pioctl_post_stall(bank, now);
	}
	pioctl_irq_sync(bank);
	pioctl_unlock(bank, flags);

	pioctl_gpio_dispatch(bank, lines);
}

static irqreturn_t pioctl_interrupt(int line, void *data)
{
	struct pioctl_bank *bank = data;
	unsigned long flags;

	/* They are on when handlers are forced into threads. */
	local_irq_save(flags);
	pioctl_irq_handle(bank);
	local_irq_restore(flags);

	wake_up_interruptible(&bank->wait);
	/* The line is ours alone, and MAX_UNHEARD deals with a spurious one. */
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
	int err;

	if (line < 0)
		return line;

	/* IRQF_NO_AUTOEN does this from Linux 5.13 on. */
	irq_set_status_flags(line, IRQ_NOAUTOEN);
	err = devm_request_irq(&pdev->dev, line, pioctl_interrupt, 0,
			       bank->info.name, bank);
	irq_clear_status_flags(line, IRQ_NOAUTOEN);
	if (err)
		return dev_err_probe(&pdev->dev, err,
				     "cannot take its interrupt\n");
	bank->irq.line = line;
	return 0;
}

int devm_pioctl_irq_add(struct platform_device *pdev, struct pioctl_bank *bank)
{
	bool is_wired = device_property_present(&pdev->dev, "interrupts");
	int err = find_registers(bank);

	/* Serving an interrupt takes writes, which a read-only bank rules out. */
	if (err || !(bank->info.capabilities & PIOCTL_CAP_WRITE))
		return err;
	if (!is_wired && !(bank->sim && bank->pio.irq))
		return 0;

	bank->info.capabilities |= PIOCTL_CAP_EVENTS;
	return is_wired ? request_line(pdev, bank) : 0;
}
