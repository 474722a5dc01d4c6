/* The least that Node-API can do, with no checks. */
#include <fcntl.h>
#include <node_api.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>

static volatile uint32_t words[16];

static napi_value store(napi_env env, napi_callback_info info) {
  napi_value arguments[2];
  size_t count = 2;
  uint32_t index, value;
  napi_get_cb_info(env, info, &count, arguments, NULL, NULL);
  napi_get_value_uint32(env, arguments[0], &index);
  napi_get_value_uint32(env, arguments[1], &value);
  words[index & 15] = value;
  return NULL;
}

static int file;

/* It takes and gives nothing. */
static napi_value fixed_ioctl(napi_env env, napi_callback_info info) {
  int waiting;
  (void)env, (void)info;
  if (ioctl(file, FIONREAD, &waiting) < 0) abort();
  return NULL;
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor calls[] = {{.utf8name = "store", .method = store},
                                            {.utf8name = "ioctl", .method = fixed_ioctl}};
  char path[4096];
  snprintf(path, sizeof path, "%s/bank", getenv("WORK"));
  file = open(path, O_RDONLY);
  napi_define_properties(env, exports, 2, calls);
  return exports;
}
