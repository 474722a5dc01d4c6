/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Every difference between the kernels in the manual's range that this code meets. */
#ifndef PIOCTL_COMPAT_H
#define PIOCTL_COMPAT_H

#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/mm.h>
#include <linux/of.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 2, 0)
#define DEVNODE_CONST
#else
#define DEVNODE_CONST const
#endif

/* Some stable kernels have vm_flags_set() early, so this has its own name. */
static inline void pioctl_vm_flags_set(struct vm_area_struct *vma,
				       unsigned long flags)
{
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
	vma->vm_flags |= flags;
#else
	vm_flags_set(vma, flags);
#endif
}

#if LINUX_VERSION_CODE < KERNEL_VERSION(5, 19, 0)
#define IMMUTABLE_IRQ_CHIP .flags = 0
#else
#define IMMUTABLE_IRQ_CHIP                                                     \
	.flags = IRQCHIP_IMMUTABLE, GPIOCHIP_IRQ_RESOURCE_HELPERS
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 17, 0)
#define GPIO_SET_RESULT void
#define RETURN_FROM_GPIO_SET(err) ((void)(err))
#else
#define GPIO_SET_RESULT int
#define RETURN_FROM_GPIO_SET(err) return (err)
#endif

/* Takes a line that nobody has, and leaves it off. */
static inline int devm_pioctl_request_irq_off(struct device *dev, int line,
					      irq_handler_t handler,
					      const char *name, void *data)
{
#ifdef IRQF_NO_AUTOEN
	return devm_request_irq(dev, line, handler, IRQF_NO_AUTOEN, name, data);
#else
	int err;

	irq_set_status_flags(line, IRQ_NOAUTOEN);
	err = devm_request_irq(dev, line, handler, 0, name, data);
	irq_clear_status_flags(line, IRQ_NOAUTOEN);
	return err;
#endif
}

static inline int pioctl_overlay_apply(void *blob, u32 size, int *id)
{
#if !defined(CONFIG_OF_OVERLAY)
	return -EOPNOTSUPP;
#elif LINUX_VERSION_CODE < KERNEL_VERSION(6, 6, 0)
	return of_overlay_fdt_apply(blob, size, id);
#else
	return of_overlay_fdt_apply(blob, size, id, NULL);
#endif
}

#endif
