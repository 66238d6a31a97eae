// Composites a ray's samples into its grey, depth and opacity, as Compositor does on the CPU.

struct Compositor {
  float transmittance = 1, sum = 0, maxWeight = 0, maxWeightT = 0;

  // Samples come nearest first.
  __device__ void add(float2 tAndAlpha, float radiance) {
    float weight = transmittance * tAndAlpha.y;
    sum += weight * radiance;
    transmittance -= weight;
    if (weight > maxWeight) {
      maxWeight = weight;
      maxWeightT = tAndAlpha.x;
    }
  }

  __device__ void write(float depthScale, float* grey, float* depth, float* opacity) const {
    *grey = transmittance < 1 ? __saturatef(sum / (1 - transmittance)) : 0;
    *depth = maxWeightT * depthScale;
    *opacity = 1 - transmittance;
  }
};
