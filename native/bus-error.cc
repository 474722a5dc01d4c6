#include "bus-error.h"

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
  if (escape && info->si_code > 0) siglongjmp(*escape, 1);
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
