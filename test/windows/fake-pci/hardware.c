// A mapping is its physical address, so an access that misses these functions crashes.
// BAR 0 has the registers of QEMU's edu card. The start of the large BAR is RAM.
#include "fake-pci.h"

LONG mappings_left = MAXLONG;
static char notes[8192];
static LONG noted;
static ULONG inverted, factorial;
static UCHAR memory[4096];

void note(const char* word, ULONG64 number) {
  char text[64];
  int length = 0, shift = 60;
  while (*word) text[length++] = *word++;
  while (shift && !(number >> shift)) shift -= 4;
  for (; shift >= 0; shift -= 4) text[length++] = "0123456789abcdef"[number >> shift & 15];
  text[length++] = ' ';
  LONG at = InterlockedExchangeAdd(&noted, length);
  if (at + length <= (LONG)sizeof notes) RtlCopyMemory(notes + at, text, length);
}

ULONG take_notes(char* room, ULONG size) {
  const ULONG all = InterlockedExchange(&noted, 0), length = min(min(all, sizeof notes), size);
  RtlCopyMemory(room, notes, length);
  return length;
}

void* fake_map(PHYSICAL_ADDRESS start, SIZE_T size, MEMORY_CACHING_TYPE caching) {
  if (mappings_left-- <= 0 || caching != MmNonCached) return NULL;
  note("map:", size);
  return (void*)(start.QuadPart | 1ULL << 62);
}

void fake_unmap(void* start, SIZE_T size) {
  UNREFERENCED_PARAMETER(start);
  note("unmap:", size);
}

static ULONG64 on_bus(void* at) { return ((ULONG64)at & ~(1ULL << 62)) - WINDOW; }

static const char* const names[2][4] = {{"read8:", "read16:", "read32:", "read64:"},
                                        {"write8:", "write16:", "write32:", "write64:"}};

ULONG64 fake_read(void* at, int bits) {
  ULONG64 address = on_bus(at), value = 0;
  note(names[0][__builtin_ctz(bits / 8)], address);
  if (address >= MEMORY_AT) RtlCopyMemory(&value, memory + address % sizeof memory, bits / 8);
  if (address == REGISTERS_AT) value = 0x010000ED;
  if (address == REGISTERS_AT + 4) value = inverted;
  if (address == REGISTERS_AT + 8) value = factorial;
  return value;
}

void fake_write(void* at, int bits, ULONG64 value) {
  ULONG64 address = on_bus(at);
  note(names[1][__builtin_ctz(bits / 8)], address);
  if (address >= MEMORY_AT) RtlCopyMemory(memory + address % sizeof memory, &value, bits / 8);
  if (address == REGISTERS_AT + 4) inverted = ~value;
  if (address == REGISTERS_AT + 8)
    for (factorial = 1; value; value--) factorial *= value;
}
