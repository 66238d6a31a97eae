// Interpolates the hash grid at each sample, as LevelEncoder does on the CPU. A cell is cut into
// six tetrahedra, so a sample blends four entries of four features, each one 16-byte load.

constexpr int LEVELS = 8;
constexpr unsigned PRIME_Y = 0x9e3779b1u;
constexpr unsigned PRIME_Z = 0x30025795u;

// Adding this constant rounds a float to an integer in its low bits.
constexpr float ROUNDER = 12582912.0f;

// One level: its cells per voxel, and its part of the tables.
struct Lattice {
  float scale;
  int firstEntry;
  unsigned mask;
};

// Level l has the entries from firstEntries[l] up to firstEntries[l + 1].
__device__ inline Lattice latticeOf(int level, const float* cellSizes, const int* firstEntries) {
  int first = firstEntries[level];
  return {1 / cellSizes[level], first, (unsigned)(firstEntries[level + 1] - first - 1)};
}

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

// The point holds x, y, z and the footprint. A level that has faded out reads nothing.
__device__ inline float4 encode(float4 point, int level, Lattice lattice, const float4* tables) {
  const float4* table = tables + lattice.firstEntry;
  unsigned mask = lattice.mask;
  float scale = lattice.scale;
  float4 sum = make_float4(0, 0, 0, 0);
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
