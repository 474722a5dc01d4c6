// mingw declares the wide form only in its user-mode headers.
// clang-format off
#include <windows.h>
#include <winioctl.h>
// clang-format on

#include "shared.h"

BOOLEAN reassign(ULONG code, const void* input, ULONG size) {
  const REASSIGN_BLOCKS* narrow = input;
  const REASSIGN_BLOCKS_EX* wide = input;
  BOOLEAN is_wide = code == IOCTL_DISK_REASSIGN_BLOCKS_EX;
  ULONG start = is_wide ? FIELD_OFFSET(REASSIGN_BLOCKS_EX, BlockNumber)
                        : FIELD_OFFSET(REASSIGN_BLOCKS, BlockNumber);
  ULONG each = is_wide ? sizeof *wide->BlockNumber : sizeof *narrow->BlockNumber;
  if (!is_wide && code != IOCTL_DISK_REASSIGN_BLOCKS) return FALSE;
  if (size < start + each || size < start + narrow->Count * each) return FALSE;

  for (ULONG i = 0; i < narrow->Count; i++) {
    ULONGLONG block = 0;
    memcpy(&block, (const char*)input + start + i * each, each);
    note(is_wide ? "reassign-ex" : "reassign", block);
  }
  return TRUE;
}
