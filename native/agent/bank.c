/* pioctl.h's commands: passed to the driver, or run here for a mapping or a chip. */
#include <errno.h>
#include <sys/ioctl.h>
#include <time.h>

#include "agent.h"

static int bus_lock(void* context) {
  (void)context;
  return PIOCTL_OK;
}

static void bus_unlock(void* context) { (void)context; }

static int bus_read(void* context, __u64 offset, __u8 bytes, __u64* value) {
  struct handle* bank = context;
  if (bank->kind == I2C) return i2c_transfer(bank, offset, bytes, false, value);
  if (bank->kind == SPI) return spi_transfer(bank, offset, bytes, false, value);
  return mapped_transfer(bank, offset, bytes, false, value);
}

static int bus_write(void* context, __u64 offset, __u8 bytes, __u64 value) {
  struct handle* bank = context;
  if (bank->kind == I2C) return i2c_transfer(bank, offset, bytes, true, &value);
  if (bank->kind == SPI) return spi_transfer(bank, offset, bytes, true, &value);
  return mapped_transfer(bank, offset, bytes, true, &value);
}

static int bus_sleep(void* context, __u32 us) {
  struct timespec left = {us / 1000000, us % 1000000 * 1000};
  (void)context;
  while (nanosleep(&left, &left) < 0 && errno == EINTR) continue;
  return PIOCTL_OK;
}

static __u64 bus_now_ns(void* context) {
  struct timespec now;
  (void)context;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000000ULL + now.tv_nsec;
}

static const struct pioctl_bus bus = {bus_lock,  bus_unlock, bus_read,
                                      bus_write, bus_sleep,  bus_now_ns};

static int run(struct handle* bank, bool may_write, struct pioctl_batch* batch,
               struct pioctl_op* ops) {
  struct pioctl_limits limits = bank->limits;
  limits.writable &= may_write;
  int status = pioctl_run_batch(&limits, &bus, bank, batch, ops);
  return status == PIOCTL_IO_ERROR ? -bank->error : pioctl_errno(status);
}

static int run_single(struct handle* bank, __u8 code, struct pioctl_op* op) {
  struct pioctl_batch batch = {.count = 1};
  return op->code == code ? run(bank, true, &batch, op) : -EINVAL;
}

static bool has_right_size(uint32_t request, const struct pioctl_batch* batch, size_t size) {
  if (request != PIOCTL_IOC_BATCH && request != PIOCTL_IOC_READ_BATCH)
    return size == _IOC_SIZE(request);
  return size >= sizeof *batch &&
         size - sizeof *batch == (uint64_t)batch->count * sizeof(struct pioctl_op);
}

int bank_ioctl(struct handle* bank, uint32_t request, void* argument, size_t size) {
  struct pioctl_batch* batch = argument;
  if (_IOC_TYPE(request) != PIOCTL_IOC_TYPE) return -ENOTTY;
  if (!has_right_size(request, batch, size)) return -EINVAL;
  /* The driver's commands hold no pointers, and it checks the file's rights itself. */
  if (bank->kind == DRIVER) return ioctl(bank->fd, request, argument) < 0 ? -errno : 0;

  switch (request) {
    case PIOCTL_IOC_READ: return run_single(bank, PIOCTL_OP_READ, argument);
    case PIOCTL_IOC_WRITE: return run_single(bank, PIOCTL_OP_WRITE, argument);
    case PIOCTL_IOC_MODIFY: return run_single(bank, PIOCTL_OP_MODIFY, argument);
    case PIOCTL_IOC_BATCH:
    case PIOCTL_IOC_READ_BATCH:
      return run(bank, request == PIOCTL_IOC_BATCH, batch, (struct pioctl_op*)(batch + 1));
    default: return -ENOTTY;
  }
}
