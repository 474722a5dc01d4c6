/* Prints the nanoseconds that one call takes in C. Usage: peer read|ioctl FILE COUNT */
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <time.h>

static double now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e9 + now.tv_nsec;
}

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  int file = open(argv[2], O_RDONLY), count = atoi(argv[3]), waiting;
  volatile uint32_t* words = mmap(NULL, 4096, PROT_READ, MAP_SHARED, file, 0);
  if (words == MAP_FAILED) return 1;

  double start = now_ns();
  if (!strcmp(argv[1], "read")) {
    for (int i = 0; i < count; i++) (void)words[i & 15];
  } else {
    for (int i = 0; i < count; i++) {
      if (ioctl(file, FIONREAD, &waiting) < 0) return 1;
    }
  }
  printf("%f\n", (now_ns() - start) / count);
  return 0;
}
