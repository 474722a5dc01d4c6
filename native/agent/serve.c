/* Runs each request exactly once. Nothing in a frame is trusted. */
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "agent.h"

/* Each of these leaves its answer in the frame, which comes with the request. */

static int do_open(struct frame* frame) {
  struct pioctl_info info;
  struct window window;
  const char* target = (char*)frame->payload + sizeof window;
  const bool is_whole =
      frame->size > sizeof window && strlen(target) == frame->size - sizeof window;
  frame->size = 0;
  if (!is_whole) return -EINVAL;

  memcpy(&window, frame->payload, sizeof window);
  int result = open_target(target, window, frame->header.value, &info);
  if (result >= 0) memcpy(frame->payload, &info, frame->size = sizeof info);
  return result;
}

static bool is_bank(const struct handle* handle) {
  return handle && (handle->kind == DRIVER || handle->kind == MAPPED || handle->limits.is_chip);
}

static int do_ioctl(struct handle* handle, struct frame* frame) {
  if (is_bank(handle)) return bank_ioctl(handle, frame->header.value, frame->payload, frame->size);
  if (handle->kind != GPIO_CHIP && handle->kind != GPIO_LINES) return -ENOTTY;
  return gpio_ioctl(handle, frame->header.value, frame->payload, frame->size);
}

static int do_batches(struct frame* frame) {
  struct part {
    uint64_t handle;
    struct pioctl_batch batch;
  };
  /* The first pass only checks the framing, so that a bad frame runs nothing. */
  for (int is_real = 0; is_real < 2; is_real++) {
    for (size_t at = 0, size; at < frame->size; at += sizeof(uint64_t) + size) {
      struct part* part = (void*)(frame->payload + at);
      if (frame->size - at < sizeof *part ||
          part->batch.count > (frame->size - at - sizeof *part) / sizeof(struct pioctl_op))
        return -EINVAL;
      struct handle* bank = part->handle < MAX_HANDLES ? handle_at(part->handle) : NULL;
      if (!is_bank(bank)) return -EBADF;

      size = sizeof part->batch + part->batch.count * sizeof(struct pioctl_op);
      int error = is_real ? bank_ioctl(bank, PIOCTL_IOC_BATCH, &part->batch, size) : 0;
      if (error) return error;
    }
  }
  return 0;
}

static int do_read(const struct handle* handle, struct frame* frame) {
  struct pollfd ready = {handle->fd, POLLIN, 0};
  const int room = frame->header.value;
  if (handle->kind != GPIO_LINES && handle->kind != UIO_EVENTS && handle->kind != KERNEL_LOG)
    return -EBADF;
  if (room < 0 || room > MAX_PAYLOAD) return -EINVAL;
  if (poll(&ready, 1, 0) == 0) return -EAGAIN;
  ssize_t count = read(handle->fd, frame->payload, room);
  return count < 0 ? -errno : (int)(frame->size = count);
}

static int do_write(const struct handle* handle, const uint8_t* bytes, size_t size) {
  if (handle->kind == FIRMWARE) return firmware_append(bytes, size);
  if (handle->kind != UIO_EVENTS && handle->kind != ATTRIBUTE) return -EBADF;
  ssize_t count = write(handle->fd, bytes, size);
  if (count < 0 && errno == ENOSYS && handle->kind == UIO_EVENTS) return uio_unmask_pci(handle->fd);
  return count < 0 ? -errno : (int)count;
}

static int dispatch(struct frame* frame) {
  struct handle* handle = handle_at(frame->header.handle);
  const size_t size = frame->size;
  const int type = frame->header.type;
  if (type == OPEN) return do_open(frame);
  if (type == BATCHES) return do_batches(frame);
  if (type == BURST && is_bank(handle)) return burst_run(handle, frame);
  if (type == IOCTL) return handle ? do_ioctl(handle, frame) : -EBADF;
  if (type == READ_FILES) return read_files(frame);
  if (type >= LIST && type <= REMOVE_FOLDER) return file_request(frame);

  frame->size = 0;
  if (type == HELLO) return 0;
  if (type == BURST) return -EBADF;
  if (type != CLOSE && type != READ && type != WRITE && type != WATCH) return -ENOSYS;
  if (!handle) return -EBADF;
  if (type == READ) return do_read(handle, frame);
  if (type == WRITE) return do_write(handle, frame->payload, size);
  handle->is_watched = true;
  if (type == CLOSE) handle_close(handle);
  return 0;
}

static void announce(int output, enum type type, int handle) {
  frame_send(output, &(struct header){PROTOCOL_VERSION, type, handle, 0, 0}, NULL, 0);
}

bool serve_frame(struct frame* frame, int output) {
  static struct frame last;
  const bool has_begun = last.header.version;
  const struct header* header = &frame->header;

  if (header->version != PROTOCOL_VERSION) {
    announce(output, READY, 0);
    return true;
  }
  if (has_begun ? header->sequence == last.header.sequence + 1 : header->type == HELLO) {
    frame->header.value = dispatch(frame);
    last.header = frame->header;
    memcpy(last.payload, frame->payload, last.size = frame->size);
  } else if (!has_begun || header->sequence != last.header.sequence) {
    return true;
  }
  return frame_send(output, &last.header, last.payload, last.size) == 0;
}

/* Waits for input, and meanwhile sends the notices that were asked for. */
static void await_input(void) {
  static struct pollfd files[MAX_HANDLES + 1];
  static uint16_t owners[MAX_HANDLES + 1];
  do {
    int count = 1;
    files[0] = (struct pollfd){STDIN_FILENO, POLLIN, 0};
    for (int index = 0; index < MAX_HANDLES; index++) {
      const struct handle* handle = handle_at(index);
      if (!handle || !handle->is_watched) continue;
      owners[count] = index;
      files[count++] = (struct pollfd){handle->fd, POLLIN, 0};
    }
    if (poll(files, count, -1) < 0 && errno != EINTR) return;
    while (--count) {
      if (!files[count].revents) continue;
      handle_at(owners[count])->is_watched = false;
      announce(STDOUT_FILENO, NOTICE, owners[count]);
    }
  } while (!files[0].revents);
}

int serve(void) {
  static struct frame frame;
  char input[4096];
  announce(STDOUT_FILENO, READY, 0);
  for (;;) {
    await_input();
    ssize_t count = read(STDIN_FILENO, input, sizeof input);
    if (count == 0 || (count < 0 && errno != EINTR && errno != EAGAIN)) return 0;
    for (ssize_t i = 0; i < count; i++) {
      enum arrival arrival = frame_take(input[i], &frame);
      if (arrival == A_DAMAGED_FRAME) announce(STDOUT_FILENO, DAMAGED, 0);
      if (arrival == A_QUIT || (arrival == A_FRAME && !serve_frame(&frame, STDOUT_FILENO)))
        return 0;
    }
  }
}
