package nerfvio.estimator.geometry;

import org.ejml.data.DMatrixRMaj;

/**
 * The covariance of a body's linear and angular velocity, along the body's own axes.
 *
 * @param cross E[δv δωᵀ]
 */
public record TwistCovariance(Mat3 linear, Mat3 cross, Mat3 angular) {
  /** Stands for a covariance that was not stated. */
  public static final TwistCovariance UNKNOWN = isotropic(100, 100);

  public static TwistCovariance isotropic(double sigmaMPerS, double sigmaRadPerS) {
    return of(PoseCovariance.isotropic(sigmaMPerS, sigmaRadPerS));
  }

  public static TwistCovariance of(DMatrixRMaj matrix) {
    return of(PoseCovariance.of(matrix));
  }

  /** Returns the covariance as a new 6×6 matrix. */
  public DMatrixRMaj matrix() {
    return blocks().matrix();
  }

  public TwistCovariance plus(TwistCovariance other) {
    return of(blocks().plus(other.blocks()));
  }

  /** The covariance for a frame that is rigidly attached to the body: v' = Rᵀ (v + ω × t). */
  public TwistCovariance forFrame(Se3 bodyFromOther) {
    return of(
        blocks().atLever(bodyFromOther.translation()).rotated(bodyFromOther.rotation().inverse()));
  }

  /** A twist's error transforms as a pose's does. */
  private PoseCovariance blocks() {
    return new PoseCovariance(linear, cross, angular);
  }

  private static TwistCovariance of(PoseCovariance blocks) {
    return new TwistCovariance(blocks.position(), blocks.cross(), blocks.orientation());
  }
}
