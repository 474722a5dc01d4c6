#include "mapping.h"

#include <algorithm>
#include <chrono>

#include "bus-error.h"
#include "volatile-access.h"

namespace {

// Within the longest ArrayBuffer of a 32-bit Node.
constexpr uint64_t kMaxViewBytes = 1 << 29;

// A mapping has no lock that other processes would see.
int BusLock(void*) { return PIOCTL_OK; }
void BusUnlock(void*) {}

int BusRead(void* first, __u64 offset, __u8 bytes, __u64* value) {
  uint64_t loaded = 0;
  bool is_good = TryLoad(static_cast<uint8_t*>(first) + offset, bytes, &loaded);
  *value = loaded;
  return is_good ? PIOCTL_OK : PIOCTL_IO_ERROR;
}

int BusWrite(void* first, __u64 offset, __u8 bytes, __u64 value) {
  bool is_good = TryStore(static_cast<uint8_t*>(first) + offset, bytes, value);
  return is_good ? PIOCTL_OK : PIOCTL_IO_ERROR;
}

int BusSleep(void*, __u32 us) {
  os::Sleep(us);
  return PIOCTL_OK;
}

__u64 BusNowNs(void*) {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

constexpr pioctl_bus kBus = {BusLock, BusUnlock, BusRead, BusWrite, BusSleep, BusNowNs};

}  // namespace

Mapping::Mapping(os::Pages pages, size_t size, bool writable)
    : pages_(pages), limits_{size, aligned_widths(pages.first), true, writable, false} {}

Mapping::~Mapping() {
  if (view_escaped_) {
    os::Abandon(pages_);
  } else {
    os::Unmap(pages_);
  }
}

Napi::ArrayBuffer Mapping::View(Napi::Env env) {
  if (view_.IsEmpty()) {
    size_t length = std::min<uint64_t>(limits_.size, kMaxViewBytes);
    view_ = Napi::Persistent(Napi::ArrayBuffer::New(env, pages_.first, length));
  }
  return view_.Value();
}

void Mapping::RevokeView() {
  if (view_.IsEmpty()) return;
  // A view that was transferred now belongs to an ArrayBuffer that we cannot find.
  view_escaped_ =
      view_.Value().IsDetached() || napi_detach_arraybuffer(view_.Env(), view_.Value()) != napi_ok;
}

void Mapping::Run(pioctl_batch* batch, pioctl_op* ops) {
  pioctl_run_batch(&limits_, &kBus, pages_.first, batch, ops);
}
