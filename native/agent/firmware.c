/* A bitstream on its way to the kernel. There is one at a time, and it goes when the agent does. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "agent.h"

#define FOLDER "/lib/firmware"

static char path[64];

int firmware_create(const char* name) {
  const char* rest = after(name, "pioctl-");
  if (!rest || strlen(rest) > 32 || rest[strspn(rest, "0123456789abcdefinr.")]) return -EINVAL;
  if (*path) return -EBUSY;
  mkdir(FOLDER, 0755);
  snprintf(path, sizeof path, FOLDER "/%s", name);
  int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
  if (fd >= 0) return close(fd);
  *path = '\0';
  return -errno;
}

/* The kernel will not read a file that is still open for writing. */
int firmware_append(const void* bytes, size_t size) {
  int fd = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
  if (fd < 0) return -errno;
  ssize_t count = write(fd, bytes, size);
  int result = count < 0 ? -errno : (int)count;
  close(fd);
  return result;
}

void firmware_remove(void) {
  if (*path) unlink(path);
  *path = '\0';
}
