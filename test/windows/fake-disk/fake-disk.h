// Disks and volumes that are as strict as Windows is. Every struct and code is from mingw's
// headers.
#ifndef FAKE_DISK_H
#define FAKE_DISK_H

// clang-format off
#include <ntifs.h>
#include <ntdddisk.h>
#include <ntddstor.h>
#include <ntddvol.h>
// clang-format on

#include "shared.h"

#define MIB (1 << 20)
#define DISK_SIZE (8 * MIB)
#define CLUSTER_SIZE 4096

// The test's own commands: take over a volume's name; get the log; set how the device misbehaves.
#define FAKE_LINK CTL_CODE(0x8000, 1, METHOD_BUFFERED, FILE_ANY_ACCESS)
#define FAKE_LOG CTL_CODE(0x8000, 2, METHOD_BUFFERED, FILE_ANY_ACCESS)
#define FAKE_FAULT CTL_CODE(0x8000, 3, METHOD_BUFFERED, FILE_ANY_ACCESS)

enum fault {
  FAULT_NONE,
  FAULT_FILES_OPEN,
  FAULT_LOSES_WRITES,
  FAULT_NO_FLUSH,
  FAULT_MOUNTS,
  FAULT_BROKEN
};

struct fake {
  const WCHAR* name;
  const WCHAR* link;
  ULONG disk_number;
  // 0 for a whole disk.
  ULONG partition;
  ULONG sector_size;
  LONGLONG start;
  // 0 for an empty drive.
  LONGLONG length;
  UCHAR* bytes;
  FILE_OBJECT* locker;
  BOOLEAN is_dismounted;
  // Windows mounts what a new partition table describes, and then guards it.
  BOOLEAN has_new_table;
  ULONG fault;
  // Opening a drive locks its medium in.
  BOOLEAN is_held_in;
};

#define FAKE_COUNT 5
extern struct fake fakes[FAKE_COUNT];

struct call {
  struct fake* fake;
  FILE_OBJECT* file;
  const void* input;
  ULONG input_size;
  void* output;
  ULONG output_size;
  ULONG length;
};

NTSTATUS answer_query(ULONG code, struct call* call);

#endif
