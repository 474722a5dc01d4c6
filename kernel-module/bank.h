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
#include <linux/workqueue.h>

#include "batch.h"

#define PIOCTL_MEMORY_DEVICE "pioctl-memory"

/* The access sizes that this CPU makes in one instruction. */
#define PIOCTL_CPU_WIDTHS (IS_ENABLED(CONFIG_64BIT) ? 0xf : 0x7)

/* For a register that the bank does not have. */
#define PIOCTL_NO_REGISTER U32_MAX

struct pioctl_bank;

/**
 * struct pioctl_irq - a bank's interrupt; the bank's lock guards what changes
 * @line: Linux's number for it; 0 if the bank is simulated or has none
 * @is_edge: the line fires only as the core's output rises
 * @switch_source: turns it on or off, where @line is shared and must stay on
 * @status: the register that says what is pending
 * @ack: the register that the pending bits are written to
 * @enable: the register that the wanted bits are written to
 * @readers: each subscribed file's struct pioctl_reader
 * @gpio_mask: the bits that GPIO consumers want
 * @enabled: the bits that anyone wants, less @held
 * @written: what was last written to @enable, by the driver or by a user
 * @held: a level PIO's bits that are masked until a reader has caught up
 * @stale: edges from before their bits were enabled, to be ignored once
 * @unheard: interrupts in a row that reached nobody
 * @last_ns: when the latest came
 * @stalled: so many did that the line is off until a reader comes back
 * @paused: a level with no @status has fired, so it is off until then too
 * @line_on: the line is enabled
 * @again: runs the handler when there is work for it but no interrupt will come
 */
struct pioctl_irq {
	int line;
	bool is_edge;
	void (*switch_source)(struct pioctl_bank *bank, bool on);
	u32 status;
	u32 ack;
	u32 enable;
	struct list_head readers;
	u64 gpio_mask;
	u64 enabled;
	u32 written;
	u64 held;
	u32 stale;
	unsigned int unheard;
	u64 last_ns;
	bool stalled;
	bool paused;
	bool line_on;
	struct work_struct again;
};

/**
 * struct pioctl_axi - what an AXI GPIO core has beyond a PIO; under the lock
 * @second: its second channel; all zero if it has none
 * @reset_direction: the pins that are outputs after a reset
 * @pins: as they were at the latest interrupt
 * @ahead: the channels whose next interrupt may be for a change that is in @pins
 */
struct pioctl_axi {
	struct pioctl_pio_info second;
	u64 reset_direction;
	u64 pins;
	u32 ahead;
};

/**
 * struct pioctl_failure - what it takes to outlive a bus error; under the lock
 * @access: the latest access to the hardware; none follows one that fails
 * @in_access: it is under way
 * @outer: the bank whose lock this CPU held already, if any
 * @preempt_count: what fault.c has taken from the count of that name
 * @softirq_count: the same, for the count that PREEMPT_RT keeps in the task
 * @announce: tells the waiters and the log
 */
struct pioctl_failure {
	struct pioctl_fault access;
	bool in_access;
	struct pioctl_bank *outer;
	int preempt_count;
	int softirq_count;
	struct work_struct announce;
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
 * @axi: more, if that PIO is an AXI GPIO core
 * @direction: a copy of a PIO's direction, so that asking costs no access; 1 is an output
 * @gpio: a PIO's GPIO chip, if it has one; freed soon after @gone is set
 * @irq: its interrupt
 * @lock: guards @gone, every register access and the copies of registers
 * @gone: the device was unbound
 * @failed: an access ended in a bus error, so no more are made
 * @failure: more about that
 * @wait: woken by an event, and when @gone or @failed is set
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
	struct pioctl_axi axi;
	u64 direction;
	struct pioctl_gpio *gpio;
	struct pioctl_irq irq;
	raw_spinlock_t lock;
	bool gone;
	bool failed;
	struct pioctl_failure failure;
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

static inline bool pioctl_is_axi(const struct pioctl_bank *bank)
{
	return bank->info.capabilities & PIOCTL_CAP_AXI_GPIO;
}

static inline struct pioctl_pio_info *pioctl_port(struct pioctl_bank *bank,
						  unsigned int channel)
{
	return channel ? &bank->axi.second : &bank->pio;
}

static inline u32 pioctl_port_mask(struct pioctl_bank *bank, unsigned int channel)
{
	return BIT_ULL(pioctl_port(bank, channel)->width) - 1;
}

/* A set of pins has the first channel's in its low half, and the second's above. */
static inline u64 pioctl_pins_of(unsigned int channel, u32 bits)
{
	return (u64)bits << 32 * channel;
}

static inline u32 pioctl_bits_of(unsigned int channel, u64 pins)
{
	return pins >> 32 * channel;
}

/* axi-gpio.c. The last two need the bank's lock. */
int pioctl_axi_describe(struct pioctl_bank *bank);
void pioctl_axi_enable(struct pioctl_bank *bank, u64 wanted);
/* Returns the inputs that changed. @pulsed gets the channels whose pins have moved back. */
u64 pioctl_axi_take(struct pioctl_bank *bank, bool *was_high, u64 *pulsed);

/* bank.c */
int pioctl_class_init(void);
void pioctl_class_exit(void);
struct pioctl_bank *devm_pioctl_bank_alloc(struct device *parent);
bool pioctl_name_is_taken(const char *name);
int devm_pioctl_bank_add(struct pioctl_bank *bank);

/* bus.c. On a bank that has failed, a load gives 0 and a store does nothing. */
u64 pioctl_load(struct pioctl_bank *bank, u64 offset, u8 bytes);
void pioctl_store(struct pioctl_bank *bank, u64 offset, u8 bytes, u64 value);
int pioctl_run(struct pioctl_bank *bank, const struct pioctl_limits *limits,
	       struct pioctl_batch *batch, struct pioctl_op *ops);

/* events.c. The first three need the bank's lock. */
u64 pioctl_readers_mask(struct pioctl_bank *bank);
bool pioctl_post_event(struct pioctl_bank *bank, u64 status, u64 unknown,
		       u64 timestamp_ns);
void pioctl_post_stall(struct pioctl_bank *bank, u64 timestamp_ns);
int pioctl_subscribe(struct pioctl_file *file, u64 mask);
void pioctl_unsubscribe(struct pioctl_file *file);
int pioctl_take_events(struct pioctl_file *file, struct pioctl_events *events);
__poll_t pioctl_poll(struct file *filp, struct poll_table_struct *table);

/* fault.c */
int pioctl_fault_init(void);
void pioctl_fault_exit(void);
void pioctl_restore_context(struct pioctl_failure *failure);
void pioctl_announce_failure(struct work_struct *work);

/* file.c */
extern const struct file_operations pioctl_fops;

/* ioctl.c */
long pioctl_ioctl(struct file *filp, unsigned int command, unsigned long arg);

/* irq.c. pioctl_irq_sync() needs the bank's lock. */
void pioctl_irq_sync(struct pioctl_bank *bank);
void pioctl_irq_handle(struct pioctl_bank *bank);
void pioctl_irq_again(struct work_struct *work);

/* irq-setup.c */
bool pioctl_irq_is_wired(struct device *dev);
int devm_pioctl_irq_add(struct platform_device *pdev, struct pioctl_bank *bank);

/* memory.c */
int pioctl_memory_init(void);
void pioctl_memory_exit(void);

/* mmap.c */
int pioctl_mmap(struct file *filp, struct vm_area_struct *vma);
void pioctl_revoke_mappings(struct pioctl_bank *bank);

/* pci.c */
#ifdef CONFIG_PCI
int pioctl_pci_init(void);
void pioctl_pci_exit(void);
#else
static inline int pioctl_pci_init(void)
{
	return 0;
}

static inline void pioctl_pci_exit(void)
{
}
#endif

/* pio.c. The last two need the bank's lock. */
int pioctl_pio_describe(struct pioctl_bank *bank, bool is_stock);
void pioctl_pio_note_store(struct pioctl_bank *bank, u32 offset, u32 value);
u32 pioctl_pio_update(struct pioctl_bank *bank, unsigned int channel, u32 clear,
		      u32 flip);

/* sim.c. The last three need the bank's lock. */
void pioctl_sim_init(void);
void pioctl_sim_exit(void);
int devm_pioctl_sim_add(struct pioctl_bank *bank);
u32 pioctl_sim_load(struct pioctl_sim *sim, u32 offset);
void pioctl_sim_store(struct pioctl_sim *sim, u32 offset, u32 value);
void pioctl_sim_check_irq(struct pioctl_sim *sim);

#endif
