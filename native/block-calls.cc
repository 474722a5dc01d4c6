// Reads and writes at an offset, through memory that suits a raw disk.
#include <new>

#include "job.h"
#include "state.h"

// The table, the ArrayBuffer and each transfer all own it, so none can free it under another.
struct Block {
  static constexpr size_t kAlignment = 65536;
  static constexpr size_t kMaxSize = 1 << 28;

  explicit Block(size_t size) : size(size), room(new uint8_t[size + kAlignment]()) {}

  uint8_t* data() const {
    return room.get() + (kAlignment - reinterpret_cast<uintptr_t>(room.get()) % kAlignment);
  }

  const size_t size;
  const std::unique_ptr<uint8_t[]> room;
};

namespace {

Napi::Value NewBlock(const Napi::CallbackInfo& info) {
  std::shared_ptr<Block> block;
  try {
    block = std::make_shared<Block>(arguments::Integer(info[0], Block::kMaxSize));
  } catch (const std::bad_alloc&) {
    throw Napi::RangeError::New(info.Env(), "out of memory");
  }
  auto result = Napi::Object::New(info.Env());
  result.Set("buffer", Napi::ArrayBuffer::New(info.Env(), block->data(), block->size,
                                              [block](Napi::Env, void*) {}));
  result.Set("handle", ToJs(info.Env(), State::Of(info).blocks.Add(block)));
  return result;
}

Napi::Value FreeBlock(const Napi::CallbackInfo& info) {
  State::Of(info).blocks.Take(info[0]);
  return info.Env().Undefined();
}

// Reads (file, transfer, block, start, size, offset).
Job::Work TransferOf(const Napi::CallbackInfo& info) {
  auto file = State::Of(info).files.Get(info[0]);
  auto transfer = static_cast<os::Transfer>(arguments::Integer(info[1], 2));
  auto block = State::Of(info).blocks.Get(info[2]);
  size_t start = arguments::Integer(info[3], block->size);
  size_t size = arguments::Integer(info[4], block->size - start);
  uint64_t offset = arguments::Integer(info[5], arguments::kMaxSafeInteger);
  return [=] { return os::Move(*file, transfer, block->data() + start, size, offset); };
}

Napi::Value Move(const Napi::CallbackInfo& info) { return ToJs(info.Env(), TransferOf(info)()); }

Napi::Value MoveAsync(const Napi::CallbackInfo& info) {
  return Job::Start(info.Env(), TransferOf(info), ToJs);
}

Napi::Value Seek(const Napi::CallbackInfo& info) {
  uint64_t offset = arguments::Integer(info[1], arguments::kMaxSafeInteger);
  return ToJs(info.Env(),
              os::Seek(*State::Of(info).files.Get(info[0]), offset, info[2].ToBoolean()));
}

}  // namespace

void ExportBlockCalls(State* state, Napi::Object exports) {
  state->Export<NewBlock>(exports, "newBlock");
  state->Export<FreeBlock>(exports, "freeBlock");
  state->Export<Move>(exports, "move");
  state->Export<MoveAsync>(exports, "moveAsync");
  state->Export<Seek>(exports, "seek");
}
