package nerfvio.estimator.tracking;

import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;

/** Finds one corner again in each frame. It is then reused for another. */
public interface PointTracker {
  /** Starts on the corner at a whole pixel. */
  void capture(ImagePyramid image, Vec2 pixel);

  /**
   * Returns whether the corner was found.
   *
   * @param isNear whether the guess is likely to be right to a few pixels
   * @param roll how the image has turned since the previous frame
   */
  boolean follow(
      ImagePyramid previous, ImagePyramid current, Vec2 guess, boolean isNear, Mat2 roll);

  /** The first view's point u is seen at centre + shape · u. */
  Vec2 centre();

  Mat2 shape();

  /** As in {@link TrackedCorner}. */
  default double doubt() {
    return 1;
  }
}
