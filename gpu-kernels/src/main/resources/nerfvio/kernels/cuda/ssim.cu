// Computes the structural similarity of each cell of two images, as GridSsim does on the CPU. The
// means are subtracted before squaring, so single precision is enough.

constexpr int WARP = 32;
constexpr int MAX_WARPS = 32;
constexpr float C1 = 0.01f * 0.01f;
constexpr float C2 = 0.03f * 0.03f;

// Gives every thread the block's sum of each term: by shuffles within a warp, then through shared
// memory. Each instantiation has its own shared array, so a block may call it only once.
template <int N>
__device__ inline void sumOverBlock(float (&terms)[N]) {
  __shared__ float warpSums[N][MAX_WARPS];
  for (int i = 0; i < N; i++) {
    for (int offset = WARP / 2; offset > 0; offset /= 2) {
      terms[i] += __shfl_down_sync(0xffffffffu, terms[i], offset);
    }
    if (threadIdx.x % WARP == 0) warpSums[i][threadIdx.x / WARP] = terms[i];
  }
  __syncthreads();
  for (int i = 0; i < N; i++) {
    terms[i] = 0;
    for (unsigned warp = 0; warp < blockDim.x / WARP; warp++) terms[i] += warpSums[i][warp];
  }
}

// One block, of whole warps, handles each whole cell, row by row.
extern "C" __global__ void compareCells(const float* a, const float* b, int width, int cellPx,
                                        float contrastExponent, float structureExponent,
                                        float* scores) {
  int cellsAcross = width / cellPx;
  int corner = (blockIdx.x / cellsAcross * width + blockIdx.x % cellsAcross) * cellPx;
  int pixels = cellPx * cellPx;

  float sums[2] = {0, 0};
  for (int i = threadIdx.x; i < pixels; i += blockDim.x) {
    int at = corner + i / cellPx * width + i % cellPx;
    sums[0] += a[at];
    sums[1] += b[at];
  }
  sumOverBlock(sums);
  float meanA = sums[0] / pixels, meanB = sums[1] / pixels;

  float moments[3] = {0, 0, 0};
  for (int i = threadIdx.x; i < pixels; i += blockDim.x) {
    int at = corner + i / cellPx * width + i % cellPx;
    float offA = a[at] - meanA, offB = b[at] - meanB;
    moments[0] += offA * offA;
    moments[1] += offB * offB;
    moments[2] += offA * offB;
  }
  sumOverBlock(moments);
  if (threadIdx.x != 0) return;

  float varianceA = moments[0] / pixels, varianceB = moments[1] / pixels;
  float covariance = moments[2] / pixels;
  float sigmaProduct = sqrtf(varianceA * varianceB);
  float luminance = (2 * meanA * meanB + C1) / (meanA * meanA + meanB * meanB + C1);
  float contrast = (2 * sigmaProduct + C2) / (varianceA + varianceB + C2);
  // A fractional power of a negative structure term would be NaN.
  float structure = fmaxf(0, (covariance + C2 / 2) / (sigmaProduct + C2 / 2));
  scores[blockIdx.x] =
      fminf(1, luminance * powf(contrast, contrastExponent) * powf(structure, structureExponent));
}
