package nerfvio.estimator.tracking;

import java.util.function.Supplier;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;

/**
 * Tracks a corner from the previous frame by KLT, and then refines the position against the
 * corner's {@link ReferencePatch}.
 */
final class KltPointTracker implements PointTracker {
  /** The search starts on this pyramid level for a corner whose last motion is known. */
  private static final int NEAR_LEVEL = 1;

  private static final double MIN_CORRELATION = 0.7;

  /**
   * The reference patch may leave this much more of the variance unexplained than noise accounts
   * for.
   */
  private static final double MAX_MISFIT = 0.04;

  private static final double NOISE_ALLOWANCE = 1.5;
  private static final double MAX_CORRECTION_PX = 1;

  private final KltTracker klt;
  private final AffineAligner aligner;
  private final int radiusPx;
  private final ReferencePatch reference;

  private KltPointTracker(KltTracker klt, AffineAligner aligner, int radiusPx) {
    this.klt = klt;
    this.aligner = aligner;
    this.radiusPx = radiusPx;
    reference = aligner.newPatch();
  }

  /** Returns a supplier of point trackers that share their workspaces. */
  static Supplier<PointTracker> factory(int radiusPx) {
    KltTracker klt = new KltTracker(radiusPx);
    AffineAligner aligner = new AffineAligner(radiusPx);
    return () -> new KltPointTracker(klt, aligner, radiusPx);
  }

  @Override
  public void capture(ImagePyramid image, Vec2 pixel) {
    aligner.capture(image.level(0), pixel, reference);
  }

  @Override
  public boolean follow(
      ImagePyramid previous, ImagePyramid current, Vec2 guess, boolean isNear, Mat2 roll) {
    KltResult match = search(previous, current, guess, isNear);
    if (!isGood(match)) {
      return false;
    }
    reference.centre = match.pixel();
    reference.shape = roll.times(reference.shape);
    double misfit = aligner.align(reference, current.level(0));
    double noise = 1 - match.correlation() * match.correlation();
    return misfit < MAX_MISFIT + NOISE_ALLOWANCE * noise
        && reference.centre.minus(match.pixel()).norm() < MAX_CORRECTION_PX;
  }

  /** Searches near the guess and, if that fails, through the whole pyramid. */
  private KltResult search(
      ImagePyramid previous, ImagePyramid current, Vec2 guess, boolean isNear) {
    if (isNear) {
      KltResult near =
          klt.track(
              previous, reference.centre, current, guess, Math.min(NEAR_LEVEL, current.topLevel()));
      if (isGood(near) && near.pixel().minus(guess).norm() < radiusPx / 2.0) {
        return near;
      }
    }
    return klt.track(previous, reference.centre, current, guess, current.topLevel());
  }

  private static boolean isGood(KltResult match) {
    return match.isTracked() && match.correlation() > MIN_CORRELATION;
  }

  @Override
  public Vec2 centre() {
    return reference.centre;
  }

  @Override
  public Mat2 shape() {
    return reference.shape;
  }
}
