{
  "targets": [
    {
      "target_name": "pioctl",
      "sources": [
        "kernel-module/batch.c",
        "native/addon.cc",
        "native/block-calls.cc",
        "native/bus-error.cc",
        "native/file-calls.cc",
        "native/mapping-calls.cc",
        "native/mapping.cc"
      ],
      "include_dirs": [
        "<!(node -p \"require('node-addon-api').include_dir\")"
      ],
      "defines": [
        "NAPI_VERSION=8",
        "NAPI_CPP_EXCEPTIONS",
        "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS",
        "_FILE_OFFSET_BITS=64"
      ],
      "cflags": [
        "-Wall",
        "-Wextra",
        "-fvisibility=hidden"
      ],
      "cflags_cc!": [
        "-fno-exceptions"
      ],
      "cflags_cc": [
        "-fexceptions"
      ],
      "conditions": [
        [
          "OS=='win'",
          {
            "sources": [
              "native/os-windows.cc",
              "native/windows-calls.cc",
              "native/windows-volumes.cc"
            ],
            "defines": [
              "NOMINMAX",
              "WIN32_LEAN_AND_MEAN"
            ],
            "defines!": [
              "_HAS_EXCEPTIONS=0"
            ],
            "msvs_settings": {
              "VCCLCompilerTool": {
                "ExceptionHandling": 1,
                "AdditionalOptions": [
                  "/utf-8"
                ]
              }
            },
            "libraries": [
              "-liphlpapi",
              "-lole32",
              "-lshell32"
            ]
          },
          {
            "sources": [
              "native/os-linux.cc"
            ]
          }
        ]
      ]
    }
  ]
}