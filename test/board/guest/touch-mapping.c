/* touch-mapping BANK: reads the first register through a mapping. */
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  volatile uint32_t* first = mmap(NULL, 4, PROT_READ, MAP_SHARED, open(argv[1], O_RDONLY), 0);
  if (first == MAP_FAILED) return 1;
  printf("0x%x\n", *first);
  return 0;
}
