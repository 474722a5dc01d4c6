/* Usage: map-probe DEVICE r|rw read|write|private|mprotect [PAGES]. Prints the errno's name. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

int main(int argc, char** argv) {
  if (argc < 4) return 2;
  const char* how = argv[3];
  size_t length = 4096 * (argc > 4 ? atoi(argv[4]) : 1);
  int file = open(argv[1], strcmp(argv[2], "rw") ? O_RDONLY : O_RDWR);
  void* start = MAP_FAILED;

  if (file >= 0) {
    start = mmap(NULL, length, strcmp(how, "write") ? PROT_READ : PROT_READ | PROT_WRITE,
                 strcmp(how, "private") ? MAP_SHARED : MAP_PRIVATE, file, 0);
  }
  int failed = start == MAP_FAILED ||
               (!strcmp(how, "mprotect") && mprotect(start, length, PROT_READ | PROT_WRITE));
  puts(failed ? strerrorname_np(errno) : "ok");
  return 0;
}
