package nerfvio.models.training;

import java.util.Arrays;
import java.util.List;
import nerfvio.estimator.sensor.GreyImage;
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

  double mean() {
    double sum = 0;
    long cells = 0;
    for (float[] ofKeyframe : weights) {
      for (float weight : ofKeyframe) {
        sum += weight;
      }
      cells += ofKeyframe.length;
    }
    return sum / cells;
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
