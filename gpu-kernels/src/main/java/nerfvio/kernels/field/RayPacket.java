package nerfvio.kernels.field;

/**
 * A group of rays small enough to stay in the CPU's cache, with their samples and results. Ray r
 * passes through origin + t · direction, in voxels, and owns the samples from {@code
 * firstSample[r]} up to {@code firstSample[r + 1]}, nearest first.
 */
public final class RayPacket {
  public static final int RAYS = 128;
  public static final int SAMPLES_PER_RAY = 3;
  public static final int SAMPLES = RAYS * SAMPLES_PER_RAY;

  /** The origins and directions hold x, y and z for each ray. */
  public final float[] origin = new float[3 * RAYS];

  public final float[] direction = new float[3 * RAYS];

  /** The angular width of each ray's pixel, whose footprint at t is {@code spacing · t}. */
  public final float[] spacing = new float[RAYS];

  public final int[] firstSample = new int[RAYS + 1];
  public final float[] grey = new float[RAYS];
  public final float[] depth = new float[RAYS];
  public final float[] opacity = new float[RAYS];

  public final float[] sampleT = new float[SAMPLES];
  final float[] sampleX = new float[SAMPLES];
  final float[] sampleY = new float[SAMPLES];
  final float[] sampleZ = new float[SAMPLES];

  /** The footprint that selects a sample's hash levels: its pixel's, or the survey's if larger. */
  final float[] footprint = new float[SAMPLES];

  /** Each sample's opacity: the fraction of the arriving light that it stops. */
  public final float[] alpha = new float[SAMPLES];

  final float[] radiance = new float[SAMPLES];

  /** ∂distance / ∂t where the ray crosses the surface; 0 if the ray only grazes the surface. */
  public final float[] distanceByT = new float[SAMPLES];

  /** The t of the lowest signed distance, which sets alpha, and ∂alpha / ∂distance there. */
  public final float[] lowestT = new float[SAMPLES];

  public final float[] alphaByDistance = new float[SAMPLES];

  public int rays;

  public int samples() {
    return firstSample[rays];
  }
}
