// Interpolates the hash grid at each sample, as LevelEncoder does on the CPU. A cell is cut into
// six tetrahedra, so a sample blends four entries of four features, each one 16-byte load.

constexpr int LEVELS = 8;
constexpr unsigned PRIME_Y = 0x9e3779b1u;
constexpr unsigned PRIME_Z = 0x30025795u;

// Adding this constant rounds a float to an integer in its low bits.
constexpr float ROUNDER = 12582912.0f;

struct Split {
  unsigned lattice;
  float fraction;
};

__device__ inline Split split(float coordinate, float scale, float shift) {
  float position = coordinate * scale + shift;
  float rounded = position - 0.5f + ROUNDER;
  return {(unsigned)__float_as_int(rounded) & 0x3fffffu, position - (rounded - ROUNDER)};
}

__device__ inline void addCorner(float4& sum, float weight, const float4* table, unsigned mask,
                                 unsigned x, unsigned y, unsigned z) {
  float4 entry = __ldg(table + ((x ^ (y * PRIME_Y) ^ (z * PRIME_Z)) & mask));
  sum = make_float4(fmaf(weight, entry.x, sum.x), fmaf(weight, entry.y, sum.y),
                    fmaf(weight, entry.z, sum.z), fmaf(weight, entry.w, sum.w));
}

__device__ inline float4 encode(float4 point, int level, float cellSize, const float4* table,
                                unsigned mask) {
  float4 sum = make_float4(0, 0, 0, 0);
  float scale = 1 / cellSize;
  float fade = level == 0 ? 1 : 2 - point.w * scale;
  if (!(fade > 0)) return sum;
  fade = fminf(fade, 1);

  float shift = 1 + 0.37f * level;
  Split x = split(point.x, scale, shift);
  Split y = split(point.y, scale, shift);
  Split z = split(point.z, scale, shift);
  float upper = fmaxf(x.fraction, y.fraction), lower = fminf(x.fraction, y.fraction);
  float high = fmaxf(upper, z.fraction) * fade;
  float middle = fmaxf(lower, fminf(upper, z.fraction)) * fade;
  float low = fminf(lower, z.fraction) * fade;

  // From the low corner, step along the axes in the order of their fractions.
  bool xy = x.fraction > y.fraction, xz = x.fraction > z.fraction, yz = y.fraction > z.fraction;
  addCorner(sum, fade - high, table, mask, x.lattice, y.lattice, z.lattice);
  addCorner(sum, high - middle, table, mask, x.lattice + (xy && xz), y.lattice + (!xy && yz),
            z.lattice + !(xz || yz));
  addCorner(sum, middle - low, table, mask, x.lattice + (xy || xz), y.lattice + (!xy || yz),
            z.lattice + !(xz && yz));
  addCorner(sum, low, table, mask, x.lattice + 1, y.lattice + 1, z.lattice + 1);
  return sum;
}

// One thread handles one level of a ray, so that eight adjacent threads write one row of the MLP's
// input. Level l has the entries from firstEntries[l] up to firstEntries[l + 1]. Rows of padding
// are left as they are: nothing reads their radiance.
extern "C" __global__ void encodeSamples(int rays, int stride, const int* counts,
                                         const float4* points, const float* cellSizes,
                                         const int* firstEntries, const float4* tables,
                                         float4* features) {
  int index = blockIdx.x * blockDim.x + threadIdx.x;
  int ray = index / LEVELS, level = index % LEVELS;
  if (ray >= rays) return;
  const float4* table = tables + firstEntries[level];
  unsigned mask = firstEntries[level + 1] - firstEntries[level] - 1;
  for (int slot = 0, count = counts[ray]; slot < count; slot++) {
    int sample = slot * stride + ray;
    features[sample * LEVELS + level] =
        encode(points[sample], level, cellSizes[level], table, mask);
  }
}
