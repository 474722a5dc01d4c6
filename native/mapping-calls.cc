// The calls on mapped registers.
#include <cstring>

#include "bus-error.h"
#include "state.h"
#include "volatile-access.h"

namespace {

// Reads (mapping, offset, bytes) and gives the register's address.
uint8_t* Locate(const Napi::CallbackInfo& info, uint32_t bytes, bool writing) {
  const Mapping& mapping = *State::Of(info).mappings.Get(info[0]);
  uint8_t* address = mapping.Locate(arguments::Integer(info[1], arguments::kMaxSafeInteger), bytes);
  if (!address || (writing && !mapping.limits().writable)) {
    throw Napi::RangeError::New(info.Env(), "the mapping does not allow this access");
  }
  return address;
}

Napi::Value Map(const Napi::CallbackInfo& info) {
  State& state = State::Of(info);
  uint64_t offset = arguments::Uint64(info[1]);
  size_t size =
      arguments::Integer(info[2], std::min<uint64_t>(SIZE_MAX, arguments::kMaxSafeInteger));
  bool writable = info[3].ToBoolean();
  if (size == 0) throw Napi::RangeError::New(info.Env(), "cannot map 0 bytes");

  os::Pages pages;
  os::Result error = os::Map(*state.files.Get(info[0]), offset, size, writable, &pages);
  if (error) return ToJs(info.Env(), error);
  return ToJs(info.Env(), state.mappings.Add(std::make_unique<Mapping>(pages, size, writable)));
}

Napi::Value Unmap(const Napi::CallbackInfo& info) {
  State::Of(info).mappings.Take(info[0])->RevokeView();
  return info.Env().Undefined();
}

Napi::Value Widths(const Napi::CallbackInfo& info) {
  return ToJs(info.Env(), State::Of(info).mappings.Get(info[0])->limits().widths);
}

Napi::Value View(const Napi::CallbackInfo& info) {
  return State::Of(info).mappings.Get(info[0])->View(info.Env());
}

Napi::Value WordCells(const Napi::CallbackInfo& info) {
  auto& cells = State::Of(info).word_cells;
  return Napi::ArrayBuffer::New(info.Env(), cells, sizeof cells);
}

// Plain Node-API with no arguments, since converting them would cost more than the store. One
// function serves every mapping, because V8 is quick only where a call always has one target.
napi_value StoreWord(napi_env env, napi_callback_info info) {
  void* data;
  napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data);
  const State& state = *static_cast<State*>(data);
  const Mapping* mapping = state.mappings.Find(state.word_cells[0]);
  const bool is_writable = mapping && mapping->limits().writable;
  uint8_t* address = is_writable ? mapping->Locate(uint64_t{state.word_cells[1]} * 4, 4) : nullptr;
  if (address) {
    volatile_store(address, 4, state.word_cells[2]);
  } else {
    napi_throw_range_error(env, nullptr, "the mapping does not allow this access");
  }
  return nullptr;
}

Napi::Value Load(const Napi::CallbackInfo& info) {
  uint32_t bytes = arguments::Uint32(info[2]);
  uint64_t value;
  if (!TryLoad(Locate(info, bytes, false), bytes, &value)) return info.Env().Undefined();
  return bytes == 8 ? Napi::BigInt::New(info.Env(), value) : ToJs(info.Env(), value);
}

Napi::Value Store(const Napi::CallbackInfo& info) {
  uint32_t bytes = arguments::Uint32(info[2]);
  uint8_t* address = Locate(info, bytes, true);
  uint64_t value = bytes == 8 ? arguments::Uint64(info[3])
                              : arguments::Integer(info[3], (uint64_t{1} << 8 * bytes) - 1);
  return Napi::Boolean::New(info.Env(), TryStore(address, bytes, value));
}

Napi::Value RunBurst(const Napi::CallbackInfo& info) {
  const Mapping& mapping = *State::Of(info).mappings.Get(info[0]);
  const uint32_t bytes = arguments::Uint32(info[2]);
  const bool rises = info[3].ToBoolean(), writes = info[4].ToBoolean();
  uint8_t* first = Locate(info, bytes, writes);
  const arguments::Bytes data = arguments::Buffer(info[5]);
  const uint64_t offset = arguments::Integer(info[1], arguments::kMaxSafeInteger);
  if (data.size % bytes || (rises && data.size > mapping.limits().size - offset)) {
    throw Napi::RangeError::New(info.Env(), "the mapping does not allow these accesses");
  }
  return ToJs(info.Env(),
              TryBurst({first, rises ? bytes : 0, bytes, writes, data.data, data.size / bytes}));
}

// Runs on a private copy, so that another thread cannot change an operation once it is checked.
Napi::Value RunBatch(const Napi::CallbackInfo& info) {
  Mapping& mapping = *State::Of(info).mappings.Get(info[0]);
  arguments::Bytes bytes = arguments::Buffer(info[1]);
  struct {
    pioctl_batch header;
    pioctl_op ops[PIOCTL_MAX_OPS];
  } batch;

  bool fits = bytes.size >= sizeof batch.header && bytes.size <= sizeof batch;
  if (fits) memcpy(&batch, bytes.data, bytes.size);
  if (!fits ||
      bytes.size - sizeof batch.header != uint64_t{batch.header.count} * sizeof(pioctl_op)) {
    throw Napi::RangeError::New(info.Env(), "the batch's length does not match its count");
  }
  mapping.Run(&batch.header, batch.ops);
  memcpy(bytes.data, &batch, bytes.size);
  return info.Env().Undefined();
}

}  // namespace

void ExportMappingCalls(State* state, Napi::Object exports) {
  exports.Set("pageSize", ToJs(exports.Env(), os::PageSize()));
  state->Export<Map>(exports, "map");
  state->Export<Unmap>(exports, "unmap");
  state->Export<Widths>(exports, "widths");
  state->Export<View>(exports, "view");
  state->Export<WordCells>(exports, "wordCells");
  napi_value store_word;
  napi_create_function(exports.Env(), nullptr, 0, StoreWord, state, &store_word);
  exports.Set("storeWord", store_word);
  state->Export<Load>(exports, "load");
  state->Export<Store>(exports, "store");
  state->Export<RunBurst>(exports, "burst");
  state->Export<RunBatch>(exports, "runBatch");
}
