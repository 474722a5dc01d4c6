/* Prints the nanoseconds that one call takes in C. Usage: peer
 * read|ioctl|read-block|write-block|read-fifo|write-fifo FILE COUNT */
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <time.h>

uint32_t block[16384];

/* Each is a loop of its own, as someone would write it. */
#define EACH_WORD(kind, access)                 \
  if (!strcmp(argv[1], kind))                   \
    for (int round = 0; round < count; round++) \
      for (size_t i = 0; i < sizeof block / sizeof *block; i++) access

static double now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e9 + now.tv_nsec;
}

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  int file = open(argv[2], O_RDWR), count = atoi(argv[3]), waiting;
  volatile uint32_t* words = mmap(NULL, sizeof block, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (words == MAP_FAILED) return 1;

  double start = now_ns();
  if (!strcmp(argv[1], "read")) {
    for (int i = 0; i < count; i++) (void)words[i & 15];
  } else if (!strcmp(argv[1], "ioctl")) {
    for (int i = 0; i < count; i++) {
      if (ioctl(file, FIONREAD, &waiting) < 0) return 1;
    }
  }
  EACH_WORD("read-block", block[i] = words[i]);
  EACH_WORD("write-block", words[i] = block[i]);
  EACH_WORD("read-fifo", block[i] = *words);
  EACH_WORD("write-fifo", *words = block[i]);
  printf("%f\n", (now_ns() - start) / count);
  return 0;
}
