/* The few system files that finding devices, overlays and FPGAs need. No other can be reached. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "agent.h"

#define MAX_PATH 1024
#define CARDS "/sys/bus/pci/devices"
#define OVERLAYS "/sys/kernel/config/device-tree/overlays"
/* Xilinx's `firmware` and `flags`; our driver's `bind` and `unbind`. */
#define MANAGER_FILES "/sys/class/fpga_manager/*/f*"
#define BINDING_FILES "/sys/bus/platform/drivers/pioctl/*bind"

static const struct place {
  const char* pattern;
  int flags;
  bool is_for_overlays;
} places[] = {
    {"/dev", 0, false},
    {"/dev/pioctl", 0, false},
    {"/sys/class/uio", 0, false},
    {"/sys/class/uio/*/name", FNM_PATHNAME, false},
    {"/sys/class/uio/*/event", FNM_PATHNAME, false},
    {"/sys/class/uio/*/maps", FNM_PATHNAME | FNM_LEADING_DIR, false},
    {CARDS, 0, false},
    {CARDS "/*/uevent", FNM_PATHNAME, false},
    {CARDS "/*/resource", FNM_PATHNAME, false},
    {CARDS "/*/config", FNM_PATHNAME, false},
    {"/sys/kernel/security/lockdown", 0, false},
    {"/sys/firmware/devicetree/base", FNM_LEADING_DIR, true},
    {OVERLAYS, FNM_LEADING_DIR, true},
    {"/sys/bus/*/devices", FNM_PATHNAME, true},
    {"/sys/bus/*/devices/*/uevent", FNM_PATHNAME, true},
    {"/sys/bus/platform/drivers/pioctl", 0, true},
    {"/sys/class/fpga_*", FNM_PATHNAME, true},
    {"/sys/class/fpga_*/*/*", FNM_PATHNAME, true},
    {"/sys/devices/soc0/soc_id", 0, true},
    {"/sys/kernel/debug/clk/*/clk_*", FNM_PATHNAME, true},
    {"/lib/firmware/*.dtb*", 0, true},
    {"/proc/config.gz", 0, true},
    {"/proc/iomem", 0, true},
    {"/proc/mounts", 0, true},
};

static int check_readable(const char* path) {
  for (const struct place* place = places; place < places + sizeof places / sizeof *places;
       place++) {
    if (climbs(path) || fnmatch(place->pattern, path, place->flags)) continue;
    return place->is_for_overlays && !may_use_overlays() ? -EACCES : 0;
  }
  return -ENOENT;
}

static int check_writable(const char* path, const char* pattern) {
  if (climbs(path) || fnmatch(pattern, path, FNM_PATHNAME) || !may_use_overlays()) return -EACCES;
  return policy.is_read_only ? -EROFS : 0;
}

int attribute_open(const char* path) {
  int error = check_writable(path, OVERLAYS "/*/*");
  if (error == -EACCES && is_allowed("fpga")) error = check_writable(path, MANAGER_FILES);
  if (error == -EACCES && is_allowed("fpga")) error = check_writable(path, BINDING_FILES);
  if (error) return error;
  int fd = open(path, O_WRONLY | O_CLOEXEC);
  return fd < 0 ? -errno : fd;
}

/* Gives how many names it listed. */
static int list(const char* path, int skip, struct frame* reply) {
  DIR* folder = opendir(path);
  int count = 0;
  if (!folder) return -errno;
  for (struct dirent* entry;
       reply->size + sizeof entry->d_name + 2 < MAX_PAYLOAD && (entry = readdir(folder));) {
    if (entry->d_name[0] == '.' || skip-- > 0) continue;
    reply->size += sprintf((char*)reply->payload + reply->size, "%s%s\n", entry->d_name,
                           entry->d_type == DT_DIR ? "/" : "");
    count++;
  }
  closedir(folder);
  return count;
}

/* Adds to the reply, and fills it unless the file ends. */
static int read_file(const char* path, int offset, struct frame* reply) {
  int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  ssize_t count = 0;
  size_t end = MAX_PAYLOAD;
  if (fd < 0) return -errno;
  /* Some cards do not bear a read of all their configuration space. */
  if (!fnmatch(CARDS "/*/config", path, FNM_PATHNAME) && reply->size + 64 < end)
    end = reply->size + 64;
  /* Some files of debugfs cannot seek, and so refuse pread. */
  if (offset) count = lseek(fd, offset, SEEK_SET) < 0 ? -1 : 0;
  while (count >= 0 && reply->size < end &&
         (count = read(fd, reply->payload + reply->size, end - reply->size)) > 0) {
    reply->size += count;
  }
  int result = count < 0 ? -errno : 0;
  close(fd);
  return result;
}

int read_files(struct frame* frame) {
  static char request[MAX_PAYLOAD + 1];
  char path[MAX_PATH], *rest = strcpy(request, (char*)frame->payload);
  const bool is_whole = strlen(request) == frame->size;
  const char* folder = strsep(&rest, "\n");
  frame->size = 0;
  if (!is_whole) return -EINVAL;

  for (int32_t result; rest && frame->size + sizeof result < MAX_PAYLOAD;) {
    const size_t start = frame->size, content = frame->size += sizeof result;
    result = snprintf(path, sizeof path, "%s/%s", folder, strsep(&rest, "\n"));
    result = result < MAX_PATH ? check_readable(path) : -ENAMETOOLONG;
    if (!result) result = read_file(path, 0, frame);
    if (frame->size == MAX_PAYLOAD) {
      frame->size = start;
      break;
    }
    if (result) frame->size = content;
    if (!result) result = frame->size - content;
    memcpy(frame->payload + start, &result, sizeof result);
  }
  return 0;
}

static int stat_file(const char* path, struct frame* reply) {
  struct stat status;
  if (stat(path, &status) < 0) return -errno;
  uint64_t time = status.st_ctim.tv_sec * 1000000000ULL + status.st_ctim.tv_nsec;
  memcpy(reply->payload, &time, reply->size = sizeof time);
  return 0;
}

int file_request(struct frame* frame) {
  char path[MAX_PATH];
  const int type = frame->header.type, from = frame->header.value;
  const bool is_whole = frame->size < sizeof path && strlen((char*)frame->payload) == frame->size;
  if (is_whole) strcpy(path, (char*)frame->payload);
  frame->size = 0;
  if (!is_whole || from < 0) return -EINVAL;

  int error = type == MAKE_FOLDER || type == REMOVE_FOLDER ? check_writable(path, OVERLAYS "/*")
                                                           : check_readable(path);
  if (error) return error;
  switch (type) {
    case LIST: return list(path, from, frame);
    case READ_FILE: return read_file(path, from, frame);
    case STAT: return stat_file(path, frame);
    case MAKE_FOLDER: return mkdir(path, 0755) < 0 ? -errno : 0;
    default: return rmdir(path) < 0 ? -errno : 0;
  }
}
