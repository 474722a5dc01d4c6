/* The GPIO character device's commands. None holds a pointer, so they pass through as they are. */
#include <errno.h>
#include <linux/gpio.h>
#include <sys/ioctl.h>

#include "agent.h"

#ifdef GPIO_V2_GET_LINE_IOCTL

static int request_lines(const struct handle* chip, struct gpio_v2_line_request* request) {
  /* Any direction or bias changes a pin. */
  bool is_passive =
      !(request->config.flags & ~GPIO_V2_LINE_FLAG_ACTIVE_LOW) && !request->config.num_attrs;
  if (!chip->limits.writable && !is_passive) return -EROFS;
  if (ioctl(chip->fd, GPIO_V2_GET_LINE_IOCTL, request) < 0) return -errno;

  request->fd =
      handle_add(&(struct handle){.kind = GPIO_LINES, .fd = request->fd, .limits = chip->limits});
  return request->fd < 0 ? request->fd : 0;
}

int gpio_ioctl(struct handle* handle, uint32_t request, void* argument, size_t size) {
  if (size != _IOC_SIZE(request)) return -EINVAL;
  switch (request) {
    case GPIO_V2_GET_LINE_IOCTL: return request_lines(handle, argument);
    case GPIO_V2_LINE_SET_VALUES_IOCTL:
      if (!handle->limits.writable) return -EROFS;
      break;
    case GPIO_GET_CHIPINFO_IOCTL:
    case GPIO_V2_GET_LINEINFO_IOCTL:
    case GPIO_V2_LINE_GET_VALUES_IOCTL: break;
    default: return -ENOTTY;
  }
  return ioctl(handle->fd, request, argument) < 0 ? -errno : 0;
}

#else

/* The toolchain's headers are from before Linux 5.10. */
int gpio_ioctl(struct handle* handle, uint32_t request, void* argument, size_t size) {
  (void)handle, (void)request, (void)argument, (void)size;
  return -ENOSYS;
}

#endif
