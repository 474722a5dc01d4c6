#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "agent.h"

static struct handle handles[MAX_HANDLES];

struct handle* handle_at(uint32_t index) {
  return index < MAX_HANDLES && handles[index].kind != UNUSED ? &handles[index] : NULL;
}

/* It takes over what `handle` holds, even if there is no room. */
int handle_add(const struct handle* handle) {
  for (int index = 0; index < MAX_HANDLES; index++) {
    if (handles[index].kind != UNUSED) continue;
    handles[index] = *handle;
    return index;
  }
  struct handle spare = *handle;
  handle_close(&spare);
  return -EMFILE;
}

void handle_close(struct handle* handle) {
  if (handle->kind == FIRMWARE) firmware_remove();
  if (handle->pages) munmap(handle->pages, handle->pages_size);
  if (handle->fd >= 0) close(handle->fd);
  memset(handle, 0, sizeof *handle);
}
