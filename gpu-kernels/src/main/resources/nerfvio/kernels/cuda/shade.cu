// Turns marched samples into pixels: the hash grid, the MLP and compositing in one kernel. Features
// and hidden units stay in registers, and radiances in shared memory. Every sum runs in the order
// of the CPU's, so the results are the same to the bit.
#include "compositor.cuh"
#include "hashgrid.cuh"

constexpr int WARP = 32;
constexpr int BLOCK = 128;
constexpr int SAMPLES_PER_RAY = 3;

// RadianceMlp's parameters, in float4s: W with a row for each feature, then b, then v.
constexpr int WIDTH = 4 * LEVELS;
constexpr int ROW = WIDTH / 4;
constexpr int HIDDEN_BIAS = WIDTH * ROW;
constexpr int OUTPUT_WEIGHTS = HIDDEN_BIAS + ROW;
constexpr int PARAMETERS = OUTPUT_WEIGHTS + ROW;

__device__ inline float4 addScaled(float4 sum, float factor, float4 row) {
  return make_float4(fmaf(factor, row.x, sum.x), fmaf(factor, row.y, sum.y),
                     fmaf(factor, row.z, sum.z), fmaf(factor, row.w, sum.w));
}

__device__ inline float twiceRelu(float x) { return x + fabsf(x); }

// relu(features W + b) v, four hidden units at a time. All lanes read the same weights, so each
// 16-byte read of shared memory is a broadcast that feeds four independent multiply-adds.
__device__ inline float decode(const float4 (&features)[LEVELS], const float4* mlp) {
  float sum = 0;
  // Unrolled, this loop would take 20 kB of the instruction cache.
#pragma unroll 1
  for (int column = 0; column < ROW; column++) {
    float4 hidden = mlp[HIDDEN_BIAS + column];
#pragma unroll
    for (int level = 0; level < LEVELS; level++) {
      const float4* rows = mlp + 4 * level * ROW + column;
      hidden = addScaled(hidden, features[level].x, rows[0]);
      hidden = addScaled(hidden, features[level].y, rows[ROW]);
      hidden = addScaled(hidden, features[level].z, rows[2 * ROW]);
      hidden = addScaled(hidden, features[level].w, rows[3 * ROW]);
    }
    float4 v = mlp[OUTPUT_WEIGHTS + column];
    sum += (twiceRelu(hidden.x) * v.x + twiceRelu(hidden.y) * v.y) +
           (twiceRelu(hidden.z) * v.z + twiceRelu(hidden.w) * v.w);
  }
  return 0.5f * sum;
}

// A thread's first place in the block's queue of samples, and the length of that queue.
struct Share {
  int first, total;
};

// A prefix sum of the threads' counts: by shuffles within a warp, then through shared memory.
__device__ inline Share shareOf(int count) {
  __shared__ int warpTotals[BLOCK / WARP];
  int lane = threadIdx.x % WARP, warp = threadIdx.x / WARP;
  int fromHere = count;
  for (int offset = 1; offset < WARP; offset *= 2) {
    int further = __shfl_down_sync(0xffffffffu, fromHere, offset);
    if (lane + offset < WARP) fromHere += further;
  }
  if (lane == 0) warpTotals[warp] = fromHere;
  __syncthreads();  // The warps' totals are complete.
  Share share = {fromHere - count, 0};
  for (int other = 0; other < BLOCK / WARP; other++) {
    if (other < warp) share.first += warpTotals[other];
    share.total += warpTotals[other];
  }
  return share;
}

// A block of exactly BLOCK threads handles as many rays. Most rays have one sample, but those on an
// edge have more and those into the unknown have none. The block therefore packs its samples into a
// queue, so that no lane waits for a neighbour's further samples or works on an empty slot.
// Eight blocks on a multiprocessor hide the tables' latency, and leave a thread 64 registers.
extern "C" __launch_bounds__(BLOCK, 8) __global__
    void shadeRays(int rays, int stride, const int* counts, const float4* points,
                   const float2* tAndAlpha, const float* cellSizes, const int* firstEntries,
                   const float4* tables, const float4* parameters, float outputBias,
                   float depthScale, float* grey, float* depth, float* opacity) {
  __shared__ float4 mlp[PARAMETERS];
  __shared__ Lattice lattices[LEVELS];
  // Sample s of the block's ray r is known as s * BLOCK + r.
  __shared__ int queue[SAMPLES_PER_RAY * BLOCK];
  __shared__ float radiance[SAMPLES_PER_RAY * BLOCK];

  int thread = threadIdx.x, firstRay = blockIdx.x * BLOCK, ray = firstRay + thread;
  int count = ray < rays ? counts[ray] : 0;
  Share share = shareOf(count);
  for (int slot = 0; slot < count; slot++) queue[share.first + slot] = slot * BLOCK + thread;
  if (share.total > 0) {
    for (int i = thread; i < PARAMETERS; i += BLOCK) mlp[i] = __ldg(parameters + i);
    if (thread < LEVELS) lattices[thread] = latticeOf(thread, cellSizes, firstEntries);
  }
  __syncthreads();  // The queue and the parameters are complete.

  for (int i = thread; i < share.total; i += BLOCK) {
    int sample = queue[i];
    float4 point = __ldg(points + sample / BLOCK * stride + firstRay + sample % BLOCK);
    float4 features[LEVELS];
#pragma unroll
    for (int level = 0; level < LEVELS; level++) {
      features[level] = encode(point, level, lattices[level], tables);
    }
    radiance[sample] = decode(features, mlp) + outputBias;
  }
  __syncthreads();  // The radiances are complete.

  if (ray >= rays) return;
  Compositor pixel;
  for (int slot = 0; slot < count; slot++) {
    pixel.add(tAndAlpha[slot * stride + ray], radiance[slot * BLOCK + thread]);
  }
  pixel.write(depthScale, grey + ray, depth + ray, opacity + ray);
}
