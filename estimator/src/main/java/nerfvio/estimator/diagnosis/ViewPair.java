package nerfvio.estimator.diagnosis;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * The corners that two frames share, and the motion between them.
 *
 * @param earlierFromLater its translation is only a direction
 */
record ViewPair(List<LensRay> earlier, List<LensRay> later, Se3 earlierFromLater) {
  /** The motion's degrees of freedom: three of rotation, and two for the direction of travel. */
  static final int MOTION_SIZE = 5;

  private static final int MIN_CORNERS = 40;
  private static final int MAX_CORNERS = 80;

  /**
   * Keeps the error finite for a ray at the epipole. The term scales with the lens's magnification,
   * or else a lens that collapses all rays into one would fit best.
   */
  private static final double EPIPOLE = 1e-4;

  /** Returns empty if the frames share too few corners. */
  static Optional<ViewPair> of(Camera camera, CornerSet before, CornerSet after) {
    List<LensRay> earlier = new ArrayList<>();
    List<LensRay> later = new ArrayList<>();
    for (TrackedCorner corner : after.list()) {
      TrackedCorner old = before.find(corner.id());
      if (old != null && earlier.size() < MAX_CORNERS) {
        LensRay first = LensRay.of(camera, old.pixel());
        LensRay second = LensRay.of(camera, corner.pixel());
        if (first.isUsable() && second.isUsable()) {
          earlier.add(first);
          later.add(second);
        }
      }
    }
    return earlier.size() < MIN_CORNERS
        ? Optional.empty()
        : Optional.of(new ViewPair(earlier, later, Se3.IDENTITY).searched(Vec3.ZERO));
  }

  /** Returns this pair with the motion from a global search under the given lens correction. */
  ViewPair searched(Vec3 correction) {
    return new ViewPair(
        earlier, later, VisualRotation.motion(rays(earlier, correction), rays(later, correction)));
  }

  Stream<LensRay> allRays() {
    return Stream.concat(earlier.stream(), later.stream());
  }

  /**
   * Returns this pair with its motion updated by the first {@link #MOTION_SIZE} elements of a step.
   */
  ViewPair moved(double[] step) {
    Vec3 travel = earlierFromLater.translation();
    Vec3 aside = So3.between(Vec3.Z, travel).apply(new Vec3(step[3], step[4], 0));
    So3 earlierFromLaterRotation = So3.exp(Vec3.of(step, 0)).times(earlierFromLater.rotation());
    return new ViewPair(
        earlier, later, new Se3(earlierFromLaterRotation, travel.plus(aside).normalized()));
  }

  /**
   * Returns each corner's Sampson distance, in focal lengths. With the rays a (earlier) and b
   * (later), and the gradient taken with respect to both pixels:
   *
   * <pre>
   * c = a · (R b × t)      e = c / √(|∇c|² + ε)
   * </pre>
   */
  double[] errors(Vec3 correction) {
    Vec3 travel = earlierFromLater.translation();
    So3 earlierFromLaterRotation = earlierFromLater.rotation();
    So3 laterFromEarlier = earlierFromLaterRotation.inverse();
    return IntStream.range(0, earlier.size())
        .mapToDouble(
            i -> {
              LensRay.Corrected a = earlier.get(i).corrected(correction);
              LensRay.Corrected b = later.get(i).corrected(correction);
              Vec3 byA = earlierFromLaterRotation.apply(b.ray()).cross(travel);
              Vec3 byB = laterFromEarlier.apply(travel.cross(a.ray()));
              double floor = EPIPOLE * a.byArc().dot(a.byArc());
              return byA.dot(a.ray())
                  / Math.sqrt(a.squaredSlopeAlong(byA) + b.squaredSlopeAlong(byB) + floor);
            })
        .toArray();
  }

  private static List<Vec3> rays(List<LensRay> stated, Vec3 correction) {
    return stated.stream().map(ray -> ray.corrected(correction).ray()).toList();
  }
}
