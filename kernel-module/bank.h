/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the driver's files share. */
#ifndef PIOCTL_BANK_H
#define PIOCTL_BANK_H

#include <linux/cdev.h>
#include <linux/device.h>
#include <linux/fs.h>
#include <linux/mutex.h>
#include <linux/platform_device.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#include "batch.h"

#define PIOCTL_MEMORY_DEVICE "pioctl-memory"

/* The access sizes that this CPU makes in one instruction. */
#define PIOCTL_CPU_WIDTHS (IS_ENABLED(CONFIG_64BIT) ? 0xf : 0x7)

/* For a register that the bank does not have. */
#define PIOCTL_NO_REGISTER U32_MAX

/**
 * struct pioctl_irq - a bank's interrupt; the bank's lock guards what changes
 * @line: Linux's number for it; 0 if the bank is simulated or has none
 * @status: the register that says what is pending
 * @ack: the register that the pending bits are written to
 * @enable: the register that the wanted bits are written to
 * @readers: each subscribed file's struct pioctl_reader
 * @gpio_mask: the bits that GPIO consumers want
 * @enabled: the bits that anyone wants, less @held
 * @held: a level PIO's bits that are masked until a reader has caught up
 * @stale: edges from before their bits were enabled, to be ignored once
 * @unheard: interrupts in a row that reached nobody
 * @stalled: so many did that the line is off until a reader comes back
 * @line_on: the line is enabled
 */
struct pioctl_irq {
	int line;
	u32 status;
	u32 ack;
	u32 enable;
	struct list_head readers;
	u32 gpio_mask;
	u32 enabled;
	u32 held;
	u32 stale;
	unsigned int unheard;
	bool stalled;
	bool line_on;
};

/**
 * struct pioctl_bank - a window of registers; it lives until its last close
 * @dev: the character device, whose reference count keeps this struct
 * @cdev: its file operations
 * @info: fixed once the device exists
 * @regs: the hardware; unmapped soon after @gone is set
 * @memory: stands in for @regs in a memory-backed bank
 * @sim: stands in for @regs in a simulated PIO; freed soon after @gone is set
 * @pio: a PIO's options and the copy of its latch; all zero for other banks
 * @direction: a copy of a PIO's direction, so that asking costs no access
 * @gpio: a PIO's GPIO chip, if it has one; freed soon after @gone is set
 * @irq: its interrupt
 * @lock: guards @gone, every register access and the copies of registers
 * @gone: the device was unbound
 * @wait: woken by an event, and when @gone is set
 * @files_lock: guards @files, and orders page faults against an unbind
 * @files: the open struct pioctl_file
 */
struct pioctl_bank {
	struct device dev;
	struct cdev cdev;
	struct pioctl_info info;
	void __iomem *regs;
	void *memory;
	struct pioctl_sim *sim;
	struct pioctl_pio_info pio;
	u32 direction;
	struct pioctl_gpio *gpio;
	struct pioctl_irq irq;
	raw_spinlock_t lock;
	bool gone;
	wait_queue_head_t wait;
	struct mutex files_lock;
	struct list_head files;
};

/**
 * struct pioctl_file - one open()
 * @bank: what was opened
 * @limits: the bank's limits, narrowed by the open mode
 * @mapping: where this file's mappings are found, to revoke them
 * @node: in @bank->files
 * @reader: its queue of events, once it has subscribed; under the bank's lock
 */
struct pioctl_file {
	struct pioctl_bank *bank;
	struct pioctl_limits limits;
	struct address_space *mapping;
	struct list_head node;
	struct pioctl_reader *reader;
};

/* 32 bits where the bank allows them, or else its narrowest width. */
static inline u8 pioctl_word_bytes(const struct pioctl_bank *bank)
{
	return bank->info.widths & 4 ? 4 : BIT(__ffs(bank->info.widths));
}

static inline u32 pioctl_port_mask(const struct pioctl_bank *bank)
{
	return GENMASK(bank->pio.width - 1, 0);
}

/* bank.c */
int pioctl_class_init(void);
void pioctl_class_exit(void);
struct pioctl_bank *devm_pioctl_bank_alloc(struct device *parent);
int devm_pioctl_bank_add(struct pioctl_bank *bank);

/* It fails with -ENODEV, unlocked, once the bank is gone. */
static inline int pioctl_lock(struct pioctl_bank *bank, unsigned long *flags)
{
	raw_spin_lock_irqsave(&bank->lock, *flags);
	if (!bank->gone)
		return 0;
	raw_spin_unlock_irqrestore(&bank->lock, *flags);
	return -ENODEV;
}

static inline void pioctl_unlock(struct pioctl_bank *bank, unsigned long flags)
{
	raw_spin_unlock_irqrestore(&bank->lock, flags);
}

/* bus.c */
u64 pioctl_load(struct pioctl_bank *bank, u64 offset, u8 bytes);
void pioctl_store(struct pioctl_bank *bank, u64 offset, u8 bytes, u64 value);
int pioctl_run(struct pioctl_bank *bank, const struct pioctl_limits *limits,
	       struct pioctl_batch *batch, struct pioctl_op *ops);

/* events.c. The first three need the bank's lock. */
u32 pioctl_readers_mask(struct pioctl_bank *bank);
bool pioctl_post_event(struct pioctl_bank *bank, u32 status, u64 timestamp_ns);
void pioctl_post_stall(struct pioctl_bank *bank, u64 timestamp_ns);
int pioctl_subscribe(struct pioctl_file *file, u32 mask);
void pioctl_unsubscribe(struct pioctl_file *file);
int pioctl_take_events(struct pioctl_file *file, struct pioctl_events *events);
__poll_t pioctl_poll(struct file *filp, struct poll_table_struct *table);

/* file.c */
extern const struct file_operations pioctl_fops;

/* ioctl.c */
long pioctl_ioctl(struct file *filp, unsigned int command, unsigned long arg);

/* irq.c. pioctl_irq_sync() needs the bank's lock. */
int devm_pioctl_irq_add(struct platform_device *pdev, struct pioctl_bank *bank);
void pioctl_irq_sync(struct pioctl_bank *bank);
void pioctl_irq_handle(struct pioctl_bank *bank);

/* memory.c */
int pioctl_memory_init(void);
void pioctl_memory_exit(void);

/* mmap.c */
int pioctl_mmap(struct file *filp, struct vm_area_struct *vma);
void pioctl_revoke_mappings(struct pioctl_bank *bank);

/* pio.c. The last two need the bank's lock. */
int pioctl_pio_describe(struct pioctl_bank *bank, bool is_stock);
void pioctl_pio_note_store(struct pioctl_bank *bank, u32 offset, u32 value);
u32 pioctl_pio_update(struct pioctl_bank *bank, u32 clear, u32 flip);

/* sim.c. The last three need the bank's lock. */
void pioctl_sim_init(void);
void pioctl_sim_exit(void);
int devm_pioctl_sim_add(struct pioctl_bank *bank);
u32 pioctl_sim_load(struct pioctl_sim *sim, u32 offset);
void pioctl_sim_store(struct pioctl_sim *sim, u32 offset, u32 value);
void pioctl_sim_check_irq(struct pioctl_sim *sim);

#endif
