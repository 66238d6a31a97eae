package nerfvio.estimator.geometry;

import java.util.List;
import java.util.Optional;

/**
 * A point triangulated from several views. It is held in inverse depth, so that far points and
 * small baselines stay well defined.
 *
 * @param inverseDepth (x/z, y/z, 1/z) in the anchor camera; 1/z may come out zero or negative
 * @param inverseDepthSigma the standard deviation of 1/z, in 1/m
 */
public record Triangulation(Vec3 inverseDepth, double inverseDepthSigma) {
  /** The mean of a weak prior on 1/z, which matters only where there is no baseline. */
  public static final double PRIOR_PER_M = 0.3;

  static final double PRIOR_SIGMA_PER_M = 1;

  private static final int MAX_ITERATIONS = 8;

  /** A Gaussian prior on 1/z. */
  public record Prior(double perM, double sigmaPerM) {
    public static final Prior WEAK = new Prior(PRIOR_PER_M, PRIOR_SIGMA_PER_M);
  }

  /** One observation of the point, on the normalised image plane of the camera that made it. */
  public record Bearing(Se3 cameraFromAnchor, Vec2 normalized) {}

  /**
   * Minimises the reprojection error over (α, β, ρ) = (x/z, y/z, 1/z) by Gauss-Newton. Returns
   * empty if the point falls behind a camera, or if the iteration does not converge. With (Rᵢ, tᵢ)
   * = cameraFromAnchor, and Π the projection of NeRF-VIO's equation 20:
   *
   * <pre>
   * cost = Σ |zᵢ − Π(Rᵢ (α, β, 1) + ρ tᵢ)|² / noise² + (ρ − ρ_prior)² / σ_prior²
   * </pre>
   *
   * @param anchorRay the initial guess of (α, β)
   * @param noise an observation's standard deviation on the normalised plane
   */
  public static Optional<Triangulation> of(List<Bearing> bearings, Vec2 anchorRay, double noise) {
    return of(bearings, anchorRay, noise, Prior.WEAK);
  }

  /** Triangulates with a given prior, for a point whose distance was measured. */
  public static Optional<Triangulation> of(
      List<Bearing> bearings, Vec2 anchorRay, double noise, Prior prior) {
    double priorWeight = Math.pow(noise / prior.sigmaPerM, 2);
    Vec3 point = new Vec3(anchorRay.x(), anchorRay.y(), prior.perM);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      Mat3 hessian = Mat3.outer(Vec3.Z, Vec3.Z).times(priorWeight);
      Vec3 gradient = Vec3.Z.times(priorWeight * (prior.perM - point.z()));
      for (Bearing bearing : bearings) {
        // The point in this camera, times 1/z: [r₁ r₂ t] (x/z, y/z, 1/z) + r₃
        Mat3 r = bearing.cameraFromAnchor().rotation().matrix();
        Mat3 scaledByPoint =
            Mat3.ofColumns(r.column(0), r.column(1), bearing.cameraFromAnchor().translation());
        Vec3 scaled = scaledByPoint.times(point).plus(r.column(2));
        if (!(scaled.z() > 1e-3)) {
          return Optional.empty();
        }
        Vec2 predicted = scaled.onImagePlane();
        Vec2 error = bearing.normalized().minus(predicted);
        Vec3 dx =
            scaledByPoint
                .row(0)
                .minus(scaledByPoint.row(2).times(predicted.x()))
                .times(1 / scaled.z());
        Vec3 dy =
            scaledByPoint
                .row(1)
                .minus(scaledByPoint.row(2).times(predicted.y()))
                .times(1 / scaled.z());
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

  /**
   * Returns the point in the anchor camera, which is meaningful only if 1/z is clearly positive.
   */
  public Vec3 pointInAnchor() {
    return inverseDepth.fromInverseDepth();
  }
}
