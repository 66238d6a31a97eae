package nerfvio.estimator.tracking;

import nerfvio.estimator.geometry.Vec2;

/**
 * Where one image shows a corner. A track keeps its id, and ids rise and are never reused.
 *
 * @param normalized the pixel, undistorted onto the plane z = 1
 * @param relativeSigma the pixel's expected error, as a multiple of an ordinary corner's
 */
public record TrackedCorner(long id, Vec2 pixel, Vec2 normalized, double relativeSigma) {
  public TrackedCorner(long id, Vec2 pixel, Vec2 normalized) {
    this(id, pixel, normalized, 1);
  }
}
