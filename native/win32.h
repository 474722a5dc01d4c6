// What the Windows files share.
#pragma once

#include <napi.h>
#include <windows.h>

#include <string>

inline std::wstring Widen(const std::string& text) {
  const int length = static_cast<int>(text.size());
  std::wstring wide(MultiByteToWideChar(CP_UTF8, 0, text.data(), length, nullptr, 0), L'\0');
  MultiByteToWideChar(CP_UTF8, 0, text.data(), length, &wide[0], static_cast<int>(wide.size()));
  return wide;
}

inline Napi::Value ToJs(Napi::Env env, const std::wstring& text) {
  return Napi::String::New(env, reinterpret_cast<const char16_t*>(text.data()), text.size());
}

// While it lives, an empty drive is an error and not a dialog.
class QuietErrors {
 public:
  QuietErrors() { SetThreadErrorMode(SEM_FAILCRITICALERRORS, &before_); }
  QuietErrors(const QuietErrors&) = delete;
  ~QuietErrors() { SetThreadErrorMode(before_, nullptr); }

 private:
  DWORD before_ = 0;
};

void ExportVolumeCalls(Napi::Object calls);

// Below zero, as os::Result has it.
inline int64_t LastError() { return -static_cast<int64_t>(GetLastError()); }
