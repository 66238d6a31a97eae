package nerfvio.estimator.slam;

import java.util.Arrays;
import java.util.Optional;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * A keyframe's corners in ascending order of id. They are packed into arrays because they are most
 * of a survey's memory.
 */
final class KeyframeObservations {
  /** Two frames with fewer corners in common do not count as connected. */
  static final int MIN_SHARED = 10;

  private final long[] ids;
  private final float[] pixels;
  private final float[] depthsM;

  /**
   * @param depthSigmaPerM the noise of a pixel's inverse depth
   */
  KeyframeObservations(CornerSet corners, Optional<DepthImage> depth, double depthSigmaPerM) {
    ids = new long[corners.size()];
    pixels = new float[2 * ids.length];
    depthsM = new float[ids.length];
    for (int i = 0; i < ids.length; i++) {
      TrackedCorner corner = corners.list().get(i);
      ids[i] = corner.id();
      pixels[2 * i] = (float) corner.pixel().x();
      pixels[2 * i + 1] = (float) corner.pixel().y();
      double inverseDepth =
          depth
              .map(image -> image.flatInverseDepthPerM(corner.pixel(), depthSigmaPerM))
              .orElse(0.0);
      depthsM[i] = inverseDepth > 0 ? (float) (1 / inverseDepth) : 0;
    }
  }

  int size() {
    return ids.length;
  }

  long id(int index) {
    return ids[index];
  }

  /** Returns a track's index, or a negative number if this keyframe does not observe the track. */
  int indexOf(long id) {
    return Arrays.binarySearch(ids, id);
  }

  Vec2 pixel(int index) {
    return new Vec2(pixels[2 * index], pixels[2 * index + 1]);
  }

  /** Returns the measured z-depth, or 0 if there is none. */
  double depthM(int index) {
    return depthsM[index];
  }

  int sharedWith(KeyframeObservations other) {
    return (int) Arrays.stream(ids).filter(id -> other.indexOf(id) >= 0).count();
  }
}
