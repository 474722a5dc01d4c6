// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Models of the Avalon PIO and AXI GPIO cores. Their pins are files in debugfs. */
#include <linux/debugfs.h>
#include <linux/irq_work.h>

#include "lock.h"

struct sim_port {
	struct pioctl_sim *sim;
	unsigned int channel;
	u32 inputs;
	u32 latch;
	/* 1 is an output. */
	u32 direction;
};

/*
 * The bank's lock guards the registers and the inputs. For an AXI GPIO core,
 * @enable and @status have a bit for each channel.
 */
struct pioctl_sim {
	struct pioctl_bank *bank;
	struct dentry *folder;
	struct irq_work interrupt;
	struct sim_port ports[2];
	u32 enable;
	u32 status;
	u32 global_enable;
};

static struct dentry *root;

/* What a read of data gives, and what the edge detector sees. */
static u32 data_in(const struct sim_port *port)
{
	return (port->inputs & ~port->direction) |
	       (port->latch & port->direction);
}

void pioctl_sim_check_irq(struct pioctl_sim *sim)
{
	struct pioctl_bank *bank = sim->bank;
	u32 source = bank->pio.irq == PIOCTL_IRQ_EDGE ? sim->status :
							data_in(sim->ports);

	if (pioctl_is_axi(bank) && !sim->global_enable)
		return;
	if (source & sim->enable && bank->irq.line_on && !bank->gone)
		irq_work_queue(&sim->interrupt);
}

static void settle(struct sim_port *port, u32 before)
{
	struct pioctl_sim *sim = port->sim;
	u32 after = data_in(port), edges = 0;

	if (sim->bank->pio.edge & PIOCTL_EDGE_RISING)
		edges |= after & ~before;
	if (sim->bank->pio.edge & PIOCTL_EDGE_FALLING)
		edges |= before & ~after;
	if (!pioctl_is_axi(sim->bank))
		sim->status |= edges;
	else if (edges & ~port->direction)
		sim->status |= BIT(port->channel);
	pioctl_sim_check_irq(sim);
}

static u32 load_avalon(struct pioctl_sim *sim, u32 offset)
{
	bool has_direction = sim->bank->pio.mode == PIOCTL_MODE_BIDIRECTIONAL;

	switch (offset) {
	case PIOCTL_PIO_DATA:
		return data_in(sim->ports);
	case PIOCTL_PIO_DIRECTION:
		return has_direction ? sim->ports->direction : 0;
	case PIOCTL_PIO_INTERRUPTMASK:
		return sim->enable;
	case PIOCTL_PIO_EDGECAPTURE:
		return sim->status;
	default:
		return 0;
	}
}

static void store_avalon(struct pioctl_sim *sim, u32 offset, u32 value)
{
	const struct pioctl_pio_info *pio = &sim->bank->pio;
	struct sim_port *port = sim->ports;

	value &= pioctl_port_mask(sim->bank, 0);
	if (offset == PIOCTL_PIO_DATA && pio->mode != PIOCTL_MODE_INPUT)
		port->latch = value;
	else if (offset == PIOCTL_PIO_DIRECTION &&
		 pio->mode == PIOCTL_MODE_BIDIRECTIONAL)
		port->direction = value;
	else if (offset == PIOCTL_PIO_INTERRUPTMASK && pio->irq)
		sim->enable = value;
	else if (offset == PIOCTL_PIO_EDGECAPTURE)
		sim->status &= pio->bit_clearing ? ~value : 0;
	else if (offset == PIOCTL_PIO_OUTSET && pio->set_clear)
		port->latch |= value;
	else if (offset == PIOCTL_PIO_OUTCLEAR && pio->set_clear)
		port->latch &= ~value;
}

static struct sim_port *port_at(struct pioctl_sim *sim, u32 offset)
{
	return &sim->ports[pioctl_is_axi(sim->bank) && offset >= PIOCTL_AXI_CHANNEL];
}

static u32 load_axi(struct pioctl_sim *sim, u32 offset)
{
	struct sim_port *port = port_at(sim, offset);
	u32 start = port->channel * PIOCTL_AXI_CHANNEL;

	if (offset == start + PIOCTL_AXI_DATA)
		return data_in(port);
	if (offset == start + PIOCTL_AXI_TRI)
		return ~port->direction &
		       pioctl_port_mask(sim->bank, port->channel);
	if (offset == PIOCTL_AXI_GIER)
		return sim->global_enable;
	if (offset == PIOCTL_AXI_ISR)
		return sim->status;
	return offset == PIOCTL_AXI_IER ? sim->enable : 0;
}

static void store_axi(struct pioctl_sim *sim, u32 offset, u32 value)
{
	struct sim_port *port = port_at(sim, offset);
	u32 mask = pioctl_port_mask(sim->bank, port->channel);
	u8 mode = pioctl_port(sim->bank, port->channel)->mode;
	u32 start = port->channel * PIOCTL_AXI_CHANNEL;

	if (offset == start + PIOCTL_AXI_DATA && mode != PIOCTL_MODE_INPUT)
		port->latch = value & mask;
	else if (offset == start + PIOCTL_AXI_TRI &&
		 mode == PIOCTL_MODE_BIDIRECTIONAL)
		port->direction = ~value & mask;
	else if (offset == PIOCTL_AXI_GIER)
		sim->global_enable = value & BIT(31);
	else if (offset == PIOCTL_AXI_ISR)
		sim->status ^= value & 3;
	else if (offset == PIOCTL_AXI_IER)
		sim->enable = value & 3;
}

u32 pioctl_sim_load(struct pioctl_sim *sim, u32 offset)
{
	return pioctl_is_axi(sim->bank) ? load_axi(sim, offset) :
					  load_avalon(sim, offset);
}

void pioctl_sim_store(struct pioctl_sim *sim, u32 offset, u32 value)
{
	struct sim_port *port = port_at(sim, offset);
	u32 before = data_in(port);

	if (pioctl_is_axi(sim->bank))
		store_axi(sim, offset, value);
	else
		store_avalon(sim, offset, value);
	settle(port, before);
}

static void raise_interrupt(struct irq_work *work)
{
	struct pioctl_sim *sim = container_of(work, struct pioctl_sim, interrupt);

	pioctl_irq_handle(sim->bank);
}

static int get_inputs(void *data, u64 *value)
{
	*value = READ_ONCE(((struct sim_port *)data)->inputs);
	return 0;
}

/* Returns once the interrupt has been served, so a test's edges never merge. */
static int set_inputs(void *data, u64 value)
{
	struct sim_port *port = data;
	struct pioctl_sim *sim = port->sim;
	unsigned long flags;
	u32 before;

	if (value > pioctl_port_mask(sim->bank, port->channel))
		return -EOVERFLOW;
	if (pioctl_lock(sim->bank, &flags))
		return pioctl_state(sim->bank);
	before = data_in(port);
	port->inputs = value;
	settle(port, before);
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

static void add_port(struct pioctl_sim *sim, unsigned int channel,
		     const char *inputs, const char *outputs)
{
	const struct pioctl_pio_info *pio = pioctl_port(sim->bank, channel);
	struct sim_port *port = &sim->ports[channel];

	port->sim = sim;
	port->channel = channel;
	port->latch = pio->reset_value;
	port->direction = pioctl_bits_of(channel, sim->bank->direction);
	if (!pio->width)
		return;
	debugfs_create_file_unsafe(inputs, 0600, sim->folder, port, &inputs_fops);
	debugfs_create_x32(outputs, 0400, sim->folder, &port->latch);
}

int devm_pioctl_sim_add(struct pioctl_bank *bank)
{
	struct device *dev = bank->dev.parent;
	struct pioctl_sim *sim = devm_kzalloc(dev, sizeof(*sim), GFP_KERNEL);

	if (!sim)
		return -ENOMEM;

	sim->bank = bank;
	init_irq_work(&sim->interrupt, raise_interrupt);
	bank->sim = sim;

	sim->folder = debugfs_create_dir(bank->info.name, root);
	add_port(sim, 0, "inputs", "outputs");
	add_port(sim, 1, "inputs2", "outputs2");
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
