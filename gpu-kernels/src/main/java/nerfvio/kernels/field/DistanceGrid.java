package nerfvio.kernels.field;

/**
 * A sparse signed distance field, stored only near surfaces, in bricks of 8³ voxels. All lengths
 * are in voxels, from the grid's corner.
 *
 * @param cells a dense grid with one cell for each possible brick, x fastest: the brick's index, or
 *     else minus the Chebyshev distance in cells to the nearest brick
 * @param distances 9³ values for each brick, x fastest; its far faces repeat its neighbours' near
 *     faces. Positive is free space and NaN is unknown.
 * @param finestFootprints for each brick, the smallest footprint of a survey pixel on its surface
 */
public record DistanceGrid(
    int bricksX,
    int bricksY,
    int bricksZ,
    int[] cells,
    Values distances,
    float[] finestFootprints) {
  public static final int BRICK = 8;
  public static final int ROW = BRICK + 1;
  public static final int SLICE = ROW * ROW;
  public static final int VOLUME = SLICE * ROW;

  /** The element of {@link #cells} for a voxel inside the grid. */
  int cellAt(int x, int y, int z) {
    return cells[((z >> 3) * bricksY + (y >> 3)) * bricksX + (x >> 3)];
  }

  /** The index in {@link #distances} of a voxel of this brick. */
  public static int indexIn(int brick, int x, int y, int z) {
    return brick * VOLUME + (z & 7) * SLICE + (y & 7) * ROW + (x & 7);
  }

  /** Interpolates the signed distance trilinearly at a point of this brick. */
  float distanceIn(int brick, float x, float y, float z) {
    int ix = (int) x;
    int iy = (int) y;
    int iz = (int) z;
    int at = indexIn(brick, ix, iy, iz);
    float fx = x - ix;
    float fy = y - iy;
    float near = lerp(alongX(at, fx), alongX(at + ROW, fx), fy);
    float far = lerp(alongX(at + SLICE, fx), alongX(at + SLICE + ROW, fx), fy);
    return lerp(near, far, z - iz);
  }

  private float alongX(int at, float fraction) {
    return lerp(distances.get(at), distances.get(at + 1), fraction);
  }

  private static float lerp(float from, float to, float fraction) {
    return Math.fma(to - from, fraction, from);
  }
}
