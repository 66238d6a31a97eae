package nerfvio.kernels.field;

import java.util.Arrays;

/**
 * A multiresolution hash encoding, as in Instant NGP (Müller et al., 2022): learned features on
 * lattices of several spacings, each hashed into its own table.
 *
 * @param cellSizes each level's lattice spacing in voxels, coarsest first
 * @param tables for each level, a power-of-two number of entries of {@link #FEATURES} values each
 */
public record HashGrid(float[] cellSizes, Values[] tables) {
  public static final int LEVELS = 8;
  public static final int FEATURES = 4;

  /** The length of one sample's encoding, which concatenates every level's features. */
  public static final int WIDTH = LEVELS * FEATURES;

  /** A grid at full precision, backed by these tables. */
  public static HashGrid of(float[] cellSizes, float[][] tables) {
    return new HashGrid(
        cellSizes, Arrays.stream(tables).map(Values.Floats::new).toArray(Values[]::new));
  }

  /**
   * Whether a level contributes at this pixel footprint. Against aliasing, a level fades out as the
   * footprint grows from one cell to two.
   */
  public static boolean shows(float cellSize, float footprint) {
    return footprint < 2 * cellSize;
  }
}
