/* An access to a mapping. A bus error fails that access alone, so the link stays up. */
#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>

#include "../volatile-access.h"
#include "agent.h"

static sigjmp_buf escape;
static volatile sig_atomic_t is_accessing;
static struct sigaction previous;

/* A SIGBUS from anywhere else meets the handler that was there before. */
static void on_bus_error(int number, siginfo_t* info, void* context) {
  (void)context;
  /* 32-bit ARM gives an external abort the code 0. */
  if (is_accessing && info->si_code >= 0) siglongjmp(escape, 1);
  sigaction(number, &previous, NULL);
  raise(number);
}

static void catch_bus_errors(void) {
  /* The signal is not blocked in its handler, so the jump need not restore a mask. */
  static const struct sigaction action = {.sa_sigaction = on_bus_error,
                                          .sa_flags = SA_SIGINFO | SA_NODEFER};
  static bool is_caught;
  if (!is_caught) is_caught = sigaction(SIGBUS, &action, &previous) == 0;
}

int mapped_transfer(struct handle* bank, uint64_t offset, unsigned bytes, bool is_write,
                    __u64* value) {
  catch_bus_errors();
  if (sigsetjmp(escape, 0)) {
    is_accessing = false;
    bank->error = EIO;
    return PIOCTL_IO_ERROR;
  }
  is_accessing = true;
  atomic_signal_fence(memory_order_seq_cst);
  if (is_write)
    volatile_store(bank->registers + offset, bytes, *value);
  else
    *value = volatile_load(bank->registers + offset, bytes);
  atomic_signal_fence(memory_order_seq_cst);
  is_accessing = false;
  return PIOCTL_OK;
}
