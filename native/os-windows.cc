// Every file is opened for overlapped I/O, so that one handle serves both sync and async calls.
#include <chrono>

#include "os.h"
#include "win32.h"

namespace os {
namespace {

HANDLE HandleOf(intptr_t native) { return reinterpret_cast<HANDLE>(native); }

intptr_t NewEvent() {
  return reinterpret_cast<intptr_t>(CreateEventW(nullptr, TRUE, FALSE, nullptr));
}

// Runs `start(&length, &overlapped)` to its end. The buffers that it names are free afterwards.
template <typename Start>
Result Await(const File& file, const Cancellation* cancellation, Start start) {
  const File done(NewEvent());
  if (!done.native) return LastError();
  OVERLAPPED overlapped = {};
  overlapped.hEvent = HandleOf(done.native);

  DWORD length = 0;
  if (start(&length, &overlapped)) return length;
  if (GetLastError() == ERROR_IO_PENDING) {
    if (cancellation) {
      const HANDLE events[] = {overlapped.hEvent, HandleOf(cancellation->native)};
      if (WaitForMultipleObjects(2, events, FALSE, INFINITE) == WAIT_OBJECT_0 + 1) {
        CancelIoEx(HandleOf(file.native), &overlapped);
      }
    }
    if (GetOverlappedResult(HandleOf(file.native), &overlapped, &length, TRUE)) return length;
  }
  if (GetLastError() != ERROR_MORE_DATA) return LastError();
  return kMoreData + static_cast<Result>(overlapped.InternalHigh);
}

}  // namespace

File::~File() { CloseHandle(HandleOf(native)); }

Cancellation::Cancellation() : native(NewEvent()) {}
Cancellation::~Cancellation() { CloseHandle(HandleOf(native)); }
void Cancellation::Request() { SetEvent(HandleOf(native)); }

Result Open(const std::string& path, uint32_t flags, std::shared_ptr<File>* file) {
  const DWORD access = (flags & kRead ? GENERIC_READ : 0) | (flags & kWrite ? GENERIC_WRITE : 0);
  const DWORD share =
      (flags & kDenyRead ? 0 : FILE_SHARE_READ) | (flags & kDenyWrite ? 0 : FILE_SHARE_WRITE);
  const QuietErrors quiet;
  HANDLE handle =
      CreateFileW(Widen(path).c_str(), access, share, nullptr, OPEN_EXISTING,
                  FILE_FLAG_OVERLAPPED |
                      (flags & kDirect ? FILE_FLAG_NO_BUFFERING | FILE_FLAG_WRITE_THROUGH : 0),
                  nullptr);
  if (handle == INVALID_HANDLE_VALUE) return LastError();
  *file = std::make_shared<File>(reinterpret_cast<intptr_t>(handle));
  return 0;
}

Result Ioctl(const File& file, uint32_t request, const Argument& argument,
             const Cancellation* cancellation) {
  if (argument.scalar || !argument.pointers.empty() || argument.size > MAXDWORD)
    return -ERROR_INVALID_PARAMETER;
  // A driver may write its reply before it has read all of its input.
  std::vector<uint8_t> input(argument.data, argument.data + argument.input_size);
  return Await(file, cancellation, [&](DWORD* length, OVERLAPPED* overlapped) {
    return DeviceIoControl(HandleOf(file.native), request, input.empty() ? nullptr : input.data(),
                           static_cast<DWORD>(input.size()),
                           argument.output_size ? argument.data : nullptr,
                           static_cast<DWORD>(argument.output_size), length, overlapped);
  });
}

Result Move(const File& file, Transfer transfer, uint8_t* data, size_t size, uint64_t offset) {
  HANDLE handle = HandleOf(file.native);
  if (transfer == Transfer::kFlush) return FlushFileBuffers(handle) ? 0 : LastError();

  Result result = Await(file, nullptr, [&](DWORD* length, OVERLAPPED* overlapped) {
    // An overlapped handle has no file pointer.
    overlapped->Offset = static_cast<DWORD>(offset);
    overlapped->OffsetHigh = static_cast<DWORD>(offset >> 32);
    const auto count = static_cast<DWORD>(size);
    return transfer == Transfer::kRead ? ReadFile(handle, data, count, length, overlapped)
                                       : WriteFile(handle, data, count, length, overlapped);
  });
  return result == -ERROR_HANDLE_EOF ? 0 : result;
}

Result Seek(const File&, uint64_t, bool) { return -ERROR_NOT_SUPPORTED; }

// Only Linux's drivers hand out descriptors and streams of events.
Result Duplicate(int, std::shared_ptr<File>*) { return -ERROR_NOT_SUPPORTED; }
Result Read(const File&, uint8_t*, size_t) { return -ERROR_NOT_SUPPORTED; }
Result Write(const File&, const uint8_t*, size_t) { return -ERROR_NOT_SUPPORTED; }
Result WatchReadable(Napi::Env, const File&, std::function<void()>, std::unique_ptr<Watch>*) {
  return -ERROR_NOT_SUPPORTED;
}

size_t PageSize() {
  SYSTEM_INFO info;
  GetSystemInfo(&info);
  return info.dwAllocationGranularity;
}

Result Map(const File& file, uint64_t offset, size_t length, bool writable, Pages* pages) {
  LARGE_INTEGER size;
  if (!GetFileSizeEx(HandleOf(file.native), &size)) return LastError();
  const auto end = static_cast<uint64_t>(size.QuadPart);
  if (offset > end || length > end - offset) return -ERROR_HANDLE_EOF;

  // With a size of 0, the section is the whole file and never grows it.
  HANDLE handle = CreateFileMappingW(HandleOf(file.native), nullptr,
                                     writable ? PAGE_READWRITE : PAGE_READONLY, 0, 0, nullptr);
  if (!handle) return LastError();
  const File section(reinterpret_cast<intptr_t>(handle));

  const size_t lead = offset % PageSize();
  const uint64_t first = offset - lead;
  void* start =
      MapViewOfFile(handle, writable ? FILE_MAP_WRITE : FILE_MAP_READ,
                    static_cast<DWORD>(first >> 32), static_cast<DWORD>(first), lead + length);
  if (!start) return LastError();
  *pages = {start, lead + length, static_cast<uint8_t*>(start) + lead};
  return 0;
}

void Unmap(const Pages& pages) { UnmapViewOfFile(pages.start); }

// A view cannot be replaced in one step, so it stays.
void Abandon(const Pages&) {}

// ::Sleep may return up to a tick early.
void Sleep(uint32_t microseconds) {
  using Clock = std::chrono::steady_clock;
  const auto end = Clock::now() + std::chrono::microseconds(microseconds);
  for (auto now = Clock::now(); now < end; now = Clock::now()) {
    ::Sleep(static_cast<DWORD>(
        std::chrono::duration_cast<std::chrono::milliseconds>(end - now).count()));
  }
}

}  // namespace os
