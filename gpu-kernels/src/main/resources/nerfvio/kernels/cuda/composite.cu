// Composites each ray's samples into its grey, depth and opacity, as Compositor does on the CPU.
// One thread handles one ray.

// One thread a ray. stops: each sample's t and alpha.
extern "C" __global__ void compositeRays(int rays, int stride, const int* counts,
                                         const float2* tAndAlpha, const float* radiance,
                                         float depthScale, float* grey, float* depth,
                                         float* opacity) {
  int ray = blockIdx.x * blockDim.x + threadIdx.x;
  if (ray >= rays) return;
  float transmittance = 1, sum = 0, maxWeight = 0, maxWeightT = 0;
  for (int slot = 0, count = counts[ray]; slot < count; slot++) {
    float2 sample = tAndAlpha[slot * stride + ray];
    float weight = transmittance * sample.y;
    sum += weight * radiance[slot * stride + ray];
    transmittance -= weight;
    if (weight > maxWeight) {
      maxWeight = weight;
      maxWeightT = sample.x;
    }
  }
  grey[ray] = transmittance < 1 ? __saturatef(sum / (1 - transmittance)) : 0;
  depth[ray] = maxWeightT * depthScale;
  opacity[ray] = 1 - transmittance;
}
