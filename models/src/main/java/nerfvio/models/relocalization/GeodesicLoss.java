package nerfvio.models.relocalization;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/**
 * The left-invariant distance between two poses (NeRF-VIO, equations 16 and 17). With (v, ω) =
 * log(truth⁻¹ · guess):
 *
 * <pre>d² = 2 ωᵀω + 2 ωᵀ[a]× v + vᵀv</pre>
 *
 * @param byTranslation ∂d² / ∂translation of the guess, along the parent frame's axes
 * @param byRotation ∂d² / ∂rotation of the guess, about its own axes
 */
record GeodesicLoss(double squaredDistance, Vec3 byTranslation, Vec3 byRotation) {
  /**
   * The metric's vector a. It points ahead of the camera, so an error costs less when it keeps the
   * same things in view.
   */
  static final Vec3 A = new Vec3(0, 0, 0.5);

  static GeodesicLoss between(Se3 truth, Se3 guess) {
    Se3 error = truth.inverse().times(guess);
    Vec3 omega = error.rotation().log();
    Mat3 inverseJacobian = So3.inverseLeftJacobian(omega);
    Vec3 v = inverseJacobian.times(error.translation());
    Vec3 byV = v.plus(omega.cross(A)).times(2);
    Vec3 byOmega =
        omega.times(4).plus(A.cross(v).times(2)).plus(throughV(omega, error.translation(), byV));
    return new GeodesicLoss(
        2 * omega.dot(omega) + 2 * omega.dot(A.cross(v)) + v.dot(v),
        truth.rotation().apply(inverseJacobian.transposedTimes(byV)),
        // dω = J_right⁻¹ dθ, and the right Jacobian is the left one's transpose.
        inverseJacobian.times(byOmega));
  }

  /** ∂(gᵀv) / ∂ω, where v = t − ω × t / 2 + b ω × (ω × t) and b = 1/θ² − cot(θ/2) / 2θ. */
  private static Vec3 throughV(Vec3 omega, Vec3 t, Vec3 g) {
    double angle = omega.norm();
    double square = angle * angle;
    double cot = 1 / Math.tan(angle / 2);
    boolean small = angle < 0.01;
    double b = small ? 1.0 / 12 : (1 - angle * cot / 2) / square;
    double slopeOverAngle =
        small ? 1.0 / 360 : ((1 + cot * cot) / 4 + cot / (2 * angle) - 2 / square) / square;
    Vec3 doubleCross =
        g.times(omega.dot(t)).plus(t.times(omega.dot(g))).minus(omega.times(2 * g.dot(t)));
    return g.cross(t)
        .times(0.5)
        .plus(doubleCross.times(b))
        .plus(omega.times(slopeOverAngle * g.dot(omega.cross(omega.cross(t)))));
  }
}
