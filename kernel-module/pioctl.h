/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The pioctl ABI.
 *
 * Each struct has the same bytes for 32-bit and 64-bit callers on every OS.
 * Reserved fields and unknown flags must be zero. A command never changes its
 * meaning: a new feature gets a new command and a capability bit.
 */
#ifndef _UAPI_PIOCTL_H
#define _UAPI_PIOCTL_H

#ifdef _WIN32
typedef unsigned char __u8;
typedef unsigned short __u16;
typedef unsigned int __u32;
typedef unsigned long long __u64;
#else
#include <linux/ioctl.h>
#include <linux/types.h>
#endif

#define PIOCTL_ABI_VERSION 1
#define PIOCTL_NAME_SIZE 64
#define PIOCTL_MAX_OPS 256
/* The most that all the polls and delays of one batch may add up to. */
#define PIOCTL_MAX_WAIT_US 10000000

#define PIOCTL_CAP_WRITE (1U << 0) /* the bank is not read-only */
#define PIOCTL_CAP_BATCH (1U << 1) /* PIOCTL_IOC_BATCH and _READ_BATCH */
#define PIOCTL_CAP_MMAP (1U << 2)
#define PIOCTL_CAP_MEMORY (1U << 3) /* RAM stands in for hardware */
#define PIOCTL_CAP_PIO (1U << 4) /* PIOCTL_IOC_PIO_INFO and _PIO_UPDATE */
#define PIOCTL_CAP_EVENTS (1U << 5) /* PIOCTL_IOC_SUBSCRIBE and _EVENTS */
#define PIOCTL_CAP_FAULT (1U << 6) /* PIOCTL_IOC_FAULT */
#define PIOCTL_CAP_AXI_GPIO                                                    \
	(1U << 7) /* PIOCTL_IOC_PORT_INFO and _PORT_UPDATE */

/**
 * struct pioctl_info - what a bank is and what it allows
 * @abi_version: PIOCTL_ABI_VERSION
 * @capabilities: PIOCTL_CAP_* bits
 * @size: the bank's length in bytes
 * @address: its physical address; 0 for a memory-backed bank
 * @widths: the allowed access sizes in bytes (1, 2, 4, 8), ORed together
 * @mmap_offset: where register 0 lies in a mapping of file offset 0
 * @name: NUL-terminated
 */
struct pioctl_info {
	__u32 abi_version;
	__u32 capabilities;
	__u64 size;
	__u64 address;
	__u32 widths;
	__u32 mmap_offset;
	char name[PIOCTL_NAME_SIZE];
};

enum pioctl_op_code {
	PIOCTL_OP_READ = 1,
	PIOCTL_OP_WRITE = 2,
	/* One read, then one write of (old & ~mask) | (value & mask). */
	PIOCTL_OP_MODIFY = 3,
	/* Reads until (register & mask) == value, for at most wait_us. */
	PIOCTL_OP_POLL = 4,
	/* Sleeps for at least wait_us. */
	PIOCTL_OP_DELAY = 5,
};

/**
 * struct pioctl_op - one operation; the fields that it does not use are zero
 * @code: an enum pioctl_op_code
 * @bytes: the access size: 1, 2, 4 or 8
 * @reserved: zero
 * @wait_us: a poll's time-out or a delay's length
 * @offset: from the start of the bank; a multiple of @bytes
 * @mask: the bits that a modify changes or a poll compares
 * @value: in: what to write or wait for. out: what a read, modify or poll
 *	last read, also when the poll timed out
 */
struct pioctl_op {
	__u8 code;
	__u8 bytes;
	__u16 reserved;
	__u32 wait_us;
	__u64 offset;
	__u64 mask;
	__u64 value;
};

/* Why an operation failed, on any OS. Each comment gives Linux's errno. */
enum pioctl_status {
	PIOCTL_OK = 0,
	PIOCTL_INVALID = 1, /* EINVAL: unknown code or a stray field */
	PIOCTL_BAD_WIDTH = 2, /* EOPNOTSUPP */
	PIOCTL_MISALIGNED = 3, /* EINVAL */
	PIOCTL_OUT_OF_RANGE = 4, /* ERANGE */
	PIOCTL_VALUE_TOO_BIG = 5, /* EOVERFLOW */
	PIOCTL_NOT_WRITABLE = 6, /* EBADF */
	PIOCTL_NOT_READABLE = 7, /* EBADF */
	PIOCTL_TOO_LONG = 8, /* E2BIG: too many operations, or too long a wait */
	PIOCTL_TIMED_OUT = 9, /* ETIMEDOUT */
	PIOCTL_INTERRUPTED = 10, /* EINTR */
	PIOCTL_GONE = 11, /* ENODEV */
	PIOCTL_IO_ERROR = 12, /* EIO */
};

/**
 * struct pioctl_batch - followed in memory by @count struct pioctl_op
 * @count: in: at most PIOCTL_MAX_OPS
 * @flags: in: zero
 * @status: out: an enum pioctl_status
 * @completed: out: how many operations ran to their end
 * @failed: out: the index of the operation that @status is about
 * @reserved: zero
 *
 * All operations are checked before the first one runs. Those between two
 * waits run under one hold of the bank's lock, on Linux with interrupts off.
 * The outputs are written back on failure too. Windows returns no data from a
 * call that fails, so there the call succeeds and only @status tells.
 */
struct pioctl_batch {
	__u32 count;
	__u32 flags;
	__u32 status;
	__u32 completed;
	__u32 failed;
	__u32 reserved;
};

/* The registers of an Avalon PIO core. */
#define PIOCTL_PIO_DATA 0x00
#define PIOCTL_PIO_DIRECTION 0x04
#define PIOCTL_PIO_INTERRUPTMASK 0x08
#define PIOCTL_PIO_EDGECAPTURE 0x0c
#define PIOCTL_PIO_OUTSET 0x10
#define PIOCTL_PIO_OUTCLEAR 0x14

enum pioctl_port_mode {
	PIOCTL_MODE_INPUT = 0,
	PIOCTL_MODE_OUTPUT = 1,
	PIOCTL_MODE_BIDIRECTIONAL = 2,
	PIOCTL_MODE_INOUT = 3,
};

enum pioctl_edge {
	PIOCTL_EDGE_NONE = 0,
	PIOCTL_EDGE_RISING = 1,
	PIOCTL_EDGE_FALLING = 2,
	PIOCTL_EDGE_BOTH = 3,
};

enum pioctl_irq_type {
	PIOCTL_IRQ_NONE = 0,
	PIOCTL_IRQ_EDGE = 1,
	PIOCTL_IRQ_LEVEL = 2,
};

/**
 * struct pioctl_pio_info - how a PIO core was synthesised; costs no access
 * @width: 1 to 32 bits
 * @mode: an enum pioctl_port_mode
 * @edge: an enum pioctl_edge: what it captures
 * @irq: an enum pioctl_irq_type
 * @set_clear: 1 if it has outset and outclear
 * @bit_clearing: 1 if a write to edgecapture clears only the bits that are 1
 * @reserved: zero
 * @reset_value: the latch after a reset
 * @latch: the driver's copy of the output latch
 */
struct pioctl_pio_info {
	__u8 width;
	__u8 mode;
	__u8 edge;
	__u8 irq;
	__u8 set_clear;
	__u8 bit_clearing;
	__u16 reserved;
	__u32 reset_value;
	__u32 latch;
};

/**
 * struct pioctl_pio_update - writes (latch & ~clear) ^ flip to data, atomically
 * @clear: in
 * @flip: in
 * @old: out: the latch before. An output port is read for it; the other modes
 *	cannot be, so the driver's copy is used.
 * @reserved: zero
 */
struct pioctl_pio_update {
	__u32 clear;
	__u32 flip;
	__u32 old;
	__u32 reserved;
};

/* The registers of an AXI GPIO core. Its second channel follows its first. */
#define PIOCTL_AXI_DATA 0x000
#define PIOCTL_AXI_TRI 0x004
#define PIOCTL_AXI_CHANNEL 8
#define PIOCTL_AXI_GIER 0x11c
#define PIOCTL_AXI_ISR 0x120
#define PIOCTL_AXI_IER 0x128

/**
 * struct pioctl_port_info - one channel of an AXI GPIO core; costs no access
 * @channel: in: 0 or 1
 * @reset_direction: out: the pins that are outputs after a reset
 * @pio: out: its width is 0 if the core lacks this channel
 */
struct pioctl_port_info {
	__u32 channel;
	__u32 reset_direction;
	struct pioctl_pio_info pio;
};

/**
 * struct pioctl_port_update - struct pioctl_pio_update, for an AXI GPIO core
 * @clear: in
 * @flip: in
 * @old: out
 * @channel: in: 0 or 1
 */
struct pioctl_port_update {
	__u32 clear;
	__u32 flip;
	__u32 old;
	__u32 channel;
};

/* The mask and the events are for the pins of an AXI GPIO's second channel. */
#define PIOCTL_SUBSCRIBE_SECOND (1U << 0)

/**
 * struct pioctl_subscription - gives this file a queue of events
 * @mask: the status bits that it wants; not 0. They are enabled until it closes.
 * @flags: PIOCTL_SUBSCRIBE_* bits
 */
struct pioctl_subscription {
	__u32 mask;
	__u32 flags;
};

/* A full queue drops its oldest event. */
#define PIOCTL_QUEUE_LENGTH 256
#define PIOCTL_EVENTS_PER_CALL 32

/* Nobody kept up, so the interrupt was masked. Events went uncounted. */
#define PIOCTL_EVENT_STALLED (1U << 0)

/**
 * struct pioctl_event - one interrupt
 * @timestamp_ns: on CLOCK_MONOTONIC
 * @sequence: counts this file's events from 1; a gap is how many were dropped
 * @status: the pending bits that this file subscribed to
 * @flags: PIOCTL_EVENT_* bits
 */
struct pioctl_event {
	__u64 timestamp_ns;
	__u64 sequence;
	__u32 status;
	__u32 flags;
};

/**
 * struct pioctl_events - takes the oldest events; it never waits, so poll() first
 * @count: how many of @events are filled in
 * @reserved: zero
 * @events: oldest first
 */
struct pioctl_events {
	__u32 count;
	__u32 reserved;
	struct pioctl_event events[PIOCTL_EVENTS_PER_CALL];
};

#define PIOCTL_FAULT_WRITE (1U << 0)
/* The CPU reported it late, so an earlier access may be the one that failed. */
#define PIOCTL_FAULT_IMPRECISE (1U << 1)

/**
 * struct pioctl_fault - the access that ended in a bus error; costs no access
 * @offset: from the start of the bank
 * @bytes: its size; 0 if the bank has had no bus error
 * @flags: PIOCTL_FAULT_* bits
 *
 * From then on, all that would touch the bank fails with EIO until it is bound
 * again.
 */
struct pioctl_fault {
	__u64 offset;
	__u32 bytes;
	__u32 flags;
};

#define PIOCTL_IOC_TYPE 0xBA

/* On Windows, @access is what the handle needs: 1 to read, 2 to write, 3 both. */
#ifdef _WIN32
#define PIOCTL_IOC(ioc, number, type, access)                                  \
	CTL_CODE(0x8000U + PIOCTL_IOC_TYPE, 0x800 + (number), METHOD_BUFFERED, \
		 access)
#else
#define PIOCTL_IOC(ioc, number, type, access) ioc(PIOCTL_IOC_TYPE, number, type)
#endif

#define PIOCTL_IOC_INFO PIOCTL_IOC(_IOR, 0, struct pioctl_info, 0)
/* For these three, the operation's code must match the command. */
#define PIOCTL_IOC_READ PIOCTL_IOC(_IOWR, 1, struct pioctl_op, 1)
#define PIOCTL_IOC_WRITE PIOCTL_IOC(_IOW, 2, struct pioctl_op, 2)
#define PIOCTL_IOC_MODIFY PIOCTL_IOC(_IOWR, 3, struct pioctl_op, 3)
#define PIOCTL_IOC_BATCH PIOCTL_IOC(_IOWR, 4, struct pioctl_batch, 3)
#define PIOCTL_IOC_PIO_INFO PIOCTL_IOC(_IOR, 5, struct pioctl_pio_info, 0)
#define PIOCTL_IOC_PIO_UPDATE PIOCTL_IOC(_IOWR, 6, struct pioctl_pio_update, 3)
#define PIOCTL_IOC_SUBSCRIBE PIOCTL_IOC(_IOW, 7, struct pioctl_subscription, 3)
#define PIOCTL_IOC_EVENTS PIOCTL_IOC(_IOR, 8, struct pioctl_events, 1)
/* A batch that may not write, so that a read-only handle can send it anywhere. */
#define PIOCTL_IOC_READ_BATCH PIOCTL_IOC(_IOWR, 9, struct pioctl_batch, 1)
#define PIOCTL_IOC_FAULT PIOCTL_IOC(_IOR, 10, struct pioctl_fault, 0)
#define PIOCTL_IOC_PORT_INFO PIOCTL_IOC(_IOWR, 11, struct pioctl_port_info, 0)
#define PIOCTL_IOC_PORT_UPDATE                                                 \
	PIOCTL_IOC(_IOWR, 12, struct pioctl_port_update, 3)

#endif
