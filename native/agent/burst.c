/* A block or a FIFO, whose frame carries only its words. It runs as batches. */
#include <errno.h>
#include <string.h>

#include "agent.h"

_Static_assert(sizeof(struct burst) == sizeof(struct pioctl_batch), "the words stay in place");

int burst_run(struct handle* bank, struct frame* frame) {
  static struct {
    struct pioctl_batch batch;
    struct pioctl_op ops[PIOCTL_MAX_OPS];
  } call;
  struct burst burst;
  struct pioctl_batch total = {0};
  uint8_t* const words = frame->payload + sizeof burst;
  const size_t size = frame->size;
  int error = 0;

  memcpy(&burst, frame->payload, sizeof burst);
  frame->size = 0;
  const uint64_t length = (uint64_t)burst.count * burst.bytes;
  if (!burst.bytes || burst.bytes > sizeof call.ops->value || length > MAX_PAYLOAD - sizeof burst ||
      burst.offset > INT64_MAX || size != sizeof burst + (burst.writes ? length : 0))
    return -EINVAL;

  while (!error && total.completed < burst.count) {
    const uint32_t first = total.completed, left = burst.count - first;
    const uint32_t count = left < PIOCTL_MAX_OPS ? left : PIOCTL_MAX_OPS;
    call.batch = (struct pioctl_batch){.count = count};
    for (uint32_t i = 0; i < count; i++) {
      call.ops[i] =
          (struct pioctl_op){.code = burst.writes ? PIOCTL_OP_WRITE : PIOCTL_OP_READ,
                             .bytes = burst.bytes,
                             .offset = burst.offset + (uint64_t)(first + i) * burst.stride};
      if (burst.writes) memcpy(&call.ops[i].value, words + (first + i) * burst.bytes, burst.bytes);
    }
    error = bank_ioctl(bank, PIOCTL_IOC_BATCH, &call, sizeof call.batch + count * sizeof *call.ops);
    for (uint32_t i = 0; i < call.batch.completed && !burst.writes; i++)
      memcpy(words + (first + i) * burst.bytes, &call.ops[i].value, burst.bytes);
    total.completed += call.batch.completed;
    total.status = call.batch.status;
  }
  memcpy(frame->payload, &total, sizeof total);
  frame->size = sizeof total + (burst.writes ? 0 : total.completed * burst.bytes);
  return error;
}
