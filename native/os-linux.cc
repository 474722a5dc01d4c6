#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <uv.h>

#include <cerrno>
#include <cstring>
#include <ctime>

#include "os.h"

static_assert(sizeof(off_t) == 8, "physical addresses need _FILE_OFFSET_BITS=64");

namespace os {
namespace {

Result Checked(Result result) { return result < 0 ? -errno : result; }

Result Adopt(int descriptor, std::shared_ptr<File>* file) {
  if (descriptor < 0) return -errno;
  *file = std::make_shared<File>(descriptor);
  return 0;
}

// Memory for ioctl arguments that ends at an inaccessible page. A driver that overruns the
// argument then fails the call, and cannot corrupt the heap.
class GuardedBuffer {
 public:
  ~GuardedBuffer() { Release(); }

  // The last `size` bytes before the guard, or null when memory has run out.
  uint8_t* Tail(size_t size) {
    if (size > capacity_ && !Grow((size / PageSize() + 1) * PageSize())) return nullptr;
    return start_ + capacity_ - size;
  }

 private:
  bool Grow(size_t capacity) {
    Release();
    void* start =
        mmap(nullptr, capacity + PageSize(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) return false;
    start_ = static_cast<uint8_t*>(start);
    capacity_ = capacity;
    if (mprotect(start, capacity, PROT_READ | PROT_WRITE) < 0) Release();
    return start_;
  }

  void Release() {
    if (start_) munmap(start_, capacity_ + PageSize());
    start_ = nullptr;
    capacity_ = 0;
  }

  uint8_t* start_ = nullptr;
  size_t capacity_ = 0;
};

void ShiftPointers(const Argument& argument, uint8_t* data, uintptr_t distance) {
  for (uint32_t at : argument.pointers) {
    uintptr_t pointer;
    memcpy(&pointer, data + at, sizeof pointer);
    pointer += distance;
    memcpy(data + at, &pointer, sizeof pointer);
  }
}

// libuv frees a handle later than it is told to, so this outlives the Watch that owns it. Its
// clean-up hook makes a worker that is exiting wait for that.
struct Poller {
  uv_poll_t handle;
  // A copy of the descriptor, because libuv allows one watcher for each.
  std::shared_ptr<File> file;
  std::function<void()> ready;
  napi_async_cleanup_hook_handle hook = nullptr;
  Poller** owner = nullptr;

  void Close() {
    if (!owner) return;
    *owner = nullptr;
    owner = nullptr;
    uv_close(reinterpret_cast<uv_handle_t*>(&handle), [](uv_handle_t* closed) {
      auto* poller = static_cast<Poller*>(closed->data);
      napi_async_cleanup_hook_handle hook = poller->hook;
      delete poller;
      napi_remove_async_cleanup_hook(hook);
    });
    // libuv has let go of the descriptor, and the driver must see the last close now.
    file.reset();
  }
};

struct PollerWatch : Watch {
  Poller* poller = nullptr;

  ~PollerWatch() override {
    if (poller) poller->Close();
  }
};

}  // namespace

size_t PageSize() {
  static const size_t size = sysconf(_SC_PAGESIZE);
  return size;
}

File::~File() { close(native); }

// Only a signal ends an ioctl early, and Node owns those.
Cancellation::Cancellation() : native(0) {}
Cancellation::~Cancellation() = default;
void Cancellation::Request() {}

Result Open(const std::string& path, uint32_t flags, std::shared_ptr<File>* file) {
  int mode = O_CLOEXEC | O_NOCTTY;
  mode |= !(flags & kWrite) ? O_RDONLY : (flags & kRead) ? O_RDWR : O_WRONLY;
  if (flags & kUncached) mode |= O_SYNC;
  if (flags & kNonBlocking) mode |= O_NONBLOCK;
  if (flags & kDirect) mode |= O_DIRECT;
  if (flags & kExclusive) mode |= O_EXCL;
  return Adopt(open(path.c_str(), mode), file);
}

Result Duplicate(int descriptor, std::shared_ptr<File>* file) {
  return Adopt(fcntl(descriptor, F_DUPFD_CLOEXEC, 0), file);
}

Result Read(const File& file, uint8_t* data, size_t size) {
  // A descriptor that a driver made may be a blocking one.
  pollfd ready = {static_cast<int>(file.native), POLLIN, 0};
  if (poll(&ready, 1, 0) == 0) return -EAGAIN;
  return Checked(read(file.native, data, size));
}

Result Write(const File& file, const uint8_t* data, size_t size) {
  return Checked(write(file.native, data, size));
}

// EINTR is not retried: the call may already have written registers.
Result Ioctl(const File& file, uint32_t request, const Argument& argument, const Cancellation*) {
  // uint32_t widens with zeros, where an int request with bit 31 set would not.
  const unsigned long number = request;
  if (!argument.data) return Checked(ioctl(file.native, number, argument.scalar));

  static thread_local GuardedBuffer scratch;
  uint8_t* copy = scratch.Tail(argument.size);
  if (!copy) return -ENOMEM;
  const auto address = reinterpret_cast<uintptr_t>(copy);

  memcpy(copy, argument.data, argument.size);
  ShiftPointers(argument, copy, address);
  Result result = Checked(ioctl(file.native, number, copy));
  ShiftPointers(argument, copy, -address);
  memcpy(argument.data, copy, argument.size);
  return result;
}

uint8_t* IoctlPage() {
  static thread_local GuardedBuffer page;
  return page.Tail(PageSize());
}

Result IoctlInPlace(const File& file, uint32_t request, uint8_t* argument) {
  return Checked(ioctl(file.native, static_cast<unsigned long>(request), argument));
}

Result Move(const File& file, Transfer transfer, uint8_t* data, size_t size, uint64_t offset) {
  switch (transfer) {
    case Transfer::kRead: return Checked(pread(file.native, data, size, offset));
    case Transfer::kWrite: return Checked(pwrite(file.native, data, size, offset));
    default: return Checked(fsync(file.native));
  }
}

Result Seek(const File& file, uint64_t offset, bool to_data) {
  return Checked(lseek(file.native, offset, to_data ? SEEK_DATA : SEEK_HOLE));
}

Result Map(const File& file, uint64_t offset, size_t length, bool writable, Pages* pages) {
  if (offset > uint64_t{INT64_MAX} - length || length > SIZE_MAX - PageSize()) return -EOVERFLOW;

  // mmap() allows pages past the end of a file, and touching one raises SIGBUS.
  struct stat status;
  if (fstat(file.native, &status) < 0) return -errno;
  if (S_ISREG(status.st_mode) && offset + length > static_cast<uint64_t>(status.st_size)) {
    return -ERANGE;
  }

  size_t lead = offset % PageSize();
  void* start = mmap(nullptr, lead + length, writable ? PROT_READ | PROT_WRITE : PROT_READ,
                     MAP_SHARED, file.native, offset - lead);
  if (start == MAP_FAILED) return -errno;
  *pages = {start, lead + length, static_cast<uint8_t*>(start) + lead};
  return 0;
}

void Unmap(const Pages& pages) { munmap(pages.start, pages.length); }

void Abandon(const Pages& pages) {
  mmap(pages.start, pages.length, PROT_READ | PROT_WRITE,
       MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}

Result WatchReadable(Napi::Env env, const File& file, std::function<void()> ready,
                     std::unique_ptr<Watch>* watch) {
  uv_loop_t* loop;
  if (napi_get_uv_event_loop(env, &loop) != napi_ok) return -EINVAL;

  auto fresh = std::make_unique<Poller>();
  if (Result error = Duplicate(file.native, &fresh->file)) return error;
  if (int error = uv_poll_init(loop, &fresh->handle, fresh->file->native)) return error;

  auto owner = std::make_unique<PollerWatch>();
  Poller* poller = owner->poller = fresh.release();
  poller->owner = &owner->poller;
  poller->handle.data = poller;
  poller->ready = std::move(ready);
  napi_add_async_cleanup_hook(
      env, [](napi_async_cleanup_hook_handle, void* data) { static_cast<Poller*>(data)->Close(); },
      poller, &poller->hook);

  // An error also counts as ready: the read that follows gets the real errno.
  int error = uv_poll_start(&poller->handle, UV_READABLE, [](uv_poll_t* handle, int, int) {
    static_cast<Poller*>(handle->data)->ready();
  });
  if (!error) *watch = std::move(owner);
  return error;
}

void Sleep(uint32_t microseconds) {
  timespec left;
  left.tv_sec = microseconds / 1000000;
  left.tv_nsec = microseconds % 1000000 * 1000;
  while (nanosleep(&left, &left) < 0 && errno == EINTR) continue;
}

void ExportOwnCalls(Napi::Object) {}

}  // namespace os
