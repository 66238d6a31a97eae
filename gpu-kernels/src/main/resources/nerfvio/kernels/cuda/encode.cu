// Writes each sample's features as the input of the MLP's TensorRT engine.
#include "hashgrid.cuh"

// One thread handles one level of a ray, so that eight adjacent threads write one row of the MLP's
// input. Rows of padding are left as they are: nothing reads their radiance.
extern "C" __global__ void encodeSamples(int rays, int stride, const int* counts,
                                         const float4* points, const float* cellSizes,
                                         const int* firstEntries, const float4* tables,
                                         float4* features) {
  int index = blockIdx.x * blockDim.x + threadIdx.x;
  int ray = index / LEVELS, level = index % LEVELS;
  if (ray >= rays) return;
  Lattice lattice = latticeOf(level, cellSizes, firstEntries);
  for (int slot = 0, count = counts[ray]; slot < count; slot++) {
    int sample = slot * stride + ray;
    features[sample * LEVELS + level] = encode(points[sample], level, lattice, tables);
  }
}
