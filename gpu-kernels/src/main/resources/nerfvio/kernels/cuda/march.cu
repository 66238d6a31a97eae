// Generates each ray and places its samples, as RayMarcher and DistanceGrid do on the CPU; those
// classes explain the method. Compiled without contraction to fused multiply-adds, this kernel
// rounds exactly as they do. Lengths are in voxels.

constexpr int BRICK = 8;
constexpr int ROW = BRICK + 1;
constexpr int SLICE = ROW * ROW;
constexpr int VOLUME = SLICE * ROW;
constexpr int SAMPLES_PER_RAY = 3;
constexpr float STEP = 0.7f;
constexpr float TRACING_FACTOR = 0.8f;
constexpr float MIN_HALF_SHELL = 0.02f;
constexpr float MAX_HALF_SHELL = 0.4f;
constexpr float MARGIN = 0.25f;

// The camera's pose in the grid.
struct View {
  double rotation[3][3];
  double centre[3];
};

struct Grid {
  int bricksX, bricksY, bricksZ;
  const int* cells;
  const float* distances;
};

struct Ray {
  float3 origin;
  float3 direction;
  float spacing;
};

// One passage through the shell about a surface. An alpha below zero means that it has no sample.
struct Passage {
  float t;
  float alpha;
  int nextStep;
};

// Unlike fminf and fmaxf, these pass on a NaN in b, as RayMarcher's do.
__device__ inline float smaller(float a, float b) { return a < b ? a : b; }
__device__ inline float larger(float a, float b) { return a > b ? a : b; }

__device__ inline float unknown() { return __int_as_float(0x7fc00000); }
__device__ inline float infinity() { return __int_as_float(0x7f800000); }
__device__ inline int toInt(float value) { return __float2int_rz(value); }
__device__ inline float lerp(float from, float to, float fraction) {
  return fmaf(to - from, fraction, from);
}

__device__ inline float3 pointAt(const Ray& ray, float t) {
  return make_float3(fmaf(t, ray.direction.x, ray.origin.x), fmaf(t, ray.direction.y, ray.origin.y),
                     fmaf(t, ray.direction.z, ray.origin.z));
}

__device__ inline int cellAt(const Grid& grid, float3 p) {
  int row = (toInt(p.z) >> 3) * grid.bricksY + (toInt(p.y) >> 3);
  return __ldg(grid.cells + row * grid.bricksX + (toInt(p.x) >> 3));
}

__device__ inline float alongX(const float* at, float fraction) {
  return lerp(__ldg(at), __ldg(at + 1), fraction);
}

__device__ inline float distanceIn(const Grid& grid, int brick, float3 p) {
  int x = toInt(p.x), y = toInt(p.y), z = toInt(p.z);
  const float* at = grid.distances + brick * VOLUME + (z & 7) * SLICE + (y & 7) * ROW + (x & 7);
  float fx = p.x - x, fy = p.y - y;
  float front = lerp(alongX(at, fx), alongX(at + ROW, fx), fy);
  float back = lerp(alongX(at + SLICE, fx), alongX(at + SLICE + ROW, fx), fy);
  return lerp(front, back, p.z - z);
}

__device__ inline float distanceAt(const Grid& grid, const Ray& ray, float t) {
  float3 p = pointAt(ray, t);
  int cell = cellAt(grid, p);
  return cell < 0 ? unknown() : distanceIn(grid, cell, p);
}

__device__ inline float halfShellAt(const Ray& ray, float t) {
  return larger(MIN_HALF_SHELL, smaller(0.5f * ray.spacing * t, MAX_HALF_SHELL));
}

// The slab test: the t at which a ray meets the grid's near or far face on one axis.
__device__ inline float slabT(float origin, float inverse, int bricks, bool leaving) {
  float t = (((inverse > 0) == leaving ? bricks * BRICK - MARGIN : MARGIN) - origin) * inverse;
  return isnan(t) ? (leaving ? -infinity() : infinity()) : t;
}

// How far t may grow, on one axis, before the ray leaves the cube of empty cells around it.
__device__ inline float emptySpanT(float position, float inverse, int clearance) {
  int corner = toInt(position) & -BRICK;
  int face = inverse > 0 ? corner + clearance * BRICK : corner + BRICK - clearance * BRICK;
  return (face - position) * inverse;
}

// Finds the zero crossing by two iterations of regula falsi.
__device__ inline float zeroCrossing(const Grid& grid, const Ray& ray, float outsideT,
                                     float outside, float insideT, float inside) {
  float t = outsideT + (insideT - outsideT) * outside / (outside - inside);
  float distance = distanceAt(grid, ray, t);
  if (distance > 0) return t + (insideT - t) * distance / (distance - inside);
  return distance < 0 ? t + (outsideT - t) * distance / (distance - outside) : t;
}

__device__ inline Passage passShell(const Grid& grid, const Ray& ray, int at, int end, float step,
                                    float distance, float previousT, float previous) {
  float halfShell = halfShellAt(ray, at * step);
  float lowest = infinity(), lowestT = 0, crossingT = 0, distanceByT = 0;
  while (distance < halfShell) {
    float t = at * step;
    if (distance < 0 && distanceByT == 0) {
      if (isnan(previous)) return {0, -1, end};  // Entered from unknown space.
      distanceByT = (distance - previous) / (t - previousT);
      crossingT = zeroCrossing(grid, ray, previousT, previous, t, distance);
    }
    if (distance < lowest) {
      lowest = distance;
      lowestT = t;
    }
    if (distance <= -halfShell || ++at >= end) break;
    previous = distance;
    previousT = t;
    distance = distanceAt(grid, ray, at * step);
  }
  bool opaque = lowest <= -halfShell;
  return {distanceByT == 0 ? lowestT : crossingT, opaque ? 1 : 0.5f - 0.5f * lowest / halfShell,
          opaque ? end : at};
}

__device__ inline float rowTimes(const double* row, float x, float y) {
  return (float)(row[0] * x + row[1] * y + row[2]);
}

// One thread handles one ray. Sample s of ray r goes to s * stride + r, so that writes coalesce.
// Each of the points holds x, y, z and the footprint.
extern "C" __global__ void marchRays(View view, float spacing, const float* rayX, const float* rayY,
                                     int rays, int stride, int bricksX, int bricksY, int bricksZ,
                                     const int* cells, const float* distances,
                                     const float* finestFootprints, int* counts, float4* points,
                                     float2* tAndAlpha) {
  int index = blockIdx.x * blockDim.x + threadIdx.x;
  if (index >= rays) return;
  Grid grid = {bricksX, bricksY, bricksZ, cells, distances};
  float x = rayX[index], y = rayY[index];
  float3 o = make_float3((float)view.centre[0], (float)view.centre[1], (float)view.centre[2]);
  float3 d = make_float3(rowTimes(view.rotation[0], x, y), rowTimes(view.rotation[1], x, y),
                         rowTimes(view.rotation[2], x, y));
  Ray ray = {o, d, spacing};

  float step = STEP / sqrtf(d.x * d.x + d.y * d.y + d.z * d.z);
  float stepsPerT = 1 / step;
  // Adding 0 turns -0 into +0.
  float3 inverse = make_float3(1 / (d.x + 0.0f), 1 / (d.y + 0.0f), 1 / (d.z + 0.0f));
  float enter =
      larger(larger(0, slabT(o.x, inverse.x, bricksX, false)),
             larger(slabT(o.y, inverse.y, bricksY, false), slabT(o.z, inverse.z, bricksZ, false)));
  float leave =
      smaller(slabT(o.x, inverse.x, bricksX, true),
              smaller(slabT(o.y, inverse.y, bricksY, true), slabT(o.z, inverse.z, bricksZ, true)));
  // Also false for a NaN ray, and for an origin so far off that floats cannot resolve a voxel.
  bool meetsGrid = enter < leave && leave * stepsPerT < (1 << 18);
  int end = meetsGrid ? toInt(leave * stepsPerT) : 0;
  int at = meetsGrid ? toInt(enter * stepsPerT) + 1 : 0;

  int count = 0, previousAt = 0;
  float previous = unknown();
  while (at < end && count < SAMPLES_PER_RAY) {
    float t = at * step;
    float3 p = pointAt(ray, t);
    int cell = cellAt(grid, p);
    if (cell < 0) {
      float empty =
          smaller(emptySpanT(p.x, inverse.x, -cell),
                  smaller(emptySpanT(p.y, inverse.y, -cell), emptySpanT(p.z, inverse.z, -cell)));
      at += toInt(smaller(empty * stepsPerT, (float)end)) + 1;
      previous = unknown();
      continue;
    }
    float distance = distanceIn(grid, cell, p);
    if (distance < halfShellAt(ray, t)) {
      Passage passage = passShell(grid, ray, at, end, step, distance, previousAt * step, previous);
      if (passage.alpha >= 0) {
        p = pointAt(ray, passage.t);
        float footprint = larger(spacing * passage.t, __ldg(finestFootprints + cell));
        points[count * stride + index] = make_float4(p.x, p.y, p.z, footprint);
        tAndAlpha[count * stride + index] = make_float2(passage.t, passage.alpha);
        count++;
      }
      at = passage.nextStep;
      previous = unknown();
      continue;
    }
    previous = distance;
    previousAt = at;
    at += max(1, toInt(distance * (TRACING_FACTOR / STEP)));
  }
  counts[index] = count;
}
