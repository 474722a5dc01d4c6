// Accesses to mapped registers that outlive a bus error, so that their caller can still clean up.
#pragma once

#include <cstdint>

// Each makes one access, and returns false if the system answered it with SIGBUS.
bool TryLoad(const uint8_t* address, uint32_t bytes, uint64_t* value);
bool TryStore(uint8_t* address, uint32_t bytes, uint64_t value);
