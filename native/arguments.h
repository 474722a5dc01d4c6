// Checked conversions of JavaScript arguments. Each throws a JavaScript error on a bad one.
#pragma once

#include <napi.h>

#include <cstdint>
#include <string>

namespace arguments {

struct Bytes {
  uint8_t* data;
  size_t size;
};

constexpr uint64_t kMaxSafeInteger = (uint64_t{1} << 53) - 1;

inline uint64_t Integer(Napi::Value value, uint64_t max) {
  double number;
  if (napi_get_value_double(value.Env(), value, &number) != napi_ok) {
    throw Napi::TypeError::New(value.Env(), "expected a number");
  }
  if (!(number >= 0 && number <= static_cast<double>(max)) ||
      static_cast<double>(static_cast<int64_t>(number)) != number) {
    throw Napi::RangeError::New(value.Env(),
                                "expected an integer from 0 to " + std::to_string(max));
  }
  return static_cast<int64_t>(number);
}

inline uint32_t Uint32(Napi::Value value) {
  return static_cast<uint32_t>(Integer(value, UINT32_MAX));
}

inline uint64_t Uint64(Napi::Value value) {
  if (!value.IsBigInt()) throw Napi::TypeError::New(value.Env(), "expected a bigint");
  bool lossless;
  uint64_t result = value.As<Napi::BigInt>().Uint64Value(&lossless);
  if (!lossless) throw Napi::RangeError::New(value.Env(), "expected an unsigned 64-bit bigint");
  return result;
}

inline std::string Text(Napi::Value value) {
  if (!value.IsString()) throw Napi::TypeError::New(value.Env(), "expected a string");
  std::string text = value.As<Napi::String>();
  if (text.find('\0') != std::string::npos) {
    throw Napi::TypeError::New(value.Env(), "expected a string without NUL");
  }
  return text;
}

// The pointer is good until JavaScript next runs.
inline Bytes Buffer(Napi::Value value) {
  napi_typedarray_type type;
  size_t size;
  void* data;
  if (napi_get_typedarray_info(value.Env(), value, &type, &size, &data, nullptr, nullptr) !=
          napi_ok ||
      type != napi_uint8_array || size == 0) {
    throw Napi::TypeError::New(value.Env(), "expected a Uint8Array that is not empty");
  }
  return {static_cast<uint8_t*>(data), size};
}

}  // namespace arguments
