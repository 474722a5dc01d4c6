/* What --read-only and --allow leave open, and the reading of targets' text. */
#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "agent.h"

struct policy policy;

/* Hex with 0x, or else decimal. */
bool parse_number(const char** text, uint64_t* value) {
  char* end;
  if (!isdigit((unsigned char)**text)) return false;
  errno = 0;
  *value = strtoull(*text, &end, ((*text)[1] | 0x20) == 'x' ? 16 : 10);
  *text = end;
  return !errno;
}

/* ADDRESS+SIZE */
bool parse_range(const char* text, struct window* range) {
  return parse_number(&text, &range->offset) && *text++ == '+' &&
         parse_number(&text, &range->size) && !*text && range->size && range->size <= INT64_MAX &&
         range->offset <= INT64_MAX - range->size;
}

const char* after(const char* text, const char* prefix) {
  return strncmp(text, prefix, strlen(prefix)) ? NULL : text + strlen(prefix);
}

bool climbs(const char* path) {
  for (const char* dots = path; (dots = strstr(dots, "..")); dots++) {
    if ((dots == path || dots[-1] == '/' || dots[-1] == ':') && (!dots[2] || dots[2] == '/'))
      return true;
  }
  return false;
}

static bool covers(const char* rule, const char* target) {
  struct window outer, inner;
  if (after(rule, "mem:") && after(target, "mem:") && parse_range(rule + 4, &outer)) {
    return parse_range(target + 4, &inner) && inner.offset >= outer.offset &&
           inner.offset + inner.size <= outer.offset + outer.size;
  }
  return !fnmatch(rule, target, FNM_PATHNAME);
}

bool is_allowed(const char* target) {
  if (policy.allowed_count == 0) return true;
  for (int i = 0; i < policy.allowed_count && !climbs(target); i++) {
    if (covers(policy.allowed[i], target)) return true;
  }
  return false;
}

/* Loading an FPGA takes an overlay. */
bool may_use_overlays(void) { return is_allowed("overlay") || is_allowed("fpga"); }
