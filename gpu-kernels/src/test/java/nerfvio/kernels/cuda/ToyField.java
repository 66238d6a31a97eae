package nerfvio.kernels.cuda;

import static nerfvio.kernels.field.DistanceGrid.BRICK;
import static nerfvio.kernels.field.DistanceGrid.ROW;
import static nerfvio.kernels.field.DistanceGrid.SLICE;
import static nerfvio.kernels.field.DistanceGrid.VOLUME;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.RadianceMlp;
import nerfvio.kernels.field.Values;

/**
 * Small balls above a floor, with a random texture. It has empty space, unknown voxels and so many
 * edges that some rays fill all of their samples.
 */
public record ToyField(int[] places, DistanceGrid grid, HashGrid features, float[] mlp) {
  private static final int X = 7;
  private static final int Y = 5;
  private static final int Z = 6;

  public static ToyField make() {
    Random random = new Random(4);
    int[] places = IntStream.range(0, X * Y * Z).filter(p -> p / X / Y >= 3 && p % X > 0).toArray();
    int[] cells = new int[X * Y * Z];
    Arrays.setAll(cells, p -> -Math.max(1, 3 - p / X / Y));
    float[] distances = new float[places.length * VOLUME];
    for (int brick = 0; brick < places.length; brick++) {
      int p = places[brick];
      cells[p] = brick;
      for (int i = 0; i < VOLUME; i++) {
        distances[brick * VOLUME + i] =
            distance(
                p % X * BRICK + i % ROW,
                p / X % Y * BRICK + i / ROW % ROW,
                p / X / Y * BRICK + i / SLICE);
      }
    }
    float[] cellSizes = new float[HashGrid.LEVELS];
    float[][] tables = new float[HashGrid.LEVELS][];
    for (int level = 0; level < HashGrid.LEVELS; level++) {
      cellSizes[level] = (float) (BRICK * Math.pow(0.55, level));
      tables[level] = uniform(random, HashGrid.FEATURES << (5 + level), -1, 1);
    }
    float[] mlp = uniform(random, RadianceMlp.PARAMETERS, -0.3, 0.3);
    mlp[RadianceMlp.OUTPUT_BIAS] = 0.5f;
    float[] footprints = uniform(random, places.length, 0.05, 0.5);
    DistanceGrid grid = new DistanceGrid(X, Y, Z, cells, new Values.Floats(distances), footprints);
    return new ToyField(places, grid, HashGrid.of(cellSizes, tables), mlp);
  }

  public static float[] uniform(Random random, int count, double low, double high) {
    float[] values = new float[count];
    for (int i = 0; i < count; i++) {
      values[i] = (float) random.nextDouble(low, high);
    }
    return values;
  }

  private static float distance(int x, int y, int z) {
    if (x > 44 && y < 12) {
      return Float.NaN;
    }
    double acrossBalls = Math.hypot(Math.IEEEremainder(x, 9), Math.IEEEremainder(y, 9));
    double ball = Math.hypot(acrossBalls, Math.IEEEremainder(z - 27, 4)) - 1.6;
    return (float) Math.min(ball, 44.3 - z - 0.03 * x);
  }
}
