// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Each subscribed file's queue of events. The bank's lock guards all of it. */
#include <linux/poll.h>
#include <linux/slab.h>

#include "lock.h"

/**
 * struct pioctl_reader - a ring of events
 * @node: in the bank's list of readers
 * @mask: the status bits that it wants
 * @posted: the sequence number of the newest event
 * @taken: that of the last one to leave, by being read or dropped
 * @ring: event N is at N modulo the length
 */
struct pioctl_reader {
	struct list_head node;
	u64 mask;
	u64 posted;
	u64 taken;
	struct pioctl_event ring[PIOCTL_QUEUE_LENGTH];
};

static struct pioctl_event *slot(struct pioctl_reader *reader, u64 sequence)
{
	return &reader->ring[sequence & (PIOCTL_QUEUE_LENGTH - 1)];
}

/* Returns whether there was room. */
static bool push(struct pioctl_reader *reader, u64 status, u64 timestamp_ns)
{
	bool is_full = reader->posted - reader->taken == PIOCTL_QUEUE_LENGTH;

	reader->taken += is_full;
	reader->posted++;
	*slot(reader, reader->posted) = (struct pioctl_event){
		.timestamp_ns = timestamp_ns,
		.sequence = reader->posted,
		/* A reader has the bits of one channel. */
		.status = lower_32_bits(status) | upper_32_bits(status),
	};
	return !is_full;
}

u64 pioctl_readers_mask(struct pioctl_bank *bank)
{
	struct pioctl_reader *reader;
	u64 mask = 0;

	list_for_each_entry(reader, &bank->irq.readers, node)
		mask |= reader->mask;
	return mask;
}

/*
 * Any of @unknown may be pending too, so their readers get an event even with a
 * status of 0. Returns whether any reader had room for it.
 */
bool pioctl_post_event(struct pioctl_bank *bank, u64 status, u64 unknown,
		       u64 timestamp_ns)
{
	struct pioctl_reader *reader;
	bool heard = false;

	list_for_each_entry(reader, &bank->irq.readers, node)
		if ((status | unknown) & reader->mask)
			heard |= push(reader, status & reader->mask,
				      timestamp_ns);
	return heard;
}

/* Marks each reader's newest event. One that has none gets one, to wake it. */
void pioctl_post_stall(struct pioctl_bank *bank, u64 timestamp_ns)
{
	struct pioctl_reader *reader;

	list_for_each_entry(reader, &bank->irq.readers, node) {
		if (reader->posted == reader->taken)
			push(reader, 0, timestamp_ns);
		slot(reader, reader->posted)->flags |= PIOCTL_EVENT_STALLED;
	}
}

/* Someone is listening again, so what was masked for want of that may fire. */
static void resume(struct pioctl_bank *bank, u64 mask)
{
	bank->irq.held &= ~mask;
	bank->irq.stalled = false;
	bank->irq.paused = false;
	pioctl_irq_sync(bank);
}

int pioctl_subscribe(struct pioctl_file *file, u64 mask)
{
	struct pioctl_reader *reader = kzalloc(sizeof(*reader), GFP_KERNEL);
	struct pioctl_bank *bank = file->bank;
	unsigned long flags;
	int err;

	if (!reader)
		return -ENOMEM;

	pioctl_hold(bank, &flags);
	err = pioctl_state(bank) ?: file->reader ? -EBUSY : 0;
	if (!err) {
		reader->mask = mask;
		list_add(&reader->node, &bank->irq.readers);
		resume(bank, mask);
		err = pioctl_state(bank);
		if (err)
			list_del(&reader->node);
		else
			file->reader = reader;
	}
	pioctl_unlock(bank, flags);
	if (err)
		kfree(reader);
	return err;
}

void pioctl_unsubscribe(struct pioctl_file *file)
{
	struct pioctl_bank *bank = file->bank;
	unsigned long flags;

	if (!file->reader)
		return;

	pioctl_hold(bank, &flags);
	list_del(&file->reader->node);
	if (!bank->gone)
		resume(bank, file->reader->mask);
	pioctl_unlock(bank, flags);
	kfree(file->reader);
}

/* What was queued before an unbind or a bus error is still delivered. */
int pioctl_take_events(struct pioctl_file *file, struct pioctl_events *events)
{
	struct pioctl_bank *bank = file->bank;
	struct pioctl_reader *reader;
	unsigned long flags;
	int err = 0;

	pioctl_hold(bank, &flags);
	reader = file->reader;
	while (reader && reader->taken < reader->posted &&
	       events->count < PIOCTL_EVENTS_PER_CALL)
		events->events[events->count++] = *slot(reader, ++reader->taken);

	if (!reader) {
		err = -EINVAL;
	} else if (!events->count) {
		if (!bank->gone)
			resume(bank, reader->mask);
		err = pioctl_state(bank);
	}
	pioctl_unlock(bank, flags);
	return err;
}

/* Readable also means that a call is due to unmask what is held or stalled. */
static bool needs_a_call(struct pioctl_bank *bank, struct pioctl_reader *reader)
{
	return reader->taken < reader->posted || bank->irq.stalled ||
	       bank->irq.paused || bank->irq.held & reader->mask;
}

__poll_t pioctl_poll(struct file *filp, poll_table *table)
{
	struct pioctl_file *file = filp->private_data;
	struct pioctl_bank *bank = file->bank;
	__poll_t ready = EPOLLOUT | EPOLLWRNORM;
	unsigned long flags;

	poll_wait(filp, &bank->wait, table);
	if (pioctl_lock(bank, &flags))
		return EPOLLIN | EPOLLHUP | EPOLLERR;
	if (!file->reader || needs_a_call(bank, file->reader))
		ready |= EPOLLIN | EPOLLRDNORM;
	pioctl_unlock(bank, flags);
	return ready;
}
