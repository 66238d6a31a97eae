package nerfvio.methods.adaptive.network;

import nerfvio.methods.adaptive.Patch;

/**
 * The photometric loss (Adaptive VIO, equations 13 and 14), at the predicted shift δ:
 *
 * <pre>
 * loss = log(ε + mean (first(x + δ) − seen(x))²)
 * </pre>
 *
 * Both patches are read through a cubic B-spline, which smooths their noise alike at any δ.
 */
final class PhotometricLoss implements FlowLoss {
  private static final int MAX_SHIFT_PX = 2;
  private static final int MARGIN_PX = MAX_SHIFT_PX + 2;
  private static final int SIDE = Patch.SIDE - 2 * MARGIN_PX;
  private static final double FLOOR = 0.01;

  private final Patch first;
  private final Patch seen;

  PhotometricLoss(Patch first, Patch seen) {
    this.first = first;
    this.seen = seen;
  }

  @Override
  public double evaluate(double[] outputs, double[] byOutputs) {
    Taps x = new Taps(outputs[0]);
    Taps y = new Taps(outputs[1]);
    Taps none = new Taps(0);
    double[] wanted = filter(seen, 0, none.weights, 0, none.weights);
    double[] shifted = filter(first, x.whole, x.weights, y.whole, y.weights);
    double[] byX = filter(first, x.whole, x.slopes, y.whole, y.weights);
    double[] byY = filter(first, x.whole, x.weights, y.whole, y.slopes);
    double sum = FLOOR * wanted.length;
    double slopeX = 0;
    double slopeY = 0;
    for (int i = 0; i < wanted.length; i++) {
      double error = shifted[i] - wanted[i];
      sum += error * error;
      slopeX += 2 * error * byX[i];
      slopeY += 2 * error * byY[i];
    }
    byOutputs[0] += slopeX / sum;
    byOutputs[1] += slopeY / sum;
    return Math.log(sum / wanted.length);
  }

  /**
   * Filters the patch's middle with a separable kernel of four taps, which starts one pixel early.
   */
  private static double[] filter(
      Patch patch, int right, double[] across, int down, double[] along) {
    double[] out = new double[SIDE * SIDE];
    for (int row = 0; row < SIDE + 3; row++) {
      int start = (MARGIN_PX + down + row - 1) * Patch.SIDE + MARGIN_PX + right - 1;
      for (int column = 0; column < SIDE; column++) {
        double value = 0;
        for (int tap = 0; tap < 4; tap++) {
          value += across[tap] * patch.values()[start + column + tap];
        }
        for (int tap = Math.max(0, row - SIDE + 1); tap <= Math.min(3, row); tap++) {
          out[(row - tap) * SIDE + column] += along[tap] * value;
        }
      }
    }
    return out;
  }

  /** The spline along one axis. A shift that would leave the patch is clamped, and has no slope. */
  private static final class Taps {
    final int whole;
    final double[] weights;
    final double[] slopes;

    Taps(double shiftPx) {
      double clamped = Math.max(-MAX_SHIFT_PX, Math.min(MAX_SHIFT_PX, shiftPx));
      whole = (int) Math.floor(clamped);
      double t = clamped - whole;
      double s = 1 - t;
      weights =
          new double[] {
            s * s * s / 6,
            2.0 / 3 - t * t * (1 - t / 2),
            2.0 / 3 - s * s * (1 - s / 2),
            t * t * t / 6
          };
      slopes =
          Math.abs(shiftPx) > MAX_SHIFT_PX
              ? new double[4]
              : new double[] {-s * s / 2, t * (1.5 * t - 2), s * (2 - 1.5 * s), t * t / 2};
    }
  }
}
