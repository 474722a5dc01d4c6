// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A model of the Avalon PIO core. Its pins are files in debugfs. */
#include <linux/debugfs.h>
#include <linux/irq_work.h>

#include "lock.h"

/* The bank's lock guards the registers and @inputs. */
struct pioctl_sim {
	struct pioctl_bank *bank;
	struct dentry *folder;
	struct irq_work interrupt;
	u32 inputs;
	u32 latch;
	u32 direction;
	u32 interruptmask;
	u32 edgecapture;
};

static struct dentry *root;

/* What a read of data gives, and what the edge detector sees. */
static u32 data_in(const struct pioctl_sim *sim)
{
	if (sim->bank->pio.mode == PIOCTL_MODE_OUTPUT)
		return sim->latch;
	return (sim->inputs & ~sim->direction) | (sim->latch & sim->direction);
}

void pioctl_sim_check_irq(struct pioctl_sim *sim)
{
	struct pioctl_bank *bank = sim->bank;
	u32 source = bank->pio.irq == PIOCTL_IRQ_EDGE ? sim->edgecapture :
							data_in(sim);

	if (source & sim->interruptmask && bank->irq.line_on && !bank->gone)
		irq_work_queue(&sim->interrupt);
}

static void settle(struct pioctl_sim *sim, u32 before)
{
	u32 after = data_in(sim);

	if (sim->bank->pio.edge & PIOCTL_EDGE_RISING)
		sim->edgecapture |= after & ~before;
	if (sim->bank->pio.edge & PIOCTL_EDGE_FALLING)
		sim->edgecapture |= before & ~after;
	pioctl_sim_check_irq(sim);
}

u32 pioctl_sim_load(struct pioctl_sim *sim, u32 offset)
{
	switch (offset) {
	case PIOCTL_PIO_DATA:
		return data_in(sim);
	case PIOCTL_PIO_DIRECTION:
		return sim->direction;
	case PIOCTL_PIO_INTERRUPTMASK:
		return sim->interruptmask;
	case PIOCTL_PIO_EDGECAPTURE:
		return sim->edgecapture;
	default:
		return 0;
	}
}

void pioctl_sim_store(struct pioctl_sim *sim, u32 offset, u32 value)
{
	const struct pioctl_pio_info *pio = &sim->bank->pio;
	u32 before = data_in(sim);

	value &= pioctl_port_mask(sim->bank);
	if (offset == PIOCTL_PIO_DATA && pio->mode != PIOCTL_MODE_INPUT)
		sim->latch = value;
	else if (offset == PIOCTL_PIO_DIRECTION &&
		 pio->mode == PIOCTL_MODE_BIDIRECTIONAL)
		sim->direction = value;
	else if (offset == PIOCTL_PIO_INTERRUPTMASK && pio->irq)
		sim->interruptmask = value;
	else if (offset == PIOCTL_PIO_EDGECAPTURE)
		sim->edgecapture &= pio->bit_clearing ? ~value : 0;
	else if (offset == PIOCTL_PIO_OUTSET && pio->set_clear)
		sim->latch |= value;
	else if (offset == PIOCTL_PIO_OUTCLEAR && pio->set_clear)
		sim->latch &= ~value;
	settle(sim, before);
}

static void raise_interrupt(struct irq_work *work)
{
	struct pioctl_sim *sim = container_of(work, struct pioctl_sim, interrupt);

	pioctl_irq_handle(sim->bank);
}

static int get_inputs(void *data, u64 *value)
{
	*value = READ_ONCE(((struct pioctl_sim *)data)->inputs);
	return 0;
}

/* Returns once the interrupt has been served, so a test's edges never merge. */
static int set_inputs(void *data, u64 value)
{
	struct pioctl_sim *sim = data;
	unsigned long flags;
	u32 before;
	int err;

	if (value > pioctl_port_mask(sim->bank))
		return -EOVERFLOW;
	err = pioctl_lock(sim->bank, &flags);
	if (err)
		return err;
	before = data_in(sim);
	sim->inputs = value;
	settle(sim, before);
	pioctl_unlock(sim->bank, flags);

	irq_work_sync(&sim->interrupt);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(inputs_fops, get_inputs, set_inputs, "0x%08llx\n");

static void sim_remove(void *data)
{
	struct pioctl_sim *sim = data;

	debugfs_remove_recursive(sim->folder);
	irq_work_sync(&sim->interrupt);
}

int devm_pioctl_sim_add(struct pioctl_bank *bank)
{
	struct device *dev = bank->dev.parent;
	struct pioctl_sim *sim = devm_kzalloc(dev, sizeof(*sim), GFP_KERNEL);

	if (!sim)
		return -ENOMEM;

	sim->bank = bank;
	sim->latch = bank->pio.reset_value;
	init_irq_work(&sim->interrupt, raise_interrupt);
	bank->sim = sim;

	sim->folder = debugfs_create_dir(bank->info.name, root);
	debugfs_create_file_unsafe("inputs", 0600, sim->folder, sim,
				   &inputs_fops);
	debugfs_create_x32("outputs", 0400, sim->folder, &sim->latch);
	return devm_add_action_or_reset(dev, sim_remove, sim);
}

void pioctl_sim_init(void)
{
	root = debugfs_create_dir("pioctl", NULL);
}

void pioctl_sim_exit(void)
{
	debugfs_remove_recursive(root);
}
