// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A bank's interrupt. It cannot storm: the line is on only while someone
 * listens, and goes off when too many interrupts in a row reach nobody.
 */
#include <linux/interrupt.h>

#include "gpio.h"

#define MAX_UNHEARD 4096
/* An AXI GPIO also interrupts for pins that nobody wants. This slowly, that is no storm. */
#define CALM_NS NSEC_PER_MSEC
/* After this many in one interrupt, the rest is left to a work item. */
#define MAX_ROUNDS 16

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
	bank->irq.stale &= ~bits;
	if (bank->pio.bit_clearing || !bank->irq.enabled)
		store(bank, PIOCTL_PIO_EDGECAPTURE, bits);
	else /* a write would clear the edges that others wait for */
		bank->irq.stale |= load(bank, PIOCTL_PIO_EDGECAPTURE) & bits;
}

/* Makes the enable register and the line match what is wanted now. */
void pioctl_irq_sync(struct pioctl_bank *bank)
{
	struct pioctl_irq *irq = &bank->irq;
	u64 wanted = bank->gone ? 0 : pioctl_readers_mask(bank) | irq->gpio_mask;
	bool line_on;

	if (bank->pio.width)
		wanted &= pioctl_pins_of(0, pioctl_port_mask(bank, 0)) |
			  pioctl_pins_of(1, pioctl_port_mask(bank, 1));
	if (!wanted) {
		irq->held = 0;
		irq->stalled = false;
		irq->paused = false;
	}
	line_on = wanted && !irq->stalled && !irq->paused;
	wanted &= ~irq->held;

	if (pioctl_is_axi(bank))
		pioctl_axi_enable(bank, wanted);
	else if (bank->pio.irq == PIOCTL_IRQ_EDGE && wanted & ~irq->enabled)
		forget_old_edges(bank, wanted & ~irq->enabled);
	if (wanted != irq->enabled && irq->enable != PIOCTL_NO_REGISTER)
		store(bank, irq->enable, wanted);
	irq->enabled = wanted;

	line_on &= !bank->failed;
	if (line_on == irq->line_on)
		return;
	irq->line_on = line_on;
	irq->unheard = 0;
	if (bank->sim)
		pioctl_sim_check_irq(bank->sim);
	else if (irq->switch_source)
		irq->switch_source(bank, line_on);
	else if (line_on)
		enable_irq(irq->line);
	else
		disable_irq_nosync(irq->line);

	/* An output that rose while the line was off will not rise again. */
	if (line_on && irq->is_edge && irq->status != PIOCTL_NO_REGISTER)
		schedule_work(&irq->again);
}

/*
 * Without bit-clearing, the acknowledge also clears an edge that came after the
 * read. The pin gives it away, unless it has moved back: @before is the pins
 * from before that read.
 */
static u32 edges_wiped(struct pioctl_bank *bank, u32 before)
{
	u32 after = load(bank, PIOCTL_PIO_DATA);
	u32 edges = 0;

	if (bank->pio.edge & PIOCTL_EDGE_RISING)
		edges |= after & ~before;
	if (bank->pio.edge & PIOCTL_EDGE_FALLING)
		edges |= before & ~after;
	edges &= bank->irq.enabled & ~load(bank, PIOCTL_PIO_EDGECAPTURE);
	return bank->failed ? 0 : edges;
}

/* Reads and acknowledges. @was_high says whether the core was asking to be served. */
static u32 take_pending(struct pioctl_bank *bank, bool *was_high)
{
	struct pioctl_irq *irq = &bank->irq;
	bool may_wipe = bank->pio.irq == PIOCTL_IRQ_EDGE &&
			!bank->pio.bit_clearing && hweight64(irq->enabled) > 1;
	u32 pins = may_wipe ? load(bank, PIOCTL_PIO_DATA) : 0;
	u32 pending = load(bank, irq->status);

	*was_high = pending;
	/* With no enable register, bits that nobody wants must be cleared too. */
	if (irq->enable != PIOCTL_NO_REGISTER) {
		*was_high = pending & irq->written;
		pending &= irq->enabled;
	}
	if (!pending || irq->ack == PIOCTL_NO_REGISTER)
		return pending;

	store(bank, irq->ack, pending);
	pending &= ~irq->stale;
	irq->stale = 0;
	if (may_wipe)
		return pending | edges_wiped(bank, pins);
	/* The write is posted; without this read, a level would still be high. */
	if (!irq->is_edge)
		load(bank, irq->status);
	return pending;
}

/* Returns whether this has made the line stall. */
static bool count_unheard(struct pioctl_bank *bank, u64 now)
{
	if (pioctl_is_axi(bank) && now - bank->irq.last_ns > CALM_NS)
		bank->irq.unheard = 0;
	if (++bank->irq.unheard != MAX_UNHEARD)
		return false;
	bank->irq.stalled = true;
	pioctl_post_stall(bank, now);
	return true;
}

/*
 * Serves what is pending now. Returns whether the core's output may have stayed
 * high, where an edge-triggered line would never fire again.
 */
static bool serve(struct pioctl_bank *bank, bool has_fired)
{
	struct pioctl_irq *irq = &bank->irq;
	bool has_status = irq->status != PIOCTL_NO_REGISTER;
	bool heard, was_high = false, stalls = false;
	struct pioctl_gpio_news news;
	unsigned long flags;
	u64 pending = 0, unknown = 0, lines, now;

	pioctl_hold(bank, &flags);
	if (!irq->line_on) {
		pioctl_unlock(bank, flags);
		return false;
	}

	now = ktime_get_ns();
	if (pioctl_is_axi(bank))
		pending = pioctl_axi_take(bank, &was_high, &unknown);
	else if (has_status)
		pending = take_pending(bank, &was_high);
	else if (!bank->failed)
		unknown = U64_MAX;
	heard = pioctl_post_event(bank, pending, unknown, now);
	lines = pending & irq->gpio_mask;
	news = pioctl_gpio_post(bank, lines);

	/* A level cannot be acknowledged. A GPIO consumer masks its own. */
	if (bank->pio.irq == PIOCTL_IRQ_LEVEL)
		irq->held |= pending & pioctl_readers_mask(bank);
	irq->paused = !has_status && !irq->is_edge;

	if (heard || lines & ~news.lost)
		irq->unheard = 0;
	else if (has_fired || was_high)
		stalls = count_unheard(bank, now);
	irq->last_ns = now;
	pioctl_irq_sync(bank);
	was_high &= irq->line_on;
	pioctl_unlock(bank, flags);

	pioctl_gpio_dispatch(bank, news.due);
	if (news.lost)
		dev_warn_ratelimited(
			bank->dev.parent,
			"GPIO pins %#llx lose edges: their consumer is too slow\n",
			news.lost);
	if (stalls)
		dev_warn_ratelimited(
			bank->dev.parent,
			"%d interrupts reached nobody; off until a reader catches up\n",
			MAX_UNHEARD);
	/* Where the read clears the status, it has also let the output fall. */
	return was_high && irq->is_edge &&
	       (bank->pio.width || irq->ack != PIOCTL_NO_REGISTER);
}

static void serve_all(struct pioctl_bank *bank, bool has_fired)
{
	unsigned int round = 0;
	unsigned long flags;

	/* They are on in a work item, and when handlers are forced into threads. */
	local_irq_save(flags);
	while (serve(bank, has_fired && !round)) {
		if (++round == MAX_ROUNDS) {
			schedule_work(&bank->irq.again);
			break;
		}
	}
	local_irq_restore(flags);
	wake_up_interruptible(&bank->wait);
}

void pioctl_irq_handle(struct pioctl_bank *bank)
{
	serve_all(bank, true);
}

void pioctl_irq_again(struct work_struct *work)
{
	serve_all(container_of(work, struct pioctl_bank, irq.again), false);
}
