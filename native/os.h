// What the addon needs from an operating system. Each OS has one source file.
#pragma once

#include <napi.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace os {

// Zero or more is success. Below zero is the OS's error number, negated.
using Result = int64_t;

enum OpenFlags : uint32_t {
  kRead = 1,
  kWrite = 2,
  kUncached = 4,
  kNonBlocking = 8,
  kExclusive = 16,
  kDenyRead = 32,
  kDenyWrite = 64,
  kDirect = 128,
};

// Closes its descriptor when the last user lets go, so a call on another thread never sees the
// number reused.
class File {
 public:
  explicit File(intptr_t native) : native(native) {}
  File(const File&) = delete;
  ~File();

  const intptr_t native;
};

// An ioctl's argument: `size` bytes at `data`, or else the integer `scalar`.
struct Argument {
  uint8_t* data = nullptr;
  size_t size = 0;
  uintptr_t scalar = 0;
  // Where `data` holds pointers. Each is an offset into `data` until the call makes it an address.
  std::vector<uint32_t> pointers;
  // Windows is told how much of `data` is input, and how much is room for the reply.
  size_t input_size = 0;
  size_t output_size = 0;
};

// Added to the length of a reply that filled its buffer and has more to come.
constexpr Result kMoreData = Result{1} << 32;

// Lets the JavaScript thread end a call that another thread is in, on an OS that can do that.
class Cancellation {
 public:
  Cancellation();
  Cancellation(const Cancellation&) = delete;
  ~Cancellation();

  void Request();

  const intptr_t native;
};

// Whole pages of a mapping, and the caller's first byte in them.
struct Pages {
  void* start = nullptr;
  size_t length = 0;
  uint8_t* first = nullptr;
};

// Stops watching when it is destroyed.
class Watch {
 public:
  virtual ~Watch() = default;
};

Result Open(const std::string& path, uint32_t flags, std::shared_ptr<File>* file);
Result Duplicate(int descriptor, std::shared_ptr<File>* file);
Result Read(const File& file, uint8_t* data, size_t size);
Result Write(const File& file, const uint8_t* data, size_t size);
Result Ioctl(const File& file, uint32_t request, const Argument& argument,
             const Cancellation* cancellation = nullptr);

#ifndef _WIN32
// This thread's page for small ioctl arguments, with a guard page behind it; or null.
uint8_t* IoctlPage();
Result IoctlInPlace(const File& file, uint32_t request, uint8_t* argument);
#endif

enum class Transfer : uint32_t { kRead, kWrite, kFlush };
// Gives the number of bytes moved, which may be fewer than `size`; 0 at the end of a file.
Result Move(const File& file, Transfer transfer, uint8_t* data, size_t size, uint64_t offset);
// Where the next data, or else the next hole, starts in a sparse file.
Result Seek(const File& file, uint64_t offset, bool to_data);

size_t PageSize();
Result Map(const File& file, uint64_t offset, size_t length, bool writable, Pages* pages);
void Unmap(const Pages& pages);
// Cuts the pages off from their file but keeps their addresses valid.
void Abandon(const Pages& pages);

// Calls `ready` on the JavaScript thread whenever a read of `file` would not block.
Result WatchReadable(Napi::Env env, const File& file, std::function<void()> ready,
                     std::unique_ptr<Watch>* watch);

void Sleep(uint32_t microseconds);

// Adds the calls that only this OS has.
void ExportOwnCalls(Napi::Object exports);

}  // namespace os
