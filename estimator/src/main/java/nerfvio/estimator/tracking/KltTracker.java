package nerfvio.estimator.tracking;

import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.tracking.ImagePyramid.Level;
import nerfvio.estimator.tracking.KltResult.Status;

/**
 * Pyramidal Lucas-Kanade for a square window, invariant to gain and offset. One thread uses an
 * instance.
 *
 * <p>The image window I is modelled as a (T + G d) + b, for a template T with gradients G. With G
 * made orthogonal to T and to a constant, a and b drop out: d = (GᵀG)⁻¹ GᵀI / a.
 */
public final class KltTracker {
  private static final int MAX_STEPS = 20;
  private static final double FINE_STEP_PX = 0.01;
  private static final double COARSE_STEP_PX = 0.1;

  /**
   * The least variance of a window, in grey levels² a pixel. The same limit applies to the gradient
   * in its weakest direction.
   */
  private static final double MIN_VARIANCE = 0.01;

  /** Rounding to 8 bits leaves this variance in the residual of even a perfect match. */
  private static final double ROUNDING_VARIANCE = 1.0 / 6;

  private static final int ONES = 0;
  private static final int TEMPLATE = 1;
  private static final int GRADIENT_X = 2;
  private static final int GRADIENT_Y = 3;

  private final Simd simd = new Simd();
  private final int radiusPx;
  private final int side;
  private final int area;

  /** A window's rows are this long; the values beyond {@link #side} are kept at zero. */
  private final int rowLength;

  private final float[] surround;
  private final float[] window;
  private final float[][] basis;
  private final double[] dots = new double[4];

  private double templateEnergy;
  private double gxx;
  private double gxy;
  private double gyy;
  private double x;
  private double y;
  private double correlation;

  public KltTracker(int radiusPx) {
    if (radiusPx < 1 || radiusPx > ImagePyramid.PADDING_PX - 3) {
      throw new IllegalArgumentException("a window radius of " + radiusPx + " px");
    }
    this.radiusPx = radiusPx;
    side = 2 * radiusPx + 1;
    area = side * side;
    rowLength = Simd.roundUp(side);
    surround = new float[Simd.roundUp(side + 2) * (side + 3)];
    window = new float[rowLength * side];
    basis = new float[4][window.length];
    for (int i = 0; i < window.length; i++) {
      basis[ONES][i] = i % rowLength < side ? 1 : 0;
    }
  }

  /**
   * Finds the window around {@code fromPixel} again, starting at {@code guess} on {@code topLevel}.
   * On level 0, only the pixels within radius + 1 of a whole {@code fromPixel} count.
   */
  public KltResult track(
      ImagePyramid from, Vec2 fromPixel, ImagePyramid to, Vec2 guess, int topLevel) {
    if (!from.level(0).contains(fromPixel.x(), fromPixel.y(), radiusPx)) {
      return KltResult.failed(Status.OUTSIDE_IMAGE, guess);
    }
    x = guess.x();
    y = guess.y();
    for (int level = topLevel; level > 0; level--) {
      searchCoarsely(from.level(level), fromPixel, to.level(level), 1 << level);
    }
    Status status =
        setTemplate(from.level(0), fromPixel.x(), fromPixel.y())
            ? search(to.level(0), FINE_STEP_PX)
            : Status.NO_TEXTURE;
    if (status == Status.TRACKED && !to.level(0).contains(x, y, radiusPx)) {
      status = Status.OUTSIDE_IMAGE;
    }
    Vec2 pixel = new Vec2(x, y);
    return status == Status.TRACKED
        ? new KltResult(status, pixel, correlation, information())
        : KltResult.failed(status, pixel);
  }

  /**
   * Refines (x, y) on one coarse level. A failure leaves the guess unchanged for the finer levels.
   */
  private void searchCoarsely(Level from, Vec2 fromPixel, Level to, int factor) {
    double guessX = x;
    double guessY = y;
    x = shrink(x, factor);
    y = shrink(y, factor);
    boolean found =
        setTemplate(from, shrink(fromPixel.x(), factor), shrink(fromPixel.y(), factor))
            && search(to, COARSE_STEP_PX) == Status.TRACKED;
    x = found ? (x + 0.5) * factor - 0.5 : guessX;
    y = found ? (y + 0.5) * factor - 0.5 : guessY;
  }

  private static double shrink(double coordinate, int factor) {
    return (coordinate + 0.5) / factor - 0.5;
  }

  /** Fills in the basis, and returns whether the template's texture constrains both directions. */
  private boolean setTemplate(Level level, double centreX, double centreY) {
    int stride = Simd.roundUp(side + 2);
    Simd.sample(level, centreX - radiusPx - 1, centreY - radiusPx - 1, stride, side + 2, surround);
    float[] template = basis[TEMPLATE];
    for (int row = 0; row < side; row++) {
      System.arraycopy(surround, (row + 1) * stride + 1, template, row * rowLength, side);
    }
    Simd.weigh(template, simd.dot(template, basis[ONES]) / area, basis[ONES], template);
    templateEnergy = simd.dot(template, template);
    if (templateEnergy < MIN_VARIANCE * area) {
      return false;
    }
    Simd.difference(surround, stride, stride + 2, stride, rowLength, basis[GRADIENT_X]);
    Simd.difference(surround, stride, 2 * stride + 1, 1, rowLength, basis[GRADIENT_Y]);
    removeGainAndOffset(basis[GRADIENT_X]);
    removeGainAndOffset(basis[GRADIENT_Y]);
    simd.dotFour(basis[GRADIENT_X], basis, 0, dots);
    gxx = dots[GRADIENT_X];
    gxy = dots[GRADIENT_Y];
    gyy = simd.dot(basis[GRADIENT_Y], basis[GRADIENT_Y]);
    return CornerScore.smallerEigenvalue(gxx, gxy, gyy) > MIN_VARIANCE * area;
  }

  private void removeGainAndOffset(float[] gradient) {
    simd.dotFour(gradient, basis, 0, dots);
    Simd.weigh(gradient, (float) (dots[ONES] / area), basis[ONES], gradient);
    Simd.addScaled(gradient, (float) (-dots[TEMPLATE] / templateEnergy), basis[TEMPLATE]);
  }

  /** Moves (x, y) until a step is shorter than {@code finalStepPx}. */
  private Status search(Level level, double finalStepPx) {
    double startX = x;
    double startY = y;
    double lastX = 0;
    double lastY = 0;
    double damping = 1;
    for (int step = 0; step < MAX_STEPS; step++) {
      if (!level.contains(x, y, -1)) {
        return Status.OUTSIDE_IMAGE;
      }
      double gain = compare(level);
      if (gain == 0) {
        return Status.NO_TEXTURE;
      }
      double scale = -1 / (gain * (gxx * gyy - gxy * gxy));
      double dx = (gyy * dots[GRADIENT_X] - gxy * dots[GRADIENT_Y]) * scale;
      double dy = (gxx * dots[GRADIENT_Y] - gxy * dots[GRADIENT_X]) * scale;
      // Central differences understate sharp edges, and the steps then overshoot.
      damping *= dx * lastX + dy * lastY < 0 ? 0.7 : 1;
      lastX = dx * damping;
      lastY = dy * damping;
      x += lastX;
      y += lastY;
      if (Math.max(Math.abs(x - startX), Math.abs(y - startY)) > side) {
        break;
      } else if (lastX * lastX + lastY * lastY < finalStepPx * finalStepPx) {
        return Status.TRACKED;
      }
    }
    return Status.NOT_CONVERGED;
  }

  /** Projects the window at (x, y) onto the basis. Returns its gain, or 0 if it is blank. */
  private double compare(Level level) {
    Simd.sample(level, x - radiusPx, y - radiusPx, rowLength, side, window);
    // Taking off the middle value keeps the float sums from cancelling.
    Simd.weigh(window, window[radiusPx * rowLength + radiusPx], basis[ONES], window);
    simd.dotFour(window, basis, 0, dots);
    double energy = simd.dot(window, window) - dots[ONES] * dots[ONES] / area;
    if (energy < MIN_VARIANCE * area) {
      return 0;
    }
    correlation = Math.min(1, dots[TEMPLATE] / Math.sqrt(energy * templateEnergy));
    return Math.sqrt(energy / templateEnergy);
  }

  /** The position's information GᵀG / σ², where σ² is the residual's variance. */
  private Mat2 information() {
    double unexplained = templateEnergy * (1 - correlation * correlation) / (area - 4);
    double variance = Math.max(unexplained, ROUNDING_VARIANCE);
    return new Mat2(gxx / variance, gxy / variance, gxy / variance, gyy / variance);
  }
}
