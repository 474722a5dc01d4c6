// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A bank for each memory BAR of a card. There is no table of IDs, so a card
 * comes here only through driver_override or new_id.
 */
#include <linux/interrupt.h>
#include <linux/pci.h>

#include "bank.h"
#include "compat.h"

/* Guards the choice of a name, until the banks that have it exist. */
static DEFINE_MUTEX(naming_lock);

static struct pci_dev *card_of(struct pioctl_bank *bank)
{
	return to_pci_dev(bank->dev.parent);
}

/* Other cards may share the line, so this one is masked at its source. */
static void switch_intx(struct pioctl_bank *bank, bool on)
{
	u16 command;

	pci_read_config_word(card_of(bank), PCI_COMMAND, &command);
	if (command == U16_MAX)
		return;
	command &= ~PCI_COMMAND_INTX_DISABLE;
	pci_write_config_word(card_of(bank), PCI_COMMAND,
			      command | (on ? 0 : PCI_COMMAND_INTX_DISABLE));
}

static irqreturn_t on_message(int line, void *bank)
{
	pioctl_irq_handle(bank);
	return IRQ_HANDLED;
}

/* A card that has been pulled out reads all ones, and so as masked. */
static irqreturn_t on_intx(int line, void *bank)
{
	u32 both;

	pci_read_config_dword(card_of(bank), PCI_COMMAND, &both);
	if (both & PCI_COMMAND_INTX_DISABLE ||
	    !(both >> 16 & PCI_STATUS_INTERRUPT))
		return IRQ_NONE;
	return on_message(line, bank);
}

static void free_vectors(void *card)
{
	pci_clear_master(card);
	pci_free_irq_vectors(card);
}

static int add_interrupt(struct pci_dev *card, struct pioctl_bank *bank)
{
	struct device *dev = &card->dev;
	int err;

	if (pci_alloc_irq_vectors(card, 1, 1, PCI_IRQ_MSI | PCI_IRQ_MSIX) == 1) {
		err = devm_add_action_or_reset(dev, free_vectors, card);
		if (err)
			return err;
		bank->irq.line = pci_irq_vector(card, 0);
		bank->irq.is_edge = true;
		/* A message is a write by the card. */
		pci_set_master(card);
		err = devm_pioctl_request_irq_off(
			dev, bank->irq.line, on_message, bank->info.name, bank);
	} else if (card->pin && card->irq && !card->broken_intx_masking) {
		bank->irq.switch_source = switch_intx;
		switch_intx(bank, false);
		err = devm_request_irq(dev, card->irq, on_intx, IRQF_SHARED,
				       bank->info.name, bank);
	} else {
		return 0;
	}
	bank->info.capabilities |= PIOCTL_CAP_EVENTS;
	return err ? dev_err_probe(dev, err, "cannot take its interrupt\n") : 0;
}

/* The Windows driver has the same names. @copy counts cards with these IDs from 1. */
static void name_bank(char *name, const struct pci_dev *card, unsigned int copy,
		      int bar)
{
	char suffix[12] = "";

	if (copy > 1)
		snprintf(suffix, sizeof(suffix), "-%u", copy);
	snprintf(name, PIOCTL_NAME_SIZE, "pci-%04x-%04x%s-bar%d", card->vendor,
		 card->device, suffix, bar);
}

static unsigned int first_free_copy(const struct pci_dev *card)
{
	char name[PIOCTL_NAME_SIZE];
	unsigned int copy = 1;
	int bar = 0;

	while (bar < PCI_STD_NUM_BARS) {
		name_bank(name, card, copy, bar++);
		if (pioctl_name_is_taken(name)) {
			copy++;
			bar = 0;
		}
	}
	return copy;
}

static int add_bar(struct pci_dev *card, unsigned int copy, int bar, bool is_first)
{
	struct pioctl_bank *bank = devm_pioctl_bank_alloc(&card->dev);
	struct pioctl_info *info;
	int err;

	if (!bank)
		return -ENOMEM;
	bank->regs = devm_ioremap_resource(&card->dev, &card->resource[bar]);
	if (IS_ERR(bank->regs))
		return PTR_ERR(bank->regs);

	info = &bank->info;
	info->abi_version = PIOCTL_ABI_VERSION;
	info->capabilities = PIOCTL_CAP_BATCH | PIOCTL_CAP_FAULT |
			     PIOCTL_CAP_WRITE | PIOCTL_CAP_MMAP;
	info->address = pci_resource_start(card, bar);
	info->size = pci_resource_len(card, bar);
	info->widths = PIOCTL_CPU_WIDTHS;
	info->mmap_offset = offset_in_page(info->address);
	name_bank(info->name, card, copy, bar);

	bank->irq.status = PIOCTL_NO_REGISTER;
	bank->irq.ack = PIOCTL_NO_REGISTER;
	err = is_first ? add_interrupt(card, bank) : 0;
	return err ?: devm_pioctl_bank_add(bank);
}

static void disable_card(void *card)
{
	pci_disable_device(card);
}

static int probe_card(struct pci_dev *card, const struct pci_device_id *id)
{
	int bar, count = 0, err = pci_enable_device_mem(card);
	unsigned int copy;

	if (!err)
		err = devm_add_action_or_reset(&card->dev, disable_card, card);
	if (err)
		return err;

	mutex_lock(&naming_lock);
	copy = first_free_copy(card);
	for (bar = 0; bar < PCI_STD_NUM_BARS && !err; bar++)
		if (pci_resource_flags(card, bar) & IORESOURCE_MEM)
			err = add_bar(card, copy, bar, !count++);
	mutex_unlock(&naming_lock);
	return count ? err :
		       dev_err_probe(&card->dev, -ENODEV,
				     "it has no memory BAR\n");
}

static struct pci_driver pioctl_pci_driver = {
	.name = "pioctl",
	.probe = probe_card,
};

int pioctl_pci_init(void)
{
	return pci_register_driver(&pioctl_pci_driver);
}

void pioctl_pci_exit(void)
{
	pci_unregister_driver(&pioctl_pci_driver);
}
