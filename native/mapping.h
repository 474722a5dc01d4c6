#pragma once

#include <napi.h>

#include "../kernel-module/batch.h"
#include "os.h"

// Mapped registers. The limits allow only widths that the first byte is aligned for.
class Mapping {
 public:
  Mapping(os::Pages pages, size_t size, bool writable);
  Mapping(const Mapping&) = delete;
  ~Mapping();

  const pioctl_limits& limits() const { return limits_; }

  // The register's address, or null if the mapping does not allow this access.
  uint8_t* Locate(uint64_t offset, uint32_t bytes) const {
    bool allowed = bytes & limits_.widths && !(bytes & (bytes - 1)) && !(offset & (bytes - 1)) &&
                   offset + bytes <= limits_.size;
    return allowed ? pages_.first + offset : nullptr;
  }

  // The start of the mapping as an ArrayBuffer, for Atomics.load.
  Napi::ArrayBuffer View(Napi::Env env);
  // Takes the view back from JavaScript. Call this before destroying a mapping whose thread lives
  // on.
  void RevokeView();

  void Run(pioctl_batch* batch, pioctl_op* ops);

 private:
  os::Pages pages_;
  pioctl_limits limits_;
  Napi::Reference<Napi::ArrayBuffer> view_;
  bool view_escaped_ = false;
};
