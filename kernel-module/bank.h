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

/**
 * struct pioctl_bank - a window of registers; it lives until its last close
 * @dev: the character device, whose reference count keeps this struct
 * @cdev: its file operations
 * @info: fixed once the device exists
 * @regs: the hardware; unmapped soon after @gone is set
 * @memory: stands in for @regs in a memory-backed bank
 * @lock: guards @gone and every register access
 * @gone: the device was unbound
 * @wait: woken when @gone is set
 * @files_lock: guards @files, and orders page faults against an unbind
 * @files: the open struct pioctl_file
 */
struct pioctl_bank {
	struct device dev;
	struct cdev cdev;
	struct pioctl_info info;
	void __iomem *regs;
	void *memory;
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
 */
struct pioctl_file {
	struct pioctl_bank *bank;
	struct pioctl_limits limits;
	struct address_space *mapping;
	struct list_head node;
};

/* bank.c */
int pioctl_class_init(void);
void pioctl_class_exit(void);
struct pioctl_bank *devm_pioctl_bank_alloc(struct device *parent);
int devm_pioctl_bank_add(struct pioctl_bank *bank);

/* bus.c */
int pioctl_errno(int status);
int pioctl_run(struct pioctl_file *file, struct pioctl_batch *batch,
	       struct pioctl_op *ops);

/* file.c */
extern const struct file_operations pioctl_fops;

/* ioctl.c */
long pioctl_ioctl(struct file *filp, unsigned int command, unsigned long arg);

/* memory.c */
int pioctl_memory_init(void);
void pioctl_memory_exit(void);

/* mmap.c */
int pioctl_mmap(struct file *filp, struct vm_area_struct *vma);
void pioctl_revoke_mappings(struct pioctl_bank *bank);

#endif
