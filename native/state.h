// What the addon holds for one JavaScript thread. All of it is released when the thread ends.
#pragma once

#include <napi.h>

#include <memory>
#include <vector>

#include "arguments.h"
#include "mapping.h"
#include "os.h"

// JavaScript names each object by its index here, so it never holds a pointer to forge or outlive.
template <typename Pointer>
class Table {
 public:
  uint32_t Add(Pointer item) {
    if (free_.empty()) {
      items_.push_back(std::move(item));
      return items_.size() - 1;
    }
    uint32_t index = free_.back();
    free_.pop_back();
    items_[index] = std::move(item);
    return index;
  }

  const Pointer& Get(Napi::Value handle) const { return items_[Index(handle)]; }

  // Null if the index is not open.
  auto* Find(uint32_t index) const { return index < items_.size() ? items_[index].get() : nullptr; }

  Pointer Take(Napi::Value handle) {
    uint32_t index = Index(handle);
    free_.push_back(index);
    return std::move(items_[index]);
  }

 private:
  uint32_t Index(Napi::Value handle) const {
    uint32_t index = arguments::Uint32(handle);
    if (index >= items_.size() || !items_[index]) {
      throw Napi::RangeError::New(handle.Env(), "the handle is not open");
    }
    return index;
  }

  std::vector<Pointer> items_;
  std::vector<uint32_t> free_;
};

struct Block;

struct State {
  Table<std::shared_ptr<Block>> blocks;
  Table<std::shared_ptr<os::File>> files;
  Table<std::unique_ptr<Mapping>> mappings;
  Table<std::unique_ptr<os::Watch>> watches;
  Table<std::shared_ptr<os::Cancellation>> cancellations;

  // See StoreWord: a mapping, the index of a word, and its value.
  uint32_t word_cells[3] = {};
  // See IoctlInPage.
  uint8_t* page_end = nullptr;

  static State& Of(const Napi::CallbackInfo& info) { return *static_cast<State*>(info.Data()); }

  template <Napi::Value (*function)(const Napi::CallbackInfo&)>
  void Export(Napi::Object exports, const char* name) {
    exports.Set(name, Napi::Function::New<function>(exports.Env(), name, this));
  }
};

inline Napi::Value ToJs(Napi::Env env, os::Result result) {
  return Napi::Number::New(env, static_cast<double>(result));
}

void ExportBlockCalls(State* state, Napi::Object exports);
void ExportFileCalls(State* state, Napi::Object exports);
void ExportMappingCalls(State* state, Napi::Object exports);
