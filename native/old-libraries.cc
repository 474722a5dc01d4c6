// Only for the prebuilt addons. These stand in for the few symbols that Debian 12's headers take
// from libraries newer than those which Node 20 itself needs: glibc 2.28, and GCC 8's libstdc++.
#include <sys/syscall.h>
#include <unistd.h>

#include <new>

#define PRIVATE __attribute__((visibility("hidden")))

extern "C" {

// 0 is always safe: it keeps reference counts atomic.
PRIVATE char __libc_single_threaded = 0;

// On these CPUs, the kernel's struct is glibc's.
PRIVATE int fstat64(int descriptor, void* status) {
#ifdef SYS_fstat64
  return syscall(SYS_fstat64, descriptor, status);
#else
  return syscall(SYS_fstat, descriptor, status);
#endif
}

// std::__throw_bad_array_new_length()
PRIVATE void _ZSt28__throw_bad_array_new_lengthv() { throw std::bad_array_new_length(); }
}
