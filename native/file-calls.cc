// The calls on open files.
#include <cerrno>
#include <cstring>

#include "job.h"
#include "state.h"

namespace {

// Reads (argument, pointers, inputSize, outputSize) from info[2] on. No JavaScript runs after the
// buffer is taken.
os::Argument IoctlArgument(const Napi::CallbackInfo& info) {
  os::Argument argument;
  if (info.Length() > 3 && !info[3].IsUndefined()) {
    if (!info[3].IsArray()) throw Napi::TypeError::New(info.Env(), "expected an array of offsets");
    auto offsets = info[3].As<Napi::Array>();
    for (uint32_t i = 0; i < offsets.Length(); i++) {
      argument.pointers.push_back(arguments::Uint32(offsets.Get(i)));
    }
  }

  if (info[2].IsBigInt()) {
    uint64_t scalar = arguments::Uint64(info[2]);
    argument.scalar = scalar;
    if (argument.scalar != scalar) throw Napi::RangeError::New(info.Env(), "too wide for a long");
  } else {
    arguments::Bytes bytes = arguments::Buffer(info[2]);
    argument.data = bytes.data;
    argument.size = bytes.size;
  }

  auto size_at = [&](size_t i) {
    return info.Length() > i && !info[i].IsUndefined() ? arguments::Integer(info[i], argument.size)
                                                       : argument.size;
  };
  argument.input_size = size_at(4);
  argument.output_size = size_at(5);

  size_t end = 0;
  for (uint32_t at : argument.pointers) {
    uintptr_t target = UINTPTR_MAX;
    if (at >= end && uint64_t{at} + sizeof target <= argument.size) {
      memcpy(&target, argument.data + at, sizeof target);
    }
    if (target > argument.size) {
      throw Napi::RangeError::New(info.Env(), "pointers must be in order and inside the buffer");
    }
    end = at + sizeof target;
  }
  return argument;
}

Napi::Value Keep(const Napi::CallbackInfo& info, os::Result error, std::shared_ptr<os::File> file) {
  return ToJs(info.Env(), error ? error : State::Of(info).files.Add(std::move(file)));
}

Napi::Value Open(const Napi::CallbackInfo& info) {
  std::shared_ptr<os::File> file;
  os::Result error = os::Open(arguments::Text(info[0]), arguments::Uint32(info[1]), &file);
  return Keep(info, error, std::move(file));
}

Napi::Value Duplicate(const Napi::CallbackInfo& info) {
  std::shared_ptr<os::File> file;
  os::Result error = os::Duplicate(arguments::Integer(info[0], INT32_MAX), &file);
  return Keep(info, error, std::move(file));
}

Napi::Value Close(const Napi::CallbackInfo& info) {
  State::Of(info).files.Take(info[0]);
  return info.Env().Undefined();
}

Napi::Value Read(const Napi::CallbackInfo& info) {
  arguments::Bytes bytes = arguments::Buffer(info[1]);
  return ToJs(info.Env(), os::Read(*State::Of(info).files.Get(info[0]), bytes.data, bytes.size));
}

Napi::Value Write(const Napi::CallbackInfo& info) {
  arguments::Bytes bytes = arguments::Buffer(info[1]);
  return ToJs(info.Env(), os::Write(*State::Of(info).files.Get(info[0]), bytes.data, bytes.size));
}

Napi::Value Ioctl(const Napi::CallbackInfo& info) {
  State& state = State::Of(info);
  os::Argument argument = IoctlArgument(info);
  const os::File& file = *state.files.Get(info[0]);
  return ToJs(info.Env(), os::Ioctl(file, arguments::Uint32(info[1]), argument));
}

#ifndef _WIN32
// The last kPageBytes before a guard page. They start with a Call, and end with its argument.
constexpr uint32_t kPageBytes = 4096;
struct Call {
  uint32_t file, request, size;
  int32_t result;
};

Napi::Value IoctlPage(const Napi::CallbackInfo& info) {
  uint8_t* page = os::IoctlPage();
  if (!page) throw Napi::Error::New(info.Env(), "out of memory");
  uint8_t* end = State::Of(info).page_end = page + os::PageSize();
  return Napi::ArrayBuffer::New(info.Env(), end - kPageBytes, kPageBytes);
}

// It takes and gives no JavaScript values, since converting them is a fifth of a short ioctl.
napi_value IoctlInPage(napi_env env, napi_callback_info info) {
  void* data;
  napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data);
  const State& state = *static_cast<State*>(data);
  if (!state.page_end) return nullptr;
  auto* call = reinterpret_cast<Call*>(state.page_end - kPageBytes);
  const os::File* file = state.files.Find(call->file);
  call->result = !file ? -EBADF
                 : call->size > kPageBytes - sizeof *call
                     ? -EINVAL
                     : os::IoctlInPlace(*file, call->request, state.page_end - call->size);
  return nullptr;
}
#endif

// Works on its own copy, because JavaScript may detach the caller's buffer in the meantime.
Napi::Value IoctlAsync(const Napi::CallbackInfo& info) {
  os::Argument argument = IoctlArgument(info);
  auto file = State::Of(info).files.Get(info[0]);
  uint32_t request = arguments::Uint32(info[1]);
  auto cancellation = State::Of(info).cancellations.Get(info[6]);
  auto bytes = std::make_shared<std::vector<uint8_t>>(argument.data, argument.data + argument.size);
  if (argument.data) argument.data = bytes->data();

  return Job::Start(
      info.Env(), [=] { return os::Ioctl(*file, request, argument, cancellation.get()); },
      [bytes](Napi::Env env, os::Result result) {
        auto reply = Napi::Object::New(env);
        reply.Set("result", ToJs(env, result));
        reply.Set("bytes", Napi::Buffer<uint8_t>::Copy(env, bytes->data(), bytes->size()));
        return reply;
      });
}

Napi::Value NewCancellation(const Napi::CallbackInfo& info) {
  return ToJs(info.Env(), State::Of(info).cancellations.Add(std::make_shared<os::Cancellation>()));
}

Napi::Value Cancel(const Napi::CallbackInfo& info) {
  State::Of(info).cancellations.Take(info[0])->Request();
  return info.Env().Undefined();
}

Napi::Value Watch(const Napi::CallbackInfo& info) {
  State& state = State::Of(info);
  Napi::Env env = info.Env();
  if (!info[1].IsFunction()) throw Napi::TypeError::New(env, "expected a function");

  auto callback =
      std::make_shared<Napi::FunctionReference>(Napi::Persistent(info[1].As<Napi::Function>()));
  auto ready = [env, callback] {
    Napi::HandleScope scope(env);
    napi_value error;
    // Plain C, because a C++ exception must not unwind through the event loop.
    if (napi_make_callback(env, nullptr, callback->Value(), callback->Value(), 0, nullptr,
                           nullptr) != napi_ok &&
        env.IsExceptionPending() && napi_get_and_clear_last_exception(env, &error) == napi_ok) {
      napi_fatal_exception(env, error);
    }
  };

  std::unique_ptr<os::Watch> watch;
  os::Result error = os::WatchReadable(env, *state.files.Get(info[0]), ready, &watch);
  return ToJs(env, error ? error : state.watches.Add(std::move(watch)));
}

Napi::Value Unwatch(const Napi::CallbackInfo& info) {
  State::Of(info).watches.Take(info[0]);
  return info.Env().Undefined();
}

}  // namespace

void ExportFileCalls(State* state, Napi::Object exports) {
  state->Export<Open>(exports, "open");
  state->Export<Duplicate>(exports, "duplicate");
  state->Export<Close>(exports, "close");
  state->Export<Read>(exports, "read");
  state->Export<Write>(exports, "write");
  state->Export<Ioctl>(exports, "ioctl");
#ifndef _WIN32
  napi_value in_page = nullptr;
  napi_create_function(exports.Env(), nullptr, 0, IoctlInPage, state, &in_page);
  exports.Set("ioctlInPage", in_page);
  state->Export<IoctlPage>(exports, "ioctlPage");
#endif
  state->Export<IoctlAsync>(exports, "ioctlAsync");
  state->Export<NewCancellation>(exports, "newCancellation");
  state->Export<Cancel>(exports, "cancel");
  state->Export<Watch>(exports, "watch");
  state->Export<Unwatch>(exports, "unwatch");
}
