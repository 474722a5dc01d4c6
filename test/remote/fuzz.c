/*
 * Feeds the agent seeded frames, whole and damaged. Usage: fuzz FILE SEED ROUNDS
 * Only FILE is on the allow-list. Its mapping is swapped for heap memory of the exact size, so
 * that ASan sees any access that the batch validator should have refused.
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "../../native/agent/agent.h"

#define BANK_SIZE 100

/* Waits take no time: the clock jumps instead. */
int __wrap_nanosleep(void) { return 0; }

int __wrap_clock_gettime(clockid_t clock, struct timespec* now) {
  static time_t seconds;
  (void)clock;
  *now = (struct timespec){seconds++, 0};
  return 0;
}

void* __wrap_mmap64(void* address, size_t size) {
  (void)address;
  return calloc(1, size);
}

int __wrap_munmap(void* pages) {
  free(pages);
  return 0;
}

static unsigned below(unsigned limit) { return random() % limit; }

/* Mostly `usual`; else a number at an edge. */
static uint64_t mostly(uint64_t usual) {
  uint64_t edges[] = {0, BANK_SIZE - below(9), 1ull << below(64), -(uint64_t)below(9), random()};
  return below(24) ? usual : edges[below(5)];
}

static size_t put_batch(uint8_t* bytes) {
  const unsigned count = below(50) ? below(4) : below(258);
  struct pioctl_batch batch = {.count = mostly(count)};
  memcpy(bytes, &batch, sizeof batch);
  for (unsigned i = 0; i < count; i++) {
    struct pioctl_op op = {.code = mostly(PIOCTL_OP_READ + below(3)),
                           .bytes = mostly(1 << below(4)),
                           .offset = mostly(8 * below(13)),
                           .value = mostly(0)};
    if (!below(20)) ((uint8_t*)&op)[below(sizeof op)] = random();
    memcpy(bytes + sizeof batch + i * sizeof op, &op, sizeof op);
  }
  return sizeof batch + count * sizeof(struct pioctl_op);
}

static void invent(struct frame* frame, const char* target) {
  static const uint8_t types[] = {HELLO,   OPEN,    CLOSE, IOCTL, IOCTL,
                                  BATCHES, BATCHES, BURST, READ,  WRITE};
  struct header* header = &frame->header;
  header->version = mostly(PROTOCOL_VERSION);
  header->type = below(8) ? types[below(sizeof types)] : below(20);
  header->handle = mostly(below(3));
  header->value = mostly(header->type == IOCTL ? PIOCTL_IOC_BATCH : OPEN_WRITE);
  frame->size = 0;

  if (header->type == OPEN) {
    memcpy(frame->payload, &(struct window){mostly(0), mostly(0)}, sizeof(struct window));
    frame->size =
        stpcpy((char*)frame->payload + sizeof(struct window), target) - (char*)frame->payload;
  }
  if (header->type == READ_FILES) {
    char* end = stpcpy((char*)frame->payload, "/proc");
    for (int count = below(below(8) ? 4 : 2000); count--;)
      end = stpcpy(end, below(2) ? "\nmounts" : "\n../x");
    frame->size = end - (char*)frame->payload;
  }
  if (header->type == IOCTL) frame->size = put_batch(frame->payload);
  if (header->type == BURST) {
    const uint8_t bytes = mostly(1 << below(4));
    const struct burst burst = {mostly(8 * below(64)),    mostly(below(600)), bytes,
                                mostly(bytes * below(2)), below(2),           {0}};
    memcpy(frame->payload, &burst, sizeof burst);
    frame->size = sizeof burst + (burst.writes ? burst.count % 600 * (bytes % 9) : 0);
  }
  while (header->type == BATCHES && frame->size < 4096 && (!frame->size || below(2))) {
    memcpy(frame->payload + frame->size, &(uint64_t){mostly(below(2))}, 8);
    frame->size += 8 + put_batch(frame->payload + frame->size + 8);
  }
  if (!below(20)) frame->size = below(below(2) ? 64 : MAX_PAYLOAD + 1);
  if (!below(10) && frame->size) frame->payload[below(frame->size)] = random();
}

int main(int argc, char** argv) {
  static struct frame sent;
  static char line[4 * MAX_PAYLOAD];
  struct frame* frame = malloc(sizeof *frame);
  const int wire = memfd_create("wire", 0), sink = open("/dev/null", O_WRONLY);
  long damaged = 0, refused = 0, ran = 0;
  char* target;
  if (argc != 4 || truncate(argv[1], BANK_SIZE) || asprintf(&target, "file:%s", argv[1]) < 0)
    return 2;
  policy = (struct policy){.allowed = &target, .allowed_count = 1};
  srandom(atoi(argv[2]));
  frame->header = (struct header){PROTOCOL_VERSION, HELLO, 0, 0, 0};
  frame->size = 0;
  serve_frame(frame, sink);

  for (long round = atol(argv[3]), sequence = 1; round--;) {
    invent(&sent, target);
    sent.header.sequence = mostly(sequence);
    lseek(wire, 0, SEEK_SET);
    frame_send(wire, &sent.header, sent.payload, sent.size);
    const ssize_t size = pread(wire, line, lseek(wire, 0, SEEK_CUR), 0);
    *(char*)memchr(line, REPLY_MARK, size) = REQUEST_MARK;
    while (!below(8)) line[below(size)] = below(2) ? 'A' + below(26) : below(256);

    for (ssize_t i = 0; i < size; i++) {
      enum arrival arrival = frame_take(line[i], frame);
      damaged += arrival == A_DAMAGED_FRAME;
      if (arrival != A_FRAME) continue;
      serve_frame(frame, sink);
      if (frame->header.version != PROTOCOL_VERSION || frame->header.sequence != sequence) continue;
      sequence++;
      if (frame->header.type == IOCTL || frame->header.type == BATCHES)
        ++*(frame->header.value < 0 ? &refused : &ran);
    }
  }
  printf("{\"damaged\": %ld, \"refused\": %ld, \"ran\": %ld}\n", damaged, refused, ran);
  free(frame);
  free(target);
  return 0;
}
