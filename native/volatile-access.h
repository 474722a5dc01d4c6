/* One load or store of exactly the given size, kept in program order. */
#ifndef PIOCTL_VOLATILE_ACCESS_H
#define PIOCTL_VOLATILE_ACCESS_H

#include <stdint.h>

/* The access sizes that this CPU makes in one instruction, and that `first` is aligned for, ORed.
 */
static inline uint32_t aligned_widths(const void* first) {
  uintptr_t address = (uintptr_t)first;
  return (uint32_t)(address ^ (address - 1)) & (sizeof(void*) == 8 ? 0xfu : 0x7u);
}

/* A fence, never an atomic store: on x86 that is xchg, which also reads the register. */
#ifdef _MSC_VER
#include <intrin.h>
#define ORDER_ACCESSES() _ReadWriteBarrier()
#else
#define ORDER_ACCESSES() __atomic_thread_fence(__ATOMIC_ACQ_REL)
#endif

static inline uint64_t volatile_load(const void* address, unsigned bytes) {
  uint64_t value;
  switch (bytes) {
    case 1: value = *(const volatile uint8_t*)address; break;
    case 2: value = *(const volatile uint16_t*)address; break;
    case 4: value = *(const volatile uint32_t*)address; break;
    default: value = *(const volatile uint64_t*)address;
  }
  ORDER_ACCESSES();
  return value;
}

static inline void volatile_store(void* address, unsigned bytes, uint64_t value) {
  switch (bytes) {
    case 1: *(volatile uint8_t*)address = (uint8_t)value; break;
    case 2: *(volatile uint16_t*)address = (uint16_t)value; break;
    case 4: *(volatile uint32_t*)address = (uint32_t)value; break;
    default: *(volatile uint64_t*)address = value;
  }
  ORDER_ACCESSES();
}

#endif
