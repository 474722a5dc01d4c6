// Accesses to mapped registers that outlive a bus error, so that their caller can still clean up.
#pragma once

#include <cstddef>
#include <cstdint>

// Each makes one access, and returns false if the system answered it with SIGBUS.
bool TryLoad(const uint8_t* address, uint32_t bytes, uint64_t* value);
bool TryStore(uint8_t* address, uint32_t bytes, uint64_t value);

// `count` accesses, `stride` bytes apart, to or from the words at `data`.
struct Burst {
  uint8_t* address;
  size_t stride;
  uint32_t bytes;
  bool writes;
  uint8_t* data;
  size_t count;
};

// Gives how many were made.
size_t TryBurst(const Burst& burst);
