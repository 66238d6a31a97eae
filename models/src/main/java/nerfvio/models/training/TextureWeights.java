package nerfvio.models.training;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.field.Surface;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * How much training each cell of each keyframe needs, from 0 to 1. A blank wall is learned from a
 * few rays, so the weight follows the cell's contrast: its largest grey less its smallest.
 */
final class TextureWeights implements RaySampler.Weights {
  /** Contrast is measured on this pyramid level, whose noise is half of the camera's. */
  private static final int LEVEL = 1;

  private static final int CELL_PX = 16;

  /** Blank surfaces still need rays, for their depth and their mean grey. */
  private static final float MIN_WEIGHT = 0.1f;

  /** The contrast that earns the full weight. A dim survey's best tenth earns it with less. */
  private static final int FULL_CONTRAST = 32;

  private final int[] columns;
  private final float[][] weights;

  TextureWeights(List<TrainingKeyframe> keyframes) {
    columns = keyframes.stream().mapToInt(k -> cells(k.image().width())).toArray();
    int[][] contrasts =
        keyframes.parallelStream().map(TextureWeights::contrasts).toArray(int[][]::new);
    int[] sorted = Arrays.stream(contrasts).flatMapToInt(Arrays::stream).sorted().toArray();
    float full = Math.max(1, Math.min(FULL_CONTRAST, sorted[sorted.length * 9 / 10]));
    weights = new float[contrasts.length][];
    for (int keyframe = 0; keyframe < weights.length; keyframe++) {
      weights[keyframe] = new float[contrasts[keyframe].length];
      for (int cell = 0; cell < weights[keyframe].length; cell++) {
        float share = contrasts[keyframe][cell] / full;
        weights[keyframe][cell] = Math.max(MIN_WEIGHT, Math.min(1, share * share));
      }
    }
  }

  @Override
  public float at(int keyframe, int column, int row) {
    return weights[keyframe][row / CELL_PX * columns[keyframe] + column / CELL_PX];
  }

  /** Gives no weight to the cells whose measured depths all lie outside the surface's bricks. */
  void keepWithin(Surface surface, List<TrainingKeyframe> keyframes) {
    IntStream.range(0, weights.length)
        .parallel()
        .forEach(
            index -> {
              for (int cell = 0; cell < weights[index].length; cell++) {
                if (isOutside(
                    surface, keyframes.get(index), cell % columns[index], cell / columns[index])) {
                  weights[index][cell] = 0;
                }
              }
            });
  }

  /** The share of the cells that have any weight. */
  double drawnShare() {
    return all().filter(weight -> weight > 0).count() / (double) all().count();
  }

  /** The mean over the cells that have any weight. */
  double mean() {
    double sum = 0;
    long cells = 0;
    for (float[] ofKeyframe : weights) {
      for (float weight : ofKeyframe) {
        sum += weight;
        cells += weight > 0 ? 1 : 0;
      }
    }
    return sum / cells;
  }

  private DoubleStream all() {
    return Arrays.stream(weights)
        .flatMapToDouble(row -> IntStream.range(0, row.length).mapToDouble(i -> row[i]));
  }

  /** Tests the middle of each quarter of the cell. */
  private static boolean isOutside(
      Surface surface, TrainingKeyframe keyframe, int column, int row) {
    boolean isMeasured = false;
    for (int quarter = 0; quarter < 4; quarter++) {
      float u =
          Math.min(keyframe.image().width() - 1, (column + 0.25f + 0.5f * (quarter & 1)) * CELL_PX);
      float v =
          Math.min(keyframe.image().height() - 1, (row + 0.25f + 0.5f * (quarter >> 1)) * CELL_PX);
      Vec2 ray = new Vec2(keyframe.rays().get(u, v, 0), keyframe.rays().get(u, v, 1));
      Vec2 pixel = keyframe.range().camera().pixelOf(ray);
      float inverseDepth = keyframe.range().inverseDepthAt((float) pixel.x(), (float) pixel.y());
      if (inverseDepth > 0) {
        if (surface.hasBrickAt(keyframe.mapFromCamera().apply(ray.atDepth(1 / inverseDepth)))) {
          return false;
        }
        isMeasured = true;
      }
    }
    return isMeasured;
  }

  /** Each cell's contrast, which includes a pixel around it so that no edge falls between cells. */
  private static int[] contrasts(TrainingKeyframe keyframe) {
    GreyImage image = keyframe.pyramid().get(LEVEL);
    int side = CELL_PX >> LEVEL;
    int columns = cells(keyframe.image().width());
    int[] contrasts = new int[columns * cells(keyframe.image().height())];
    for (int cell = 0; cell < contrasts.length; cell++) {
      int left = cell % columns * side;
      int top = cell / columns * side;
      int smallest = 255;
      int largest = 0;
      for (int v = Math.max(0, top - 1); v < Math.min(image.height(), top + side + 1); v++) {
        for (int u = Math.max(0, left - 1); u < Math.min(image.width(), left + side + 1); u++) {
          smallest = Math.min(smallest, image.get(u, v));
          largest = Math.max(largest, image.get(u, v));
        }
      }
      contrasts[cell] = largest - smallest;
    }
    return contrasts;
  }

  private static int cells(int pixels) {
    return (pixels + CELL_PX - 1) / CELL_PX;
  }
}
