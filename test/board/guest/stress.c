/*
 * Seeded ioctls, valid and not, on banks that may vanish.
 * Usage: stress SEED COUNT UNBINDS DEVICE...
 * Only calls that reach a live bank count. It prints how many were done, refused, and met an
 * unbind. However fast the machine, it meets UNBINDS of those: while its count is ahead of them, it
 * goes on calling without counting.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "pioctl.h"

static union {
  struct pioctl_op op;
  struct pioctl_subscription subscription;
  struct pioctl_pio_update update;
  struct {
    struct pioctl_batch header;
    struct pioctl_op ops[PIOCTL_MAX_OPS + 1];
  } batch;
} argument;

static unsigned below(unsigned limit) { return random() % limit; }

/* Mostly `usual`; else a number at an edge. */
static uint64_t mostly(uint64_t usual) {
  uint64_t edges[] = {0, 0x1c + below(8), 1ull << below(64), -(uint64_t)below(9), random()};
  return below(20) ? usual : edges[below(5)];
}

static struct pioctl_op invent_op(unsigned code) {
  struct pioctl_op op = {.code = mostly(code)};
  if (code != PIOCTL_OP_DELAY) op.bytes = mostly(4), op.offset = mostly(4 * below(8));
  if (code == PIOCTL_OP_MODIFY || code == PIOCTL_OP_POLL) op.mask = mostly(random());
  if (code == PIOCTL_OP_WRITE || op.mask) op.value = mostly(random() & (op.mask ? op.mask : ~0u));
  if (code >= PIOCTL_OP_POLL) op.wait_us = below(20) ? below(20) : ~0u;
  op.reserved = !below(100);
  return op;
}

static unsigned invent(void) {
  static const unsigned requests[] = {
      PIOCTL_IOC_INFO,   PIOCTL_IOC_READ,      PIOCTL_IOC_WRITE,      PIOCTL_IOC_MODIFY,
      PIOCTL_IOC_BATCH,  PIOCTL_IOC_PIO_INFO,  PIOCTL_IOC_PIO_UPDATE, PIOCTL_IOC_SUBSCRIBE,
      PIOCTL_IOC_EVENTS, PIOCTL_IOC_READ_BATCH};
  const unsigned number = below(10), request = requests[number];
  memset(&argument, 0, sizeof argument.batch.header + sizeof argument.op);
  if (number >= PIOCTL_OP_READ && number <= PIOCTL_OP_MODIFY) argument.op = invent_op(number);
  if (request == PIOCTL_IOC_SUBSCRIBE) argument.subscription.mask = mostly(random());
  if (request == PIOCTL_IOC_PIO_UPDATE) argument.update.flip = mostly(below(256));
  if (request == PIOCTL_IOC_BATCH || request == PIOCTL_IOC_READ_BATCH) {
    const unsigned count = below(200) ? below(4) : PIOCTL_MAX_OPS + 1 - below(3);
    argument.batch.header.count = mostly(count);
    for (unsigned i = 0; i < count; i++)
      argument.batch.ops[i] = invent_op(1 + below(below(8) ? 3 : 5));
  }
  /* The type byte stays ours, so that no other part of the kernel takes the call. */
  return below(50) ? request : request ^ (1u << (below(2) ? below(8) : 16 + below(16)));
}

int main(int argc, char** argv) {
  long done = 0, refused = 0, gone = 0;
  if (argc < 5) return 2;
  srandom(atoi(argv[1]));
  const long count = atol(argv[2]), stretches = atol(argv[3]) + 1;
  while (done + refused < count) {
    int file = open(argv[4 + below(argc - 4)], below(8) ? O_RDWR : O_RDONLY);
    if (file < 0) usleep(1000);
    for (int calls = below(400); file >= 0 && calls-- && done + refused < count;) {
      void* pointer = below(50) ? &argument : below(2) ? NULL : (void*)-4096L;
      const int counted = (done + refused) * stretches / count <= gone;
      if (ioctl(file, invent(), pointer) >= 0) {
        done += counted;
      } else if (errno != ENODEV) {
        refused += counted;
      } else {
        gone++;
        break;
      }
    }
    if (file >= 0) close(file);
  }
  printf("%ld %ld %ld\n", done, refused, gone);
  return 0;
}
