// The CUDA driver, as nerfvio uses it: one stream, machine code from files, and page-locked copies.
// The library is opened at run time, so that the program links on a machine with no driver.
#pragma once

#include <cuda.h>
#include <dlfcn.h>

#include <algorithm>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <string>
#include <vector>

inline void* driverFunction(const char* name) {
  static void* library = dlopen("libcuda.so.1", RTLD_NOW | RTLD_GLOBAL);
  if (!library) throw std::runtime_error("NVIDIA's driver, libcuda.so.1, is not installed");
  void* function = dlsym(library, name);
  if (!function) throw std::runtime_error(std::string("the driver has no ") + name);
  return function;
}

// cuda.h renames many functions, so the name is expanded before it is quoted.
#define QUOTED(name) #name
#define FUNCTION(name) reinterpret_cast<decltype(&name)>(driverFunction(QUOTED(name)))
#define CALL(name, ...) checkResult(FUNCTION(name)(__VA_ARGS__), #name)

inline void checkResult(CUresult result, const std::string& call) {
  if (result == CUDA_SUCCESS) return;
  const char* name = nullptr;
  FUNCTION(cuGetErrorName)(result, &name);
  throw std::runtime_error(call + " failed: " + (name ? name : std::to_string(result)));
}

// An array of 32-bit values on the GPU, with a page-locked twin on the host.
struct Array {
  CUdeviceptr device;
  float* host;
  size_t words;
};

class Gpu {
 public:
  Gpu() {
    CALL(cuInit, 0);
    CALL(cuDeviceGet, &device, 0);
    CUcontext context;
    CALL(cuDevicePrimaryCtxRetain, &context, device);
    CALL(cuCtxSetCurrent, context);
    CALL(cuStreamCreate, &stream, CU_STREAM_NON_BLOCKING);
  }

  void close() {
    wait();
    for (const Array& array : arrays) {
      CALL(cuMemFree, array.device);
      CALL(cuMemFreeHost, array.host);
    }
    for (CUmodule module : modules) CALL(cuModuleUnload, module);
    CALL(cuStreamDestroy, stream);
    CALL(cuDevicePrimaryCtxRelease, device);
  }

  std::string architecture() const {
    int major, minor;
    CALL(cuDeviceGetAttribute, &major, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, device);
    CALL(cuDeviceGetAttribute, &minor, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, device);
    return "sm_" + std::to_string(major) + std::to_string(minor);
  }

  std::string describe() const {
    char name[256];
    int version;
    CALL(cuDeviceGetName, name, sizeof name, device);
    CALL(cuDriverGetVersion, &version);
    return name + (" (" + architecture() + "), CUDA ") + std::to_string(version / 1000) + "." +
           std::to_string(version % 1000 / 10);
  }

  CUfunction load(const std::string& file, const char* name) {
    std::ifstream in(file, std::ios::binary);
    if (!in) throw std::runtime_error(file + " cannot be read");
    std::string image(std::istreambuf_iterator<char>(in), {});
    CUmodule module;
    CALL(cuModuleLoadData, &module, image.c_str());
    modules.push_back(module);
    CUfunction function;
    CALL(cuModuleGetFunction, &function, module, name);
    return function;
  }

  // The memory is left as it is, so that compute-sanitizer sees a read before a write.
  Array allocate(size_t words) {
    Array array = {0, nullptr, std::max<size_t>(words, 1)};
    CALL(cuMemAlloc, &array.device, 4 * array.words);
    CALL(cuMemAllocHost, reinterpret_cast<void**>(&array.host), 4 * array.words);
    arrays.push_back(array);
    return array;
  }

  template <class T>
  Array upload(const std::vector<T>& values) {
    static_assert(sizeof(T) == 4);
    Array array = allocate(values.size());
    std::copy(values.begin(), values.end(), reinterpret_cast<T*>(array.host));
    send(array);
    return array;
  }

  void fill(Array array, unsigned bits) {
    CALL(cuMemsetD32Async, array.device, bits, array.words, stream);
  }

  void send(Array array) {
    CALL(cuMemcpyHtoDAsync, array.device, array.host, 4 * array.words, stream);
  }

  void fetch(Array array) {
    CALL(cuMemcpyDtoHAsync, array.host, array.device, 4 * array.words, stream);
  }

  void wait() { CALL(cuStreamSynchronize, stream); }

  // An Array stands for its device address, which is its first member.
  template <class... Arguments>
  void launch(CUfunction kernel, int threads, int block, Arguments... arguments) {
    void* addresses[] = {&arguments...};
    int blocks = (threads + block - 1) / block;
    CALL(cuLaunchKernel, kernel, blocks, 1, 1, block, 1, 1, 0, stream, addresses, nullptr);
  }

 private:
  CUdevice device;
  CUstream stream;
  std::vector<Array> arrays;
  std::vector<CUmodule> modules;
};
