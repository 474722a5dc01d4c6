// Wine answers some file-system controls itself, such as a lock, so they never reach a driver.
// Loading this into node.exe makes the addon's own DeviceIoControl calls pass them on.
#include <windows.h>
#include <winioctl.h>
#include <winternl.h>

static BOOL WINAPI pass_on(HANDLE file, DWORD code, void* input, DWORD input_size, void* output,
                           DWORD output_size, DWORD* length, OVERLAPPED* overlapped) {
  if (DEVICE_TYPE_FROM_CTL_CODE(code) != FILE_DEVICE_FILE_SYSTEM) {
    return DeviceIoControl(file, code, input, input_size, output, output_size, length, overlapped);
  }
  overlapped->Internal = STATUS_PENDING;
  NTSTATUS status =
      NtDeviceIoControlFile(file, overlapped->hEvent, NULL, NULL, (IO_STATUS_BLOCK*)overlapped,
                            code, input, input_size, output, output_size);
  *length = overlapped->InternalHigh;
  SetLastError(RtlNtStatusToDosError(status));
  return status == 0;
}

__declspec(dllexport) void* napi_register_module_v1(void* env, void* exports) {
  char* base = (char*)GetModuleHandleW(L"pioctl.napi.node");
  IMAGE_NT_HEADERS* headers = (void*)(base + ((IMAGE_DOS_HEADER*)base)->e_lfanew);
  IMAGE_DATA_DIRECTORY imports = headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IAT];
  FARPROC original = GetProcAddress(GetModuleHandleW(L"kernel32.dll"), "DeviceIoControl");
  void** slot = (void**)(base + imports.VirtualAddress);
  DWORD before;

  (void)env;
  VirtualProtect(slot, imports.Size, PAGE_READWRITE, &before);
  for (size_t i = 0; i < imports.Size / sizeof *slot; i++) {
    if (slot[i] == (void*)original) slot[i] = (void*)pass_on;
  }
  return exports;
}
