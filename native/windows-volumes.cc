// What Windows says of volumes and adapters through calls that are not ioctls.
// clang-format off
#include <winsock2.h>
#include <ws2ipdef.h>
#include <iphlpapi.h>
#include <objbase.h>
#include <shellapi.h>
// clang-format on

#include "state.h"
#include "win32.h"

namespace {

constexpr size_t kMaxListLength = 1 << 24;

std::wstring PathOf(const Napi::CallbackInfo& info) { return Widen(arguments::Text(info[0])); }

void Append(Napi::Array list, Napi::Value value) { list.Set(list.Length(), value); }

// `fill(room, length)` writes strings end to end, and fails if the room is too small.
template <typename Fill>
Napi::Value StringList(Napi::Env env, Fill fill) {
  std::wstring room(256, L'\0');
  while (!fill(&room[0], static_cast<DWORD>(room.size()))) {
    bool is_small =
        GetLastError() == ERROR_MORE_DATA || GetLastError() == ERROR_INSUFFICIENT_BUFFER;
    if (!is_small || room.size() > kMaxListLength) return ToJs(env, LastError());
    room.assign(2 * room.size(), L'\0');
  }
  auto list = Napi::Array::New(env);
  for (const wchar_t* text = room.c_str(); *text; text += wcslen(text) + 1)
    Append(list, ToJs(env, std::wstring(text)));
  return list;
}

Napi::Value DosDevices(const Napi::CallbackInfo& info) {
  return StringList(info.Env(), [](wchar_t* room, DWORD length) {
    return QueryDosDeviceW(nullptr, room, length);
  });
}

Napi::Value MountPoints(const Napi::CallbackInfo& info) {
  const std::wstring volume = PathOf(info);
  return StringList(info.Env(), [&](wchar_t* room, DWORD length) {
    return GetVolumePathNamesForVolumeNameW(volume.c_str(), room, length, &length);
  });
}

Napi::Value VolumeNames(const Napi::CallbackInfo& info) {
  wchar_t name[MAX_PATH];
  HANDLE search = FindFirstVolumeW(name, MAX_PATH);
  if (search == INVALID_HANDLE_VALUE) return ToJs(info.Env(), LastError());
  auto list = Napi::Array::New(info.Env());
  do {
    Append(list, ToJs(info.Env(), std::wstring(name)));
  } while (FindNextVolumeW(search, name, MAX_PATH));
  FindVolumeClose(search);
  return list;
}

Napi::Value DriveType(const Napi::CallbackInfo& info) {
  const QuietErrors quiet;
  return ToJs(info.Env(), GetDriveTypeW(PathOf(info).c_str()));
}

Napi::Value VolumeSpace(const Napi::CallbackInfo& info) {
  const std::wstring root = PathOf(info);
  const QuietErrors quiet;
  ULARGE_INTEGER size, free;
  DWORD sectors, bytes, free_clusters, clusters;
  if (!GetDiskFreeSpaceExW(root.c_str(), nullptr, &size, &free) ||
      !GetDiskFreeSpaceW(root.c_str(), &sectors, &bytes, &free_clusters, &clusters)) {
    return ToJs(info.Env(), LastError());
  }
  auto space = Napi::Object::New(info.Env());
  space.Set("size", static_cast<double>(size.QuadPart));
  space.Set("free", static_cast<double>(free.QuadPart));
  space.Set("clusterSize", static_cast<double>(sectors) * bytes);
  return space;
}

Napi::Value VolumeInformation(const Napi::CallbackInfo& info) {
  const std::wstring root = PathOf(info);
  const QuietErrors quiet;
  wchar_t label[MAX_PATH + 1], file_system[MAX_PATH + 1];
  DWORD serial, component_length, flags;
  if (!GetVolumeInformationW(root.c_str(), label, ARRAYSIZE(label), &serial, &component_length,
                             &flags, file_system, ARRAYSIZE(file_system))) {
    return ToJs(info.Env(), LastError());
  }
  auto result = Napi::Object::New(info.Env());
  result.Set("label", ToJs(info.Env(), std::wstring(label)));
  result.Set("fileSystem", ToJs(info.Env(), std::wstring(file_system)));
  result.Set("serial", static_cast<double>(serial));
  result.Set("maxComponentLength", static_cast<double>(component_length));
  result.Set("flags", static_cast<double>(flags));
  return result;
}

Napi::Value DisplayName(const Napi::CallbackInfo& info) {
  const std::wstring path = PathOf(info);
  const QuietErrors quiet;
  const HRESULT com = CoInitializeEx(nullptr, COINIT_APARTMENTTHREADED);
  SHFILEINFOW file = {};
  const bool is_found = SHGetFileInfoW(path.c_str(), 0, &file, sizeof file, SHGFI_DISPLAYNAME);
  if (SUCCEEDED(com)) CoUninitialize();
  return is_found ? ToJs(info.Env(), std::wstring(file.szDisplayName))
                  : ToJs(info.Env(), -ERROR_PATH_NOT_FOUND);
}

Napi::Value PhysicalAdapters(const Napi::CallbackInfo& info) {
  MIB_IF_TABLE2* table;
  if (DWORD error = GetIfTable2(&table)) return ToJs(info.Env(), -static_cast<int64_t>(error));
  auto list = Napi::Array::New(info.Env());
  for (const MIB_IF_ROW2* row = table->Table; row < table->Table + table->NumEntries; row++) {
    const auto& flags = row->InterfaceAndOperStatusFlags;
    if (flags.HardwareInterface && flags.ConnectorPresent && !flags.FilterInterface) {
      Append(list, Napi::Buffer<uint8_t>::Copy(info.Env(), row->PermanentPhysicalAddress,
                                               row->PhysicalAddressLength));
    }
  }
  FreeMibTable(table);
  return list;
}

}  // namespace

void ExportVolumeCalls(Napi::Object calls) {
  Napi::Env env = calls.Env();
  calls.Set("dosDevices", Napi::Function::New<DosDevices>(env));
  calls.Set("volumeNames", Napi::Function::New<VolumeNames>(env));
  calls.Set("mountPoints", Napi::Function::New<MountPoints>(env));
  calls.Set("driveType", Napi::Function::New<DriveType>(env));
  calls.Set("volumeSpace", Napi::Function::New<VolumeSpace>(env));
  calls.Set("volumeInformation", Napi::Function::New<VolumeInformation>(env));
  calls.Set("displayName", Napi::Function::New<DisplayName>(env));
  calls.Set("physicalAdapters", Napi::Function::New<PhysicalAdapters>(env));
}
