// The part of CUDA C++ that the kernels use, so that g++ compiles them unchanged.
#pragma once

#include <utility>

#include "abi.h"

#define __global__
#define __device__
#define __launch_bounds__(...)
// Blocks run one after another, so each finds the last one's values, as it may on a GPU.
#define __shared__ static
#define threadIdx standIn_place.thread
#define blockIdx standIn_place.block
#define blockDim standIn_place.blockSize
#define gridDim standIn_place.gridSize
#define __syncthreads standIn_barrier
#define __shfl_down_sync standIn_shuffleDown
#define fabsf __builtin_fabsf
#define fmaf __builtin_fmaf
#define fmaxf __builtin_fmaxf
#define fminf __builtin_fminf
#define isnan __builtin_isnan
#define powf __builtin_powf
#define sqrtf __builtin_sqrtf

struct alignas(8) float2 {
  float x, y;
};

struct float3 {
  float x, y, z;
};

struct alignas(16) float4 {
  float x, y, z, w;
};

inline float2 make_float2(float x, float y) { return {x, y}; }
inline float3 make_float3(float x, float y, float z) { return {x, y, z}; }
inline float4 make_float4(float x, float y, float z, float w) { return {x, y, z, w}; }
inline int max(int a, int b) { return a > b ? a : b; }
inline float __saturatef(float x) { return x > 1 ? 1 : x > 0 ? x : 0; }
inline float __int_as_float(int bits) { return __builtin_bit_cast(float, bits); }
inline int __float_as_int(float value) { return __builtin_bit_cast(int, value); }

inline int __float2int_rz(float x) {
  return isnan(x) ? 0 : x >= 0x1p31f ? __INT_MAX__ : x < -0x1p31f ? -__INT_MAX__ - 1 : (int)x;
}

template <class T>
T __ldg(const T* address) {
  return *address;
}

namespace standIn {

template <class T>
constexpr unsigned pointeeAlignment = 0;

template <class T>
constexpr unsigned pointeeAlignment<T*> = alignof(T);

template <class... A, std::size_t... I>
void call(void (*kernel)(A...), void** arguments, std::index_sequence<I...>) {
  kernel(*static_cast<A*>(arguments[I])...);
}

template <auto kernel, class... A>
constexpr KernelInfo describe(void (*)(A...)) {
  return {[](void** arguments) { call(kernel, arguments, std::index_sequence_for<A...>()); },
          sizeof...(A),
          {{sizeof(A), pointeeAlignment<A>}...}};
}

}  // namespace standIn

#define STAND_IN_EXPORT(name) \
  extern "C" const KernelInfo name##_info = standIn::describe<name>(name);
