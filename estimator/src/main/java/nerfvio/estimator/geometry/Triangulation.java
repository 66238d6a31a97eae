package nerfvio.estimator.geometry;

import java.util.List;
import java.util.Optional;

/**
 * A point found from several views, in inverse depth, so that far points and small baselines stay
 * well defined.
 *
 * @param inverseDepth (x/z, y/z, 1/z) in the anchor camera; 1/z may come out zero or negative
 * @param inverseDepthSigma the standard deviation of 1/z, in 1/m
 */
public record Triangulation(Vec3 inverseDepth, double inverseDepthSigma) {
  /** A weak prior on 1/z, which decides only where there is no baseline. */
  public static final double PRIOR_PER_M = 0.3;

  static final double PRIOR_SIGMA_PER_M = 1;

  private static final int MAX_ITERATIONS = 8;

  /** What is known of 1/z beforehand. */
  public record Prior(double perM, double sigmaPerM) {
    public static final Prior WEAK = new Prior(PRIOR_PER_M, PRIOR_SIGMA_PER_M);
  }

  /** Where a camera saw the point, on its normalised image plane. */
  public record Bearing(Se3 cameraFromAnchor, Vec2 normalized) {}

  /**
   * Minimises the reprojection error by Gauss-Newton. Empty when the point falls behind a view.
   *
   * @param anchorRay about where the anchor camera sees the point
   * @param noise a sighting's standard deviation on the normalised plane
   */
  public static Optional<Triangulation> of(List<Bearing> sightings, Vec2 anchorRay, double noise) {
    return of(sightings, anchorRay, noise, Prior.WEAK);
  }

  /** The same for a point whose distance was measured. */
  public static Optional<Triangulation> of(
      List<Bearing> sightings, Vec2 anchorRay, double noise, Prior prior) {
    double priorWeight = Math.pow(noise / prior.sigmaPerM, 2);
    Vec3 point = new Vec3(anchorRay.x(), anchorRay.y(), prior.perM);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      Mat3 hessian = Mat3.outer(Vec3.Z, Vec3.Z).times(priorWeight);
      Vec3 gradient = Vec3.Z.times(priorWeight * (prior.perM - point.z()));
      for (Bearing sighting : sightings) {
        // The point in this camera, times 1/z: [r₁ r₂ t] (x/z, y/z, 1/z) + r₃
        Mat3 r = sighting.cameraFromAnchor().rotation().matrix();
        Mat3 slope =
            Mat3.ofColumns(r.column(0), r.column(1), sighting.cameraFromAnchor().translation());
        Vec3 scaled = slope.times(point).plus(r.column(2));
        if (!(scaled.z() > 1e-3)) {
          return Optional.empty();
        }
        Vec2 predicted = scaled.onImagePlane();
        Vec2 error = sighting.normalized().minus(predicted);
        Vec3 dx = slope.row(0).minus(slope.row(2).times(predicted.x())).times(1 / scaled.z());
        Vec3 dy = slope.row(1).minus(slope.row(2).times(predicted.y())).times(1 / scaled.z());
        hessian = hessian.plus(Mat3.outer(dx, dx)).plus(Mat3.outer(dy, dy));
        gradient = gradient.plus(dx.times(error.x())).plus(dy.times(error.y()));
      }
      Vec3 step = hessian.solve(gradient);
      point = point.plus(step);
      if (step.dot(gradient) < 1e-4 * noise * noise) {
        return Optional.of(new Triangulation(point, noise * Math.sqrt(hessian.solve(Vec3.Z).z())));
      }
    }
    return Optional.empty();
  }

  /** The point in the anchor camera. Meaningful only where 1/z is clearly positive. */
  public Vec3 pointInAnchor() {
    return inverseDepth.fromInverseDepth();
  }
}
