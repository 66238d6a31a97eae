package nerfvio.kernels.field;

import static nerfvio.kernels.field.DistanceGrid.BRICK;

/**
 * Sphere-traces the signed distance s, and places the samples of the volume-rendering integral
 * (NeRF-VIO, equation 1). The density σ lies in a shell about the surface whose half-thickness h is
 * half a pixel's footprint, within limits. Each passage of a ray through the shell therefore needs
 * one sample, of opacity α, and the step length does not bias the sample's depth. The sample lies
 * at s = 0, or at the lowest s if the ray only grazes the surface. One thread uses an instance.
 *
 * <pre>
 * Φ(s) = clamp(1/2 + s / 2h, 0, 1)      σ = max(0, −d ln Φ(s) / dt)      α = 1 − Φ(min s)
 * </pre>
 */
final class RayMarcher {
  /** The shortest step along a ray, in voxels. */
  private static final float STEP = 0.7f;

  /** Fused distances overestimate a little, so a ray advances by only this fraction of them. */
  private static final float TRACING_FACTOR = 0.8f;

  private static final float MIN_HALF_SHELL = 0.02f;
  private static final float MAX_HALF_SHELL = 0.4f;

  /** This inset, in voxels, keeps rounding from carrying a point outside the grid. */
  private static final float MARGIN = 0.25f;

  private final DistanceGrid grid;
  private final RayPacket packet;
  private float originX;
  private float originY;
  private float originZ;
  private float directionX;
  private float directionY;
  private float directionZ;
  private float spacing;
  private int samples;

  RayMarcher(DistanceGrid grid, RayPacket packet) {
    this.grid = grid;
    this.packet = packet;
  }

  /** Fills in the samples of the packet's rays, all but their radiance. */
  void march() {
    samples = 0;
    for (int ray = 0; ray < packet.rays; ray++) {
      originX = packet.origin[3 * ray];
      originY = packet.origin[3 * ray + 1];
      originZ = packet.origin[3 * ray + 2];
      directionX = packet.direction[3 * ray];
      directionY = packet.direction[3 * ray + 1];
      directionZ = packet.direction[3 * ray + 2];
      spacing = packet.spacing[ray];
      marchRay();
      packet.firstSample[ray + 1] = samples;
    }
  }

  private void marchRay() {
    float squared = directionX * directionX + directionY * directionY + directionZ * directionZ;
    float step = STEP / (float) Math.sqrt(squared);
    // Adding 0 turns −0 into +0.
    float inverseX = 1 / (directionX + 0f);
    float inverseY = 1 / (directionY + 0f);
    float inverseZ = 1 / (directionZ + 0f);
    float enter =
        larger(
            larger(0, slabT(originX, inverseX, grid.bricksX(), false)),
            larger(
                slabT(originY, inverseY, grid.bricksY(), false),
                slabT(originZ, inverseZ, grid.bricksZ(), false)));
    float leave =
        smaller(
            slabT(originX, inverseX, grid.bricksX(), true),
            smaller(
                slabT(originY, inverseY, grid.bricksY(), true),
                slabT(originZ, inverseZ, grid.bricksZ(), true)));
    float stepsPerT = 1 / step;
    // The test also rejects a NaN ray, and an origin so far off that floats cannot resolve a voxel.
    if (!(enter < leave && leave * stepsPerT < 1 << 18)) {
      return;
    }
    int end = (int) (leave * stepsPerT);
    int limit = samples + RayPacket.SAMPLES_PER_RAY;
    float previous = Float.NaN;
    int previousAt = 0;
    for (int at = (int) (enter * stepsPerT) + 1; at < end; ) {
      float t = at * step;
      float x = Math.fma(t, directionX, originX);
      float y = Math.fma(t, directionY, originY);
      float z = Math.fma(t, directionZ, originZ);
      int cell = grid.cellAt((int) x, (int) y, (int) z);
      if (cell < 0) {
        float free =
            smaller(
                emptySpanT(x, inverseX, -cell),
                smaller(emptySpanT(y, inverseY, -cell), emptySpanT(z, inverseZ, -cell)));
        at += (int) smaller(free * stepsPerT, end) + 1;
        previous = Float.NaN;
        continue;
      }
      float distance = grid.distanceIn(cell, x, y, z);
      if (distance < MAX_HALF_SHELL && distance < halfShell(t)) {
        at = passShell(at, end, step, distance, previousAt * step, previous, cell);
        if (samples == limit) {
          return;
        }
        previous = Float.NaN;
        continue;
      }
      previous = distance;
      previousAt = at;
      at += Math.max(1, (int) (distance * (TRACING_FACTOR / STEP)));
    }
  }

  /**
   * Adds the sample for one passage through the shell. Returns the index of the next step, or
   * {@code end} if the ray stops here.
   */
  private int passShell(
      int at, int end, float step, float distance, float previousT, float previous, int brick) {
    float halfShell = halfShell(at * step);
    float lowest = Float.POSITIVE_INFINITY;
    float lowestT = 0;
    float crossingT = 0;
    float distanceByT = 0;
    while (distance < halfShell) {
      float t = at * step;
      if (distance < 0 && distanceByT == 0) {
        if (Float.isNaN(previous)) {
          // The ray meets a surface from unknown space: it is blocked, but the survey saw nothing
          // here.
          return end;
        }
        distanceByT = (distance - previous) / (t - previousT);
        crossingT = zeroCrossing(previousT, previous, t, distance);
      }
      if (distance < lowest) {
        lowest = distance;
        lowestT = t;
      }
      if (distance <= -halfShell || ++at >= end) {
        break;
      }
      previous = distance;
      previousT = t;
      distance = distanceAt(at * step);
    }
    boolean opaque = lowest <= -halfShell;
    packet.alphaByDistance[samples] = opaque ? 0 : -0.5f / halfShell;
    packet.alpha[samples] = opaque ? 1 : 0.5f - 0.5f * lowest / halfShell;
    packet.lowestT[samples] = lowestT;
    packet.distanceByT[samples] = distanceByT;
    addSample(distanceByT == 0 ? lowestT : crossingT, brick);
    return opaque ? end : at;
  }

  private void addSample(float t, int brick) {
    packet.sampleT[samples] = t;
    packet.sampleX[samples] = Math.fma(t, directionX, originX);
    packet.sampleY[samples] = Math.fma(t, directionY, originY);
    packet.sampleZ[samples] = Math.fma(t, directionZ, originZ);
    packet.footprint[samples] = larger(spacing * t, grid.finestFootprints()[brick]);
    samples++;
  }

  /** Finds the zero crossing by two iterations of regula falsi. */
  private float zeroCrossing(float outsideT, float outside, float insideT, float inside) {
    float t = outsideT + (insideT - outsideT) * outside / (outside - inside);
    float distance = distanceAt(t);
    if (distance > 0) {
      return t + (insideT - t) * distance / (distance - inside);
    }
    return distance < 0 ? t + (outsideT - t) * distance / (distance - outside) : t;
  }

  private float distanceAt(float t) {
    float x = Math.fma(t, directionX, originX);
    float y = Math.fma(t, directionY, originY);
    float z = Math.fma(t, directionZ, originZ);
    int cell = grid.cellAt((int) x, (int) y, (int) z);
    return cell < 0 ? Float.NaN : grid.distanceIn(cell, x, y, z);
  }

  private float halfShell(float t) {
    return larger(MIN_HALF_SHELL, smaller(0.5f * spacing * t, MAX_HALF_SHELL));
  }

  /** The slab test: the t at which the ray meets the grid's near or far face on one axis. */
  private static float slabT(float origin, float inverse, int bricks, boolean far) {
    float t = ((inverse > 0 == far ? bricks * BRICK - MARGIN : MARGIN) - origin) * inverse;
    return Float.isNaN(t) ? (far ? Float.NEGATIVE_INFINITY : Float.POSITIVE_INFINITY) : t;
  }

  /** How far t may grow, on one axis, before the ray leaves the cube of empty cells around it. */
  private static float emptySpanT(float position, float inverse, int clearance) {
    int corner = (int) position & -BRICK;
    int face = inverse > 0 ? corner + clearance * BRICK : corner + BRICK - clearance * BRICK;
    return (face - position) * inverse;
  }

  // These are faster than Math.min and Math.max, which handle NaN and −0 specially.
  private static float smaller(float a, float b) {
    return a < b ? a : b;
  }

  private static float larger(float a, float b) {
    return a > b ? a : b;
  }
}
