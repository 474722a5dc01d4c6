// src/native/addon.ts documents each call.
#include "state.h"

static Napi::Object Init(Napi::Env env, Napi::Object exports) {
  auto* state = new State();
  env.SetInstanceData(state);
  ExportBlockCalls(state, exports);
  ExportFileCalls(state, exports);
  ExportMappingCalls(state, exports);
  os::ExportOwnCalls(exports);
  return exports;
}

NODE_API_MODULE(pioctl, Init)
