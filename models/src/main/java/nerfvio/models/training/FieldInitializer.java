package nerfvio.models.training;

import static nerfvio.kernels.field.DistanceGrid.BRICK;
import static nerfvio.kernels.field.HashGrid.FEATURES;
import static nerfvio.kernels.field.HashGrid.LEVELS;

import java.util.Arrays;
import java.util.SplittableRandom;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.RadianceMlp;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.Surface;

/** Creates an untrained field, with each hash table sized to the surface that its level covers. */
final class FieldInitializer {
  /** More entries than the rays can train would only take memory. */
  private static final double RAYS_PER_ENTRY = 6;

  /** The limits of that budget for all levels. An entry takes four bytes once it is quantised. */
  private static final int MIN_BUDGET = 1 << 20;

  private static final int MAX_BUDGET = 3 << 20;

  private static final int MIN_ENTRIES = 1 << 10;

  private FieldInitializer() {}

  static RadianceField on(Surface surface, double finestCellM, double rays) {
    double budget = Math.max(MIN_BUDGET, Math.min(MAX_BUDGET, rays / RAYS_PER_ENTRY));
    double finest = finestCellM / surface.voxelM();
    float[] cellSizes = new float[LEVELS];
    int[] entries = new int[LEVELS];
    for (int level = 0; level < LEVELS; level++) {
      cellSizes[level] = (float) (BRICK * Math.pow(finest / BRICK, level / (LEVELS - 1.0)));
      double wanted = Math.min(budget, latticePoints(surface, cellSizes[level]));
      entries[level] = 2 * Integer.highestOneBit((int) Math.max(MIN_ENTRIES, wanted));
    }
    while (Arrays.stream(entries).sum() > budget) {
      int largest = 0;
      for (int level = 0; level < LEVELS; level++) {
        largest = entries[level] > entries[largest] ? level : largest;
      }
      entries[largest] /= 2;
    }
    float[][] tables =
        Arrays.stream(entries).mapToObj(n -> new float[n * FEATURES]).toArray(float[][]::new);
    return new RadianceField(surface, HashGrid.of(cellSizes, tables), randomMlp());
  }

  /**
   * Estimates how many lattice points of a level the surface touches: 1.5 layers of the lattice in
   * each brick where the level contributes.
   */
  private static double latticePoints(Surface surface, float cellSize) {
    int bricks = 0;
    for (float footprint : surface.grid().finestFootprints()) {
      bricks += HashGrid.shows(cellSize, footprint) ? 1 : 0;
    }
    return 1.5 * bricks * Math.pow(BRICK / cellSize, 2);
  }

  private static float[] randomMlp() {
    SplittableRandom random = new SplittableRandom(1);
    float[] parameters = new float[RadianceMlp.PARAMETERS];
    for (int i = 0; i < parameters.length; i++) {
      parameters[i] = (float) random.nextDouble(-0.25, 0.25);
    }
    parameters[RadianceMlp.OUTPUT_BIAS] = 0.5f;
    return parameters;
  }
}
