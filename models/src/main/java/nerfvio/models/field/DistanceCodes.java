package nerfvio.models.field;

/**
 * The signed distances that a quantised field can hold. They lie close together near the surface,
 * where they place it, and further apart where they only set a ray's steps. A code is a signed
 * byte, and distances are counted in units of the finest step.
 */
final class DistanceCodes {
  static final byte UNKNOWN = Byte.MIN_VALUE;

  /** A voxel is four pixels wide, so one unit is a quarter of a pixel. */
  private static final int UNITS_PER_VOXEL = 16;

  private static final int FINE_UNITS = 2 * UNITS_PER_VOXEL;
  private static final int COARSE_STEP_UNITS = UNITS_PER_VOXEL / 2;

  /** The largest distance is 5 voxels. */
  static final int MAX_CODE = FINE_UNITS + 6;

  /** Each code's distance in voxels. Every byte that is no code stands for unknown. */
  static final float[] CODEBOOK = codebook();

  private DistanceCodes() {}

  static byte of(float distanceVoxels) {
    return Float.isNaN(distanceVoxels)
        ? UNKNOWN
        : (byte) ofUnits(Math.round(Math.max(-9, Math.min(9, distanceVoxels)) * UNITS_PER_VOXEL));
  }

  static int ofUnits(int units) {
    int size = Math.abs(units);
    int coarseSteps = Math.max(0, size - FINE_UNITS + COARSE_STEP_UNITS / 2) / COARSE_STEP_UNITS;
    return Integer.signum(units) * Math.min(MAX_CODE, Math.min(size, FINE_UNITS) + coarseSteps);
  }

  static int unitsOf(int code) {
    int coarseSteps = Math.max(0, Math.abs(code) - FINE_UNITS);
    return code + Integer.signum(code) * coarseSteps * (COARSE_STEP_UNITS - 1);
  }

  private static float[] codebook() {
    float[] voxels = new float[256];
    for (int i = 0; i < voxels.length; i++) {
      byte code = (byte) i;
      voxels[i] = Math.abs(code) > MAX_CODE ? Float.NaN : unitsOf(code) / (float) UNITS_PER_VOXEL;
    }
    return voxels;
  }
}
