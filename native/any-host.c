// Only for the prebuilt Windows addon. An import table would name node.exe, so Node-API is looked
// up in whichever program has loaded us. calls.h lists what the addon uses.
#include <windows.h>

#define CALL(name)      \
  FARPROC __imp_##name; \
  __asm__(".text\n.globl " #name "\n" #name ": jmp *__imp_" #name "(%rip)");
#include "calls.h"
#undef CALL

__attribute__((constructor(101))) static void find_calls(void) {
#define CALL(name) __imp_##name = GetProcAddress(GetModuleHandleW(NULL), #name);
#include "calls.h"
}
