#include "bus-error.h"

#include <cstring>

#include "volatile-access.h"

#ifdef _WIN32

template <typename Access>
static bool Try(Access access) {
  access();
  return true;
}

#else

#include <setjmp.h>
#include <signal.h>

#include <atomic>

namespace {

thread_local sigjmp_buf* volatile escape = nullptr;
struct sigaction previous;

// A SIGBUS from anywhere else meets the handler that was there before.
void OnBusError(int number, siginfo_t* info, void*) {
  // 32-bit ARM gives an external abort the code 0.
  if (escape && info->si_code >= 0) siglongjmp(*escape, 1);
  sigaction(number, &previous, nullptr);
  raise(number);
}

bool Install() {
  struct sigaction action = {};
  action.sa_sigaction = OnBusError;
  // The signal is not blocked in its handler, so the jump need not restore a mask.
  action.sa_flags = SA_SIGINFO | SA_NODEFER;
  return sigaction(SIGBUS, &action, &previous) == 0;
}

template <typename Access>
bool Try(Access access) {
  [[maybe_unused]] static const bool is_installed = Install();
  sigjmp_buf here;
  if (sigsetjmp(here, 0)) {
    escape = nullptr;
    return false;
  }
  escape = &here;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  access();
  std::atomic_signal_fence(std::memory_order_seq_cst);
  escape = nullptr;
  return true;
}

}  // namespace

#endif

bool TryLoad(const uint8_t* address, uint32_t bytes, uint64_t* value) {
  return Try([=] { *value = volatile_load(address, bytes); });
}

bool TryStore(uint8_t* address, uint32_t bytes, uint64_t value) {
  return Try([=] { volatile_store(address, bytes, value); });
}

// By value, so that the loop's own stores cannot be taken to change its bounds.
template <typename Word>
static void Run(const Burst burst, volatile size_t* done) {
  uint8_t *address = burst.address, *data = burst.data;
  for (size_t i = 0; i < burst.count; *done = ++i, address += burst.stride, data += sizeof(Word)) {
    Word word;
    if (burst.writes) {
      memcpy(&word, data, sizeof word);
      volatile_store(address, sizeof word, word);
    } else {
      word = static_cast<Word>(volatile_load(address, sizeof word));
      memcpy(data, &word, sizeof word);
    }
  }
}

size_t TryBurst(const Burst& burst) {
  volatile size_t done = 0;
  Try([&] {
    switch (burst.bytes) {
      case 1: return Run<uint8_t>(burst, &done);
      case 2: return Run<uint16_t>(burst, &done);
      case 4: return Run<uint32_t>(burst, &done);
      default: return Run<uint64_t>(burst, &done);
    }
  });
  return done;
}
