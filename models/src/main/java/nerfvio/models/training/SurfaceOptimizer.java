package nerfvio.models.training;

import static nerfvio.kernels.field.DistanceGrid.BRICK;
import static nerfvio.kernels.field.DistanceGrid.ROW;
import static nerfvio.kernels.field.DistanceGrid.SLICE;
import static nerfvio.kernels.field.DistanceGrid.VOLUME;
import static nerfvio.models.field.Bricks.PADDED;

import java.util.Arrays;
import java.util.stream.IntStream;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.models.field.Bricks;
import nerfvio.models.field.Surface;

/**
 * Updates the signed distances s once for each round of many rays, by a diagonal Gauss-Newton step.
 * As in Lucas-Kanade, the gradient g and the curvature H are blurred over neighbouring voxels, so
 * texture and depth each count by their information. Where H is small, the smoothness term of
 * weight λ dominates. H is averaged over rounds, and the step is clamped.
 *
 * <pre>
 * Δs = rate · (λ · smoothingStep − g) / (H + 2 λ)
 * </pre>
 */
final class SurfaceOptimizer {
  private static final int Y = PADDED;
  private static final int Z = PADDED * PADDED;
  private static final float MAX_STEP = 0.4f;
  private static final float SMOOTHED_BAND = 2.5f;
  private static final float CURVATURE_DECAY = 0.7f;

  private final Bricks bricks;
  private final float[] distances;
  private final float[] gradient;
  private final float[] curvature;
  private final float[] meanCurvature;
  private final float[] next;
  private final ThreadLocal<float[][]> cubes =
      ThreadLocal.withInitial(() -> new float[4][PADDED * Z]);

  SurfaceOptimizer(Surface surface) {
    this.bricks = surface.bricks();
    this.distances = surface.grid().distances().floats();
    this.gradient = new float[distances.length];
    this.curvature = new float[distances.length];
    this.meanCurvature = new float[distances.length];
    this.next = distances.clone();
  }

  void add(DistanceTerms terms) {
    for (int i = 0; i < terms.count; i++) {
      int x = (int) terms.points[3 * i];
      int y = (int) terms.points[3 * i + 1];
      int z = (int) terms.points[3 * i + 2];
      float fx = terms.points[3 * i] - x;
      float fy = terms.points[3 * i + 1] - y;
      float fz = terms.points[3 * i + 2] - z;
      int first = bricks.indexOf(x, y, z);
      boolean inOneBrick = first >= 0 && (x & 7) < 7 && (y & 7) < 7 && (z & 7) < 7;
      for (int corner = 0; corner < 8; corner++) {
        int dx = corner & 1;
        int dy = (corner >> 1) & 1;
        int dz = corner >> 2;
        int at =
            inOneBrick
                ? first + dx + dy * ROW + dz * SLICE
                : bricks.indexOf(x + dx, y + dy, z + dz);
        if (at >= 0) {
          float weight = Math.abs((1 - dx - fx) * (1 - dy - fy) * (1 - dz - fz));
          gradient[at] += weight * terms.gradients[i];
          curvature[at] += weight * terms.curvatures[i];
        }
      }
    }
  }

  /** The gradient added so far for one of the grid's distances. */
  float gradient(int index) {
    return gradient[index];
  }

  /** Applies the accumulated terms and clears them. {@code smoothnessWeight} is λ. */
  void step(float rate, float smoothnessWeight) {
    IntStream.range(0, bricks.count())
        .parallel()
        .forEach(brick -> step(brick, rate, smoothnessWeight));
    System.arraycopy(next, 0, distances, 0, next.length);
    stitch();
    Arrays.fill(gradient, 0);
    Arrays.fill(curvature, 0);
  }

  /** Marks surfaces that no training ray hit as unknown, so that they are not rendered. */
  void removeUnseen() {
    for (int i = 0; i < distances.length; i++) {
      if (meanCurvature[i] == 0 && distances[i] < 0.5f) {
        distances[i] = Float.NaN;
      }
    }
    stitch();
  }

  /**
   * Removes less, for a field that had too few rays to meet all its voxels. A brick that any ray
   * hit has at least a coarse radiance, so its measured surface stays whole.
   */
  void removeUnseenBricks() {
    for (int first = 0; first < distances.length; first += VOLUME) {
      boolean isSeen = IntStream.range(first, first + VOLUME).anyMatch(i -> meanCurvature[i] > 0);
      for (int i = first; i < first + VOLUME; i++) {
        if (meanCurvature[i] == 0 && distances[i] < (isSeen ? -SMOOTHED_BAND : 0.5f)) {
          distances[i] = Float.NaN;
        }
      }
    }
    stitch();
  }

  private void stitch() {
    IntStream.range(0, bricks.count()).parallel().forEach(brick -> bricks.stitch(distances, brick));
  }

  private void step(int brick, float rate, float smoothnessWeight) {
    float[][] cube = cubes.get();
    float[] gradients = blurred(gradient, brick, cube[0], cube[3]);
    float[] curvatures = blurred(curvature, brick, cube[1], cube[3]);
    float[] around = cube[2];
    bricks.pad(distances, brick, Float.NaN, around);
    for (int voxel = 0; voxel < BRICK * BRICK * BRICK; voxel++) {
      int at = DistanceGrid.indexIn(brick, voxel, voxel >> 3, voxel >> 6);
      int inCube = 1 + Y + Z + (voxel & 7) + ((voxel >> 3) & 7) * Y + (voxel >> 6) * Z;
      float latest = curvatures[inCube];
      float mean =
          meanCurvature[at] == 0
              ? latest
              : CURVATURE_DECAY * meanCurvature[at] + (1 - CURVATURE_DECAY) * latest;
      meanCurvature[at] = mean;
      if (mean > 0) {
        float smoothing =
            Math.abs(around[inCube]) < SMOOTHED_BAND ? smoothingStep(around, inCube) : 0;
        float step =
            rate
                * (smoothnessWeight * smoothing - gradients[inCube])
                / (mean + 2 * smoothnessWeight);
        next[at] += step > MAX_STEP ? MAX_STEP : Math.max(step, -MAX_STEP);
      }
    }
  }

  /** Applies a 1-2-1 blur along each axis. Only the cube's interior is valid afterwards. */
  private float[] blurred(float[] values, int brick, float[] result, float[] spare) {
    bricks.pad(values, brick, 0, spare);
    blur(spare, Z, result);
    blur(result, Y, spare);
    blur(spare, 1, result);
    return result;
  }

  private static void blur(float[] from, int stride, float[] to) {
    for (int i = Z; i < from.length - Z; i++) {
      to[i] = 0.25f * (from[i - stride] + from[i + stride]) + 0.5f * from[i];
    }
  }

  /**
   * Returns the change that would level a voxel with its neighbours: a quarter of the Laplacian
   * along the surface, tr(∇²s) − nᵀ(∇²s)n, with the normal n. Returns zero beside unknown voxels.
   */
  private static float smoothingStep(float[] s, int at) {
    float x = s[at + 1] - s[at - 1];
    float y = s[at + Y] - s[at - Y];
    float z = s[at + Z] - s[at - Z];
    float xx = s[at + 1] + s[at - 1] - 2 * s[at];
    float yy = s[at + Y] + s[at - Y] - 2 * s[at];
    float zz = s[at + Z] + s[at - Z] - 2 * s[at];
    float mixed =
        x * y * mixedDifference(s, at, 1, Y)
            + x * z * mixedDifference(s, at, 1, Z)
            + y * z * mixedDifference(s, at, Y, Z);
    float alongNormal =
        (x * x * xx + y * y * yy + z * z * zz + 0.5f * mixed) / (x * x + y * y + z * z);
    float smoothingStep = 0.25f * (xx + yy + zz - alongNormal);
    return Float.isFinite(smoothingStep) ? smoothingStep : 0;
  }

  private static float mixedDifference(float[] s, int at, int a, int b) {
    return s[at + a + b] + s[at - a - b] - s[at + a - b] - s[at - a + b];
  }
}
