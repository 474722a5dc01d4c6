/* From a target's text to a handle. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../volatile-access.h"
#include "agent.h"

#define PATH_SIZE 128

static int open_path(struct handle* handle, enum kind kind, const char* path, int flags) {
  handle->kind = kind;
  handle->fd =
      open(path, flags | (handle->limits.writable ? O_RDWR : O_RDONLY) | O_NOCTTY | O_CLOEXEC);
  return handle->fd < 0 ? -errno : 0;
}

static int open_numbered(struct handle* handle, enum kind kind, const char* prefix,
                         const char* text) {
  char path[PATH_SIZE];
  uint64_t number;
  if (!parse_number(&text, &number) || *text) return -EINVAL;
  snprintf(path, sizeof path, "%s%" PRIu64, prefix, number);
  return open_path(handle, kind, path, O_NONBLOCK);
}

static int open_driver(struct handle* bank, const char* name, struct pioctl_info* info) {
  char path[PATH_SIZE];
  if (strlen(name) >= PIOCTL_NAME_SIZE || *name == '.' || strchr(name, '/')) return -EINVAL;
  snprintf(path, sizeof path, "/dev/pioctl/%s", name);
  int error = open_path(bank, DRIVER, path, 0);
  return error ? error : ioctl(bank->fd, PIOCTL_IOC_INFO, info) < 0 ? -errno : 0;
}

static int map(struct handle* bank, const char* path, struct window window) {
  struct stat status;
  /* O_NONBLOCK keeps a pipe from holding the agent up. */
  int error = open_path(bank, MAPPED, path, O_SYNC | O_NONBLOCK);
  if (error) return error;
  if (fstat(bank->fd, &status) < 0) return -errno;

  if (S_ISREG(status.st_mode)) {
    uint64_t end = status.st_size;
    if (!window.size && !window.offset) window.size = end;
    if (window.offset > end || window.size > end - window.offset) return -ERANGE;
  }
  size_t page = sysconf(_SC_PAGESIZE), lead = window.offset % page;
  if (!window.size || window.size > SIZE_MAX / 2 || window.offset > INT64_MAX - window.size)
    return -EINVAL;

  int protection = bank->limits.writable ? PROT_READ | PROT_WRITE : PROT_READ;
  void* pages =
      mmap(NULL, lead + window.size, protection, MAP_SHARED, bank->fd, window.offset - lead);
  if (pages == MAP_FAILED) return -errno;
  bank->pages = pages;
  bank->pages_size = lead + window.size;
  bank->registers = (uint8_t*)pages + lead;
  bank->limits.size = window.size;
  bank->limits.widths = aligned_widths(bank->registers);
  return 0;
}

static uint64_t uio_attribute(uint64_t device, uint64_t index, const char* name) {
  char path[PATH_SIZE], text[32] = "";
  snprintf(path, sizeof path, "/sys/class/uio/uio%" PRIu64 "/maps/map%" PRIu64 "/%s", device, index,
           name);
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return 0;
  ssize_t size = read(fd, text, sizeof text - 1);
  close(fd);
  return size > 0 ? strtoull(text, NULL, 0) : 0;
}

/* NUMBER[:MAP] */
static int open_uio(struct handle* bank, const char* text, struct pioctl_info* info) {
  char path[PATH_SIZE];
  uint64_t device, index = 0, page = sysconf(_SC_PAGESIZE);
  if (!parse_number(&text, &device) ||
      (*text && (*text++ != ':' || !parse_number(&text, &index))) || *text)
    return -EINVAL;

  uint64_t address = uio_attribute(device, index, "addr"),
           size = uio_attribute(device, index, "size");
  uint64_t lead = uio_attribute(device, index, "offset");
  if (size <= lead) return -ENOENT;
  /* Some drivers give the page's address and an offset; others, the registers' own address. */
  uint64_t in_page = lead ? lead : address % page;
  info->address = address - address % page + in_page;
  snprintf(path, sizeof path, "/dev/uio%" PRIu64, device);
  return map(bank, path,
             (struct window){index * page + in_page, address % page ? size : size - lead});
}

static int open_mem(struct handle* bank, const char* text, struct pioctl_info* info) {
  struct window range;
  if (!parse_range(text, &range)) return -EINVAL;
  info->address = range.offset;
  return map(bank, "/dev/mem", range);
}

static int open_log(struct handle* log) {
  int error = open_path(log, KERNEL_LOG, "/dev/kmsg", O_NONBLOCK);
  if (!error) lseek(log->fd, 0, SEEK_END);
  return error;
}

/* What a rule of the allow-list must match. */
static bool may_open(const char* target, int flags) {
  char name[PATH_SIZE];
  if (flags & OPEN_FORCE && policy.allowed_count) return false;
  if (after(target, "attribute:") || !strcmp(target, "log:")) return may_use_overlays();
  if (after(target, "firmware:")) return is_allowed("fpga");
  if (!after(target, "i2c:") && !after(target, "spi:") && !after(target, "irq:"))
    return is_allowed(target);
  /* A chip's options do not count, and a UIO interrupt goes with the device's first map. */
  snprintf(name, sizeof name, "%.4s%.*s", after(target, "irq:") ? "uio:" : target,
           (int)strcspn(target + 4, ","), target + 4);
  return is_allowed(name);
}

static int open_any(struct handle* handle, const char* target, struct window window, int flags,
                    struct pioctl_info* info) {
  const char* rest;
  if ((rest = after(target, "dev:"))) return open_driver(handle, rest, info);
  if ((rest = after(target, "mem:"))) return open_mem(handle, rest, info);
  if ((rest = after(target, "uio:"))) return open_uio(handle, rest, info);
  if ((rest = after(target, "file:"))) return map(handle, rest, window);
  if ((rest = after(target, "i2c:"))) return i2c_open(rest, flags & OPEN_FORCE, handle);
  if ((rest = after(target, "spi:"))) return spi_open(rest, handle);
  if ((rest = after(target, "gpio:")))
    return open_numbered(handle, GPIO_CHIP, "/dev/gpiochip", rest);
  if ((rest = after(target, "irq:"))) return open_numbered(handle, UIO_EVENTS, "/dev/uio", rest);
  if (!strcmp(target, "log:") && !handle->limits.writable) return open_log(handle);
  if ((rest = after(target, "firmware:")) && handle->limits.writable) {
    int error = firmware_create(rest);
    if (!error) handle->kind = FIRMWARE;
    return error;
  }
  if (!(rest = after(target, "attribute:")) || !handle->limits.writable) return -EINVAL;
  handle->kind = ATTRIBUTE;
  handle->fd = attribute_open(rest);
  return handle->fd < 0 ? handle->fd : 0;
}

int open_target(const char* target, struct window window, int flags, struct pioctl_info* info) {
  struct handle handle = {.fd = -1, .limits = {.readable = true, .writable = flags & OPEN_WRITE}};
  if (flags & ~(OPEN_WRITE | OPEN_FORCE)) return -EINVAL;
  if (!may_open(target, flags)) return -EACCES;
  if (handle.limits.writable && policy.is_read_only) return -EROFS;

  memset(info, 0, sizeof *info);
  int error = open_any(&handle, target, window, flags, info);
  if (error) {
    handle_close(&handle);
    return error;
  }
  if (handle.kind == MAPPED || handle.limits.is_chip) {
    info->abi_version = PIOCTL_ABI_VERSION;
    info->capabilities = PIOCTL_CAP_BATCH | PIOCTL_CAP_WRITE;
    info->size = handle.limits.size;
    info->widths = handle.limits.widths;
  }
  return handle_add(&handle);
}
