// A libcuda.so.1 for tests, compiled against the declarations of the real cuda.h. It rejects what a
// driver would, and more. Work on a stream runs only when that is synchronised, the latest that
// CUDA allows.
#include <cuda.h>
#include <dlfcn.h>

#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>

#include "threads.h"

struct CUctx_st {
  int retained;
};

struct CUstream_st {
  std::vector<std::function<const char*()>> work;
};

struct CUmod_st {
  void* library;
};

struct CUfunc_st {
  CUmodule module;
  const KernelInfo* info;
};

namespace {

// The nth call from now of a function ("any": of all) returns the result and does nothing. If nth
// is 0, every call does. A result below 0 aborts the process.
struct Injection {
  std::string function;
  int nth, result;
} injection;

std::mutex lock;
bool initialised;
CUctx_st primary;
thread_local CUcontext currentContext;
std::set<CUstream> streams;
std::set<CUmodule> modules;
std::set<CUfunction> functions;
std::map<std::string, int> calls;
int rejections;

// After a kernel's fault every call fails, until the context is released.
CUresult sticky;

CUresult reject(const char* function, const char* why, CUresult result) {
  fprintf(stderr, "stand-in rejects %s: %s\n", function, why);
  rejections++;
  return result;
}

bool injected(const std::string& function, CUresult& result) {
  calls[function]++;
  calls["any"]++;
  bool named = injection.function == function || injection.function == "any";
  if (!named || injection.nth-- > 1) return false;
  if (injection.nth == 0) injection.function.clear();
  if (injection.result < 0) abort();
  result = CUresult(injection.result);
  if (result == CUDA_ERROR_LAUNCH_FAILED) sticky = result;
  return true;
}

bool hasContext() { return currentContext == &primary && primary.retained > 0; }

// A release frees even when it fails, so that only resources never released count as leaks.
CUresult released(const char* function) {
  CUresult result;
  return injected(function, result) ? result : sticky;
}

CUresult drain(CUstream stream) {
  for (auto& work : stream->work) {
    const char* fault = sticky ? nullptr : work();
    if (fault) sticky = reject("work on a stream", fault, CUDA_ERROR_ILLEGAL_ADDRESS);
  }
  stream->work.clear();
  return sticky;
}

int live() { return memory.live() + streams.size() + modules.size() + primary.retained; }

}  // namespace

#define REQUIRE(condition, result) \
  if (!(condition)) return reject(__func__, #condition, CUDA_ERROR_##result)

#define LOCK() std::lock_guard<std::mutex> guard(lock)

#define ENTER()                          \
  LOCK();                                \
  REQUIRE(initialised, NOT_INITIALIZED); \
  if (CUresult result; injected(__func__, result)) return result

#define ENTER_CONTEXT()                   \
  ENTER();                                \
  REQUIRE(hasContext(), INVALID_CONTEXT); \
  if (sticky) return sticky

#define ENTER_RELEASE() \
  LOCK();               \
  REQUIRE(hasContext(), INVALID_CONTEXT)

extern "C" {

// STAND_IN_FAIL holds an injection for child processes, where a test cannot call standIn_inject.
CUresult cuInit(unsigned flags) {
  LOCK();
  REQUIRE(flags == 0, INVALID_VALUE);
  char function[64];
  const char* plan = initialised ? nullptr : getenv("STAND_IN_FAIL");
  if (plan && sscanf(plan, "%63s %d %d", function, &injection.nth, &injection.result) == 3) {
    injection.function = function;
  }
  if (!initialised) {
    atexit([] {
      fprintf(stderr, "stand-in: %d launches, %d rejections, %d leaks\n", calls["cuLaunchKernel"],
              rejections, live());
    });
  }
  initialised = true;
  CUresult result;
  return injected(__func__, result) ? result : CUDA_SUCCESS;
}

CUresult cuGetErrorName(CUresult error, const char** name) {
#define NAMED(code) \
  { code, #code }
  static const std::map<CUresult, const char*> names = {
      NAMED(CUDA_ERROR_INVALID_VALUE),   NAMED(CUDA_ERROR_OUT_OF_MEMORY),
      NAMED(CUDA_ERROR_NO_DEVICE),       NAMED(CUDA_ERROR_INVALID_IMAGE),
      NAMED(CUDA_ERROR_INVALID_CONTEXT), NAMED(CUDA_ERROR_INVALID_HANDLE),
      NAMED(CUDA_ERROR_ILLEGAL_ADDRESS), NAMED(CUDA_ERROR_LAUNCH_FAILED),
      NAMED(CUDA_ERROR_NOT_FOUND),       NAMED(CUDA_ERROR_MISALIGNED_ADDRESS)};
  *name = names.count(error) ? names.at(error) : nullptr;
  return *name ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuDriverGetVersion(int* version) {
  ENTER();
  *version = 12060;
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int* count) {
  ENTER();
  *count = 1;
  return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
  ENTER();
  REQUIRE(ordinal == 0, INVALID_DEVICE);
  *device = 0;
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetName(char* name, int length, CUdevice device) {
  ENTER();
  REQUIRE(device == 0, INVALID_DEVICE);
  snprintf(name, length, "Stand-in");
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice device) {
  ENTER();
  bool isMajor = attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR;
  REQUIRE(device == 0, INVALID_DEVICE);
  REQUIRE(isMajor || attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, INVALID_VALUE);
  *value = isMajor ? 8 : 7;
  return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice device) {
  ENTER();
  REQUIRE(device == 0, INVALID_DEVICE);
  primary.retained++;
  *context = &primary;
  return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
  LOCK();
  REQUIRE(device == 0 && primary.retained > 0, INVALID_CONTEXT);
  if (--primary.retained == 0) sticky = CUDA_SUCCESS;
  return released(__func__);
}

CUresult cuCtxSetCurrent(CUcontext context) {
  ENTER();
  REQUIRE(context == &primary && primary.retained > 0, INVALID_CONTEXT);
  currentContext = context;
  return CUDA_SUCCESS;
}

// Handles are never deleted, so a stale one cannot pass for a new one.
CUresult cuStreamCreate(CUstream* stream, unsigned flags) {
  ENTER_CONTEXT();
  REQUIRE(flags <= CU_STREAM_NON_BLOCKING, INVALID_VALUE);
  streams.insert(*stream = new CUstream_st);
  return CUDA_SUCCESS;
}

CUresult cuStreamSynchronize(CUstream stream) {
  ENTER_RELEASE();
  REQUIRE(streams.count(stream), INVALID_HANDLE);
  drain(stream);
  return released(__func__);
}

CUresult cuStreamDestroy(CUstream stream) {
  ENTER_RELEASE();
  REQUIRE(streams.erase(stream), INVALID_HANDLE);
  drain(stream);
  return released(__func__);
}

CUresult cuMemAlloc(CUdeviceptr* address, size_t bytes) {
  ENTER_CONTEXT();
  REQUIRE(bytes > 0, INVALID_VALUE);
  *address = memory.allocate(bytes, Memory::DEVICE);
  return *address ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY;
}

CUresult cuMemAllocHost(void** address, size_t bytes) {
  ENTER_CONTEXT();
  REQUIRE(bytes > 0, INVALID_VALUE);
  *address = (void*)memory.allocate(bytes, Memory::PINNED);
  return *address ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY;
}

CUresult cuMemFree(CUdeviceptr address) {
  ENTER_RELEASE();
  REQUIRE(memory.release(address, Memory::DEVICE), INVALID_VALUE);
  return released(__func__);
}

CUresult cuMemFreeHost(void* address) {
  ENTER_RELEASE();
  REQUIRE(memory.release((uintptr_t)address, Memory::PINNED), INVALID_VALUE);
  return released(__func__);
}

CUresult cuMemsetD32Async(CUdeviceptr to, unsigned value, size_t words, CUstream stream) {
  ENTER_CONTEXT();
  REQUIRE(streams.count(stream), INVALID_HANDLE);
  REQUIRE(to % 4 == 0 && memory.holds(to, 4 * words, Memory::DEVICE), INVALID_VALUE);
  stream->work.push_back([=]() -> const char* {
    if (!memory.holds(to, 4 * words, Memory::DEVICE)) return "use after free";
    std::fill_n((unsigned*)to, words, value);
    return nullptr;
  });
  return CUDA_SUCCESS;
}

// Pageable memory is read before the call returns, and page-locked memory later.
CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void* from, size_t bytes, CUstream stream) {
  ENTER_CONTEXT();
  bool pinned = memory.covers((uintptr_t)from);
  auto valid = [=] {
    return memory.holds(to, bytes, Memory::DEVICE) &&
           (!pinned || memory.holds((uintptr_t)from, bytes, Memory::PINNED));
  };
  REQUIRE(streams.count(stream), INVALID_HANDLE);
  REQUIRE(from && valid(), INVALID_VALUE);
  stream->work.push_back(
      [=, staged = std::string((const char*)from, pinned ? 0 : bytes)]() -> const char* {
        if (!valid()) return "use after free";
        memcpy((void*)to, pinned ? from : staged.data(), bytes);
        return nullptr;
      });
  return CUDA_SUCCESS;
}

// The destination must be page-locked: a copy to pageable memory would block the render.
CUresult cuMemcpyDtoHAsync(void* to, CUdeviceptr from, size_t bytes, CUstream stream) {
  ENTER_CONTEXT();
  auto valid = [=] {
    return memory.holds(from, bytes, Memory::DEVICE) &&
           memory.holds((uintptr_t)to, bytes, Memory::PINNED);
  };
  REQUIRE(streams.count(stream), INVALID_HANDLE);
  REQUIRE(valid(), INVALID_VALUE);
  stream->work.push_back([=]() -> const char* {
    if (!valid()) return "use after free";
    memcpy(to, (const void*)from, bytes);
    return nullptr;
  });
  return CUDA_SUCCESS;
}

// The stand-in NVRTC's image is the path of a shared library.
CUresult cuModuleLoadData(CUmodule* module, const void* image) {
  ENTER_CONTEXT();
  void* library = dlopen((const char*)image, RTLD_NOW);
  REQUIRE(library, INVALID_IMAGE);
  modules.insert(*module = new CUmod_st{library});
  return CUDA_SUCCESS;
}

CUresult cuModuleUnload(CUmodule module) {
  ENTER_RELEASE();
  REQUIRE(modules.erase(module), INVALID_HANDLE);
  return released(__func__);
}

CUresult cuModuleGetFunction(CUfunction* function, CUmodule module, const char* name) {
  ENTER_CONTEXT();
  REQUIRE(modules.count(module), INVALID_HANDLE);
  auto info = (const KernelInfo*)dlsym(module->library, (name + std::string("_info")).c_str());
  REQUIRE(info, NOT_FOUND);
  functions.insert(*function = new CUfunc_st{module, info});
  return CUDA_SUCCESS;
}

CUresult cuLaunchKernel(CUfunction function, unsigned gridX, unsigned gridY, unsigned gridZ,
                        unsigned blockX, unsigned blockY, unsigned blockZ, unsigned sharedBytes,
                        CUstream stream, void** arguments, void** extra) {
  ENTER_CONTEXT();
  REQUIRE(streams.count(stream), INVALID_HANDLE);
  REQUIRE(functions.count(function) && modules.count(function->module), INVALID_HANDLE);
  REQUIRE(gridX > 0 && gridX < 1u << 31 && blockX > 0 && blockX <= Threads::MOST, INVALID_VALUE);
  REQUIRE(gridY == 1 && gridZ == 1 && blockY == 1 && blockZ == 1, INVALID_VALUE);
  REQUIRE(sharedBytes == 0 && arguments && !extra, INVALID_VALUE);
  std::vector<std::string> values;
  for (int i = 0; i < function->info->count; i++) {
    Parameter parameter = function->info->parameters[i];
    if (parameter.pointeeAlignment) {
      CUdeviceptr address = *(CUdeviceptr*)arguments[i];
      REQUIRE(memory.holds(address, 1, Memory::DEVICE), INVALID_VALUE);
      REQUIRE(address % parameter.pointeeAlignment == 0, MISALIGNED_ADDRESS);
    }
    values.emplace_back((const char*)arguments[i], parameter.bytes);
  }
  stream->work.push_back([=]() mutable -> const char* {
    if (!modules.count(function->module)) return "the module was unloaded";
    std::vector<void*> addresses;
    for (std::string& value : values) addresses.push_back(value.data());
    return threads.launch(*function->info, addresses.data(), gridX, blockX);
  });
  return CUDA_SUCCESS;
}

// For TensorRT's stand-in: brings a stream up to date, and checks an engine's two buffers.
CUresult standIn_beforeInference(CUstream stream, CUdeviceptr input, size_t inputBytes,
                                 CUdeviceptr output, size_t outputBytes) {
  ENTER_CONTEXT();
  REQUIRE(streams.count(stream), INVALID_HANDLE);
  REQUIRE(input % 256 == 0 && memory.holds(input, inputBytes, Memory::DEVICE), INVALID_VALUE);
  REQUIRE(output % 256 == 0 && memory.holds(output, outputBytes, Memory::DEVICE), INVALID_VALUE);
  return drain(stream);
}

void standIn_inject(const char* function, int nth, int result) {
  LOCK();
  injection = {function, nth, result};
}

int standIn_calls(const char* function) {
  LOCK();
  return calls[function];
}

int standIn_rejections() {
  LOCK();
  return rejections;
}

int standIn_resources() {
  LOCK();
  return live();
}
}
