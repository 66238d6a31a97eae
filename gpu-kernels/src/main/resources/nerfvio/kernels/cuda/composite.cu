// Composites the radiances that the MLP's TensorRT engine has written.
#include "compositor.cuh"

// One thread handles one ray.
extern "C" __global__ void compositeRays(int rays, int stride, const int* counts,
                                         const float2* tAndAlpha, const float* radiance,
                                         float depthScale, float* grey, float* depth,
                                         float* opacity) {
  int ray = blockIdx.x * blockDim.x + threadIdx.x;
  if (ray >= rays) return;
  Compositor pixel;
  for (int slot = 0, count = counts[ray]; slot < count; slot++) {
    pixel.add(tAndAlpha[slot * stride + ray], radiance[slot * stride + ray]);
  }
  pixel.write(depthScale, grey + ray, depth + ray, opacity + ray);
}
