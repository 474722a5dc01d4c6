/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Checks and runs operations. Kernel and user-space code share this file, so
 * it calls nothing but the struct pioctl_bus that it is given.
 */
#ifndef PIOCTL_BATCH_H
#define PIOCTL_BATCH_H

#ifndef __KERNEL__
#include <stdbool.h>
#endif

#include "pioctl.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What one caller may do on one bank. */
struct pioctl_limits {
	__u64 size;
	__u32 widths;
	bool readable;
	bool writable;
	/* An offset is a chip's register address, so it needs no alignment. */
	bool is_chip;
};

/*
 * A way to reach registers. Each int is an enum pioctl_status.
 * read and write run between lock and unlock; sleep never does.
 * A lock that fails is not held.
 */
struct pioctl_bus {
	int (*lock)(void *context);
	void (*unlock)(void *context);
	int (*read)(void *context, __u64 offset, __u8 bytes, __u64 *value);
	int (*write)(void *context, __u64 offset, __u8 bytes, __u64 value);
	int (*sleep)(void *context, __u32 us);
	__u64 (*now_ns)(void *context);
};

/* Call this before you size a buffer from an untrusted @batch->count. */
int pioctl_check_header(const struct pioctl_batch *batch);

/* Linux's negative errno for an enum pioctl_status; 0 for PIOCTL_OK. */
int pioctl_errno(int status);

/* Checks all of @ops, runs them, and fills in the outputs of @batch. */
int pioctl_run_batch(const struct pioctl_limits *limits,
		     const struct pioctl_bus *bus, void *context,
		     struct pioctl_batch *batch, struct pioctl_op *ops);

#ifdef __cplusplus
}
#endif

#endif
