// A call on a pool thread, as a promise.
#pragma once

#include <napi.h>

#include <functional>

#include "os.h"

class Job : public Napi::AsyncWorker {
 public:
  using Work = std::function<os::Result()>;
  using Finish = std::function<Napi::Value(Napi::Env, os::Result)>;

  // `work` must own all that it uses. `finish` runs on the JavaScript thread, and gives the value.
  static Napi::Promise Start(Napi::Env env, Work work, Finish finish) {
    auto* job = new Job(env, std::move(work), std::move(finish));
    job->Queue();
    return job->deferred_.Promise();
  }

 private:
  Job(Napi::Env env, Work work, Finish finish)
      : AsyncWorker(env, "pioctl"),
        deferred_(env),
        work_(std::move(work)),
        finish_(std::move(finish)) {}

  void Execute() override {
    result_ = work_();
    // Lets go of the file before the promise settles, so that a close after it is the last one.
    work_ = nullptr;
  }

  void OnOK() override { deferred_.Resolve(finish_(Env(), result_)); }

  Napi::Promise::Deferred deferred_;
  Work work_;
  Finish finish_;
  os::Result result_ = 0;
};
