/* uio_pci_generic masks INTx in the card's command register, and leaves the rest to its reader. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "agent.h"

#define PCI_COMMAND 4
#define INTX_DISABLE_HIGH_BYTE 0x04

static int open_attribute(int uio, const char* name, int flags) {
  char path[64];
  struct stat status;
  if (fstat(uio, &status) < 0) return -1;
  snprintf(path, sizeof path, "/sys/class/uio/uio%u/%s", minor(status.st_rdev), name);
  return open(path, flags | O_CLOEXEC);
}

static bool is_pci(int uio) {
  char name[32] = "";
  int fd = open_attribute(uio, "name", O_RDONLY);
  if (fd < 0) return false;
  bool is_it = read(fd, name, sizeof name - 1) > 0 && !strcmp(name, "uio_pci_generic\n");
  close(fd);
  return is_it;
}

/* Stands in for the write that unmasks other UIO devices, and answers as that would. */
int uio_unmask_pci(int uio) {
  uint8_t command[2];
  if (!is_pci(uio)) return -ENOSYS;
  int fd = open_attribute(uio, "device/config", O_RDWR);
  if (fd < 0) return -errno;

  ssize_t count = pread(fd, command, sizeof command, PCI_COMMAND);
  /* While the bit is clear, the kernel's handler may be about to set it. */
  if (count == sizeof command && command[1] & INTX_DISABLE_HIGH_BYTE) {
    command[1] &= ~INTX_DISABLE_HIGH_BYTE;
    count = pwrite(fd, command, sizeof command, PCI_COMMAND);
  }
  int result = count < 0 ? -errno : (int)sizeof(uint32_t);
  close(fd);
  return result;
}
