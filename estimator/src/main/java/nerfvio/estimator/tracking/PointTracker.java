package nerfvio.estimator.tracking;

import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;

/**
 * Finds one corner again in each frame. When the track ends, the instance is reused for another
 * corner.
 */
public interface PointTracker {
  /** Starts a track on the corner at a whole pixel. */
  void capture(ImagePyramid image, Vec2 pixel);

  /**
   * Searches the current frame, and returns whether the corner was found.
   *
   * @param isNear whether the guess is likely to be right to a few pixels
   * @param roll the image's rotation since the previous frame
   */
  boolean follow(
      ImagePyramid previous, ImagePyramid current, Vec2 guess, boolean isNear, Mat2 roll);

  /** The corner's position. The reference patch's point u is seen at centre + shape · u. */
  Vec2 centre();

  Mat2 shape();

  /** The position's expected error, as a multiple of an ordinary corner's. */
  default double relativeSigma() {
    return 1;
  }
}
