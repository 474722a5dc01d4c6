/* pioctl-agent: carries pioctl's operations to a board that has no Node. It never opens a socket.
 */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "agent.h"

#define BAD_INPUT 2

static const char usage[] =
    "usage: pioctl-agent [--read-only] [--allow RULE]... [serve]\n"
    "       pioctl-agent [-w BITS] read TARGET OFFSET\n"
    "       pioctl-agent [-w BITS] write TARGET OFFSET VALUE\n"
    "TARGET is dev:NAME, mem:ADDRESS+SIZE, uio:NUMBER, file:PATH or i2c:BUS:ADDRESS.\n"
    "RULE is a TARGET, spi:BUS.SELECT, gpio:NUMBER, overlay or fpga; * matches within one part of "
    "a path.\n";

static struct termios console;
static bool has_console;

static void tidy_up(void) {
  firmware_remove();
  if (has_console) tcsetattr(STDIN_FILENO, TCSADRAIN, &console);
}

static void on_fatal_signal(int number) {
  tidy_up();
  signal(number, SIG_DFL);
  raise(number);
}

static int serve_tidily(void) {
  static const int fatal[] = {SIGHUP, SIGINT, SIGTERM, SIGBUS, SIGSEGV};
  struct termios raw = console;
  /* A signal that the agent was started to ignore stays so: a script's clean-up needs the link. */
  for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
    if (signal(fatal[i], on_fatal_signal) == SIG_IGN && !has_console) signal(fatal[i], SIG_IGN);
  }
  /* No echo, no limit on a line's length, and no byte of noise that is a signal or stops the flow.
   */
  raw.c_lflag &= ~(ECHO | ECHONL | ICANON | ISIG | IEXTEN);
  raw.c_iflag &= ~(IXON | IXOFF | BRKINT);
  raw.c_cc[VMIN] = 1;
  raw.c_cc[VTIME] = 0;
  if (has_console) tcsetattr(STDIN_FILENO, TCSANOW, &raw);
  int status = serve();
  tidy_up();
  return status;
}

static int complain(int status, const char* subject, const char* cause) {
  fprintf(stderr, "pioctl-agent: %s: %s\n", subject, cause);
  return status;
}

static bool whole_number(const char* text, __u64* value) {
  uint64_t number = 0;
  bool is_good = parse_number(&text, &number) && !*text;
  *value = number;
  return is_good;
}

/* After a bus error, the driver knows which access it was. */
static bool tell_fault(struct handle* bank, const char* target) {
  struct pioctl_fault fault;
  if (bank_ioctl(bank, PIOCTL_IOC_FAULT, &fault, sizeof fault) || !fault.bytes) return false;
  fprintf(stderr, "pioctl-agent: %s: bus error: nothing answered the %u-bit %s at offset 0x%llx\n",
          target, 8 * fault.bytes, fault.flags & PIOCTL_FAULT_WRITE ? "write" : "read",
          (unsigned long long)fault.offset);
  return true;
}

/* `words` are TARGET OFFSET [VALUE]. */
static int one_shot(char** words, bool is_write, __u64 bits) {
  static const char* const refusals[] = {
      [PIOCTL_BAD_WIDTH] = "it does not allow that width",
      [PIOCTL_MISALIGNED] = "the offset is misaligned",
      [PIOCTL_OUT_OF_RANGE] = "the offset is out of range",
      [PIOCTL_VALUE_TOO_BIG] = "the value does not fit",
  };
  struct {
    struct pioctl_batch batch;
    struct pioctl_op op;
  } call = {{.count = 1}, {.code = is_write ? PIOCTL_OP_WRITE : PIOCTL_OP_READ}};
  struct pioctl_info info;
  if (!whole_number(words[1], &call.op.offset))
    return complain(BAD_INPUT, words[1], "not a number");
  if (is_write && !whole_number(words[2], &call.op.value))
    return complain(BAD_INPUT, words[2], "not a number");

  int index = open_target(words[0], (struct window){0, 0}, is_write ? OPEN_WRITE : 0, &info);
  if (index < 0 || !info.widths) {
    bool is_junk = index >= 0 || index == -EINVAL;
    return complain(is_junk ? BAD_INPUT : 1, words[0], is_junk ? "not a target" : strerror(-index));
  }
  struct handle* bank = handle_at(index);
  call.op.bytes = bits                                   ? bits / 8
                  : info.widths & 4 && bank->kind != I2C ? 4
                                                         : info.widths & -info.widths;

  int error = bank_ioctl(bank, PIOCTL_IOC_BATCH, &call, sizeof call);
  const char* refusal =
      call.batch.status <= PIOCTL_VALUE_TOO_BIG ? refusals[call.batch.status] : NULL;
  if (error == -EIO && bank->kind == DRIVER && tell_fault(bank, words[0])) return 1;
  if (error == -EIO && bank->registers) return complain(1, words[0], "bus error");
  if (error)
    return complain(refusal ? BAD_INPUT : 1, words[0], refusal ? refusal : strerror(-error));
  if (!is_write) printf("0x%0*llX\n", 2 * call.op.bytes, (unsigned long long)call.op.value);
  return fflush(stdout) || ferror(stdout) ? complain(1, "standard output", strerror(errno)) : 0;
}

int main(int argc, char** argv) {
  char *words[4], *rules[argc];
  int count = 0;
  __u64 bits = 0;
  bool is_bad = false;

  policy.allowed = rules;
  for (int i = 1; i < argc && !is_bad; i++) {
    if (!strcmp(argv[i], "--read-only")) {
      policy.is_read_only = true;
    } else if (!strcmp(argv[i], "--allow") && i + 1 < argc) {
      rules[policy.allowed_count++] = argv[++i];
    } else if (!strcmp(argv[i], "-w") && i + 1 < argc) {
      is_bad = !whole_number(argv[++i], &bits) || bits < 8 || bits > 64 || bits & (bits - 1);
    } else if (!(is_bad = argv[i][0] == '-' || count == 4)) {
      words[count++] = argv[i];
    }
  }

  /* With no command and a person at the keyboard, the usage is more use than a silent console. */
  has_console = tcgetattr(STDIN_FILENO, &console) == 0;
  signal(SIGPIPE, SIG_IGN);
  if (!is_bad && (count ? count == 1 && !strcmp(words[0], "serve") : !has_console))
    return serve_tidily();
  if (!is_bad && count == 3 && !strcmp(words[0], "read")) return one_shot(words + 1, false, bits);
  if (!is_bad && count == 4 && !strcmp(words[0], "write")) return one_shot(words + 1, true, bits);
  fputs(usage, stderr);
  return BAD_INPUT;
}
