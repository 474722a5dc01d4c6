// The calls that only Windows has.
#include "state.h"
#include "win32.h"

namespace {

// The object manager's structs, which Windows' own headers leave out.
struct ObjectName {
  USHORT length;
  USHORT capacity;
  wchar_t* text;
};

struct ObjectAttributes {
  ULONG size;
  HANDLE root;
  ObjectName* name;
  ULONG flags;
  void* security[2];
};

constexpr ULONG kCaseInsensitive = 0x40;
constexpr ACCESS_MASK kDirectoryQuery = 1;

template <typename Function>
Function* FromNtdll(const char* name) {
  return reinterpret_cast<Function*>(
      reinterpret_cast<void*>(GetProcAddress(GetModuleHandleW(L"ntdll.dll"), name)));
}

Napi::Value ErrorText(const Napi::CallbackInfo& info) {
  wchar_t text[512];
  DWORD length = FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS, nullptr,
                                arguments::Uint32(info[0]), 0, text, ARRAYSIZE(text), nullptr);
  return ToJs(info.Env(), std::wstring(text, length));
}

Napi::Value ListObjects(const Napi::CallbackInfo& info) {
  auto* open =
      FromNtdll<LONG NTAPI(HANDLE*, ACCESS_MASK, ObjectAttributes*)>("NtOpenDirectoryObject");
  auto* query = FromNtdll<LONG NTAPI(HANDLE, void*, ULONG, BOOLEAN, BOOLEAN, ULONG*, ULONG*)>(
      "NtQueryDirectoryObject");
  std::wstring path = Widen(arguments::Text(info[0]));
  const auto bytes = static_cast<USHORT>(path.size() * sizeof(wchar_t));
  ObjectName name = {bytes, bytes, &path[0]};
  ObjectAttributes attributes = {sizeof attributes, nullptr, &name, kCaseInsensitive, {}};

  HANDLE handle;
  if (!open || !query || open(&handle, kDirectoryQuery, &attributes) < 0) {
    return ToJs(info.Env(), -ERROR_PATH_NOT_FOUND);
  }
  const os::File directory(reinterpret_cast<intptr_t>(handle));

  auto names = Napi::Array::New(info.Env());
  // An entry is its name, its type, and then their texts.
  ObjectName entry[256];
  for (ULONG position = 0;
       query(handle, entry, sizeof entry, TRUE, FALSE, &position, nullptr) == 0;) {
    names.Set(names.Length(),
              ToJs(info.Env(), std::wstring(entry->text, entry->length / sizeof(wchar_t))));
  }
  return names;
}

}  // namespace

void os::ExportOwnCalls(Napi::Object exports) {
  auto calls = Napi::Object::New(exports.Env());
  calls.Set("errorText", Napi::Function::New<ErrorText>(exports.Env()));
  calls.Set("listObjects", Napi::Function::New<ListObjects>(exports.Env()));
  ExportVolumeCalls(calls);
  exports.Set("windows", calls);
}
