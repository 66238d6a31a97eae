package nerfvio.methods.adaptive;

import java.util.Optional;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.tracking.ImagePyramid;

/** A square of an image, row by row, with a mean of 0 and a variance of nearly 1. */
public record Patch(float[] values) {
  public static final int SIDE = 18;
  public static final int AREA = SIDE * SIDE;

  /**
   * This variance, in grey levels², keeps the normalisation from amplifying a blank patch's noise.
   */
  private static final double MIN_VARIANCE = 4;

  /**
   * Cuts the patch whose point u lies at centre + 2^level · shape · u of the whole image. The
   * result is empty if the patch hangs far over the edge.
   */
  public static Optional<Patch> cut(ImagePyramid image, int level, Vec2 centre, Mat2 shape) {
    float[] grey = new float[AREA];
    // The repeated edge does not move with the scene, which only a coarse search tolerates.
    double marginPx = level == 0 ? -1 : -SIDE / 2.0;
    return image.sample(level, centre, shape, SIDE, marginPx, grey)
        ? Optional.of(ofGrey(grey))
        : Optional.empty();
  }

  /** Normalises the grey levels in place, and keeps the array. */
  public static Patch ofGrey(float[] grey) {
    double sum = 0;
    double squares = 0;
    for (double value : grey) {
      sum += value;
      squares += value * value;
    }
    double mean = sum / AREA;
    float scale = (float) (1 / Math.sqrt(squares / AREA - mean * mean + MIN_VARIANCE));
    for (int i = 0; i < AREA; i++) {
      grey[i] = (grey[i] - (float) mean) * scale;
    }
    return new Patch(grey);
  }
}
