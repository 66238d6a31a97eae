package nerfvio.estimator.geometry;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.MatrixFeatures_DDRM;

/**
 * The covariance of a pose's error as {@link Se3#perturbed} defines it: position, then rotation
 * about the parent frame's fixed axes.
 *
 * @param cross E[δp δθᵀ]
 */
public record PoseCovariance(Mat3 position, Mat3 cross, Mat3 orientation) {
  public static final PoseCovariance ZERO = isotropic(0, 0);

  public static PoseCovariance isotropic(double sigmaM, double sigmaRad) {
    return new PoseCovariance(
        Mat3.diagonal(sigmaM * sigmaM), Mat3.ZERO, Mat3.diagonal(sigmaRad * sigmaRad));
  }

  /** e eᵀ: the covariance of an error (δp, δθ) that is expected, but not corrected. */
  public static PoseCovariance along(double[] error) {
    Vec3 deltaP = Vec3.of(error, 0);
    Vec3 deltaTheta = Vec3.of(error, 3);
    return new PoseCovariance(
        Mat3.outer(deltaP, deltaP),
        Mat3.outer(deltaP, deltaTheta),
        Mat3.outer(deltaTheta, deltaTheta));
  }

  public static PoseCovariance of(DMatrixRMaj matrix) {
    return new PoseCovariance(
        Mat3.ofBlock(matrix, 0, 0), Mat3.ofBlock(matrix, 0, 3), Mat3.ofBlock(matrix, 3, 3));
  }

  /** Returns the covariance as a new 6×6 matrix. */
  public DMatrixRMaj matrix() {
    DMatrixRMaj matrix = new DMatrixRMaj(6, 6);
    position.copyInto(matrix, 0, 0);
    cross.copyInto(matrix, 0, 3);
    cross.transposed().copyInto(matrix, 3, 0);
    orientation.copyInto(matrix, 3, 3);
    return matrix;
  }

  public PoseCovariance plus(PoseCovariance other) {
    return new PoseCovariance(
        position.plus(other.position),
        cross.plus(other.cross),
        orientation.plus(other.orientation));
  }

  public PoseCovariance times(double factor) {
    return new PoseCovariance(
        position.times(factor), cross.times(factor), orientation.times(factor));
  }

  /** Expresses the covariance in another parent frame: each block P becomes R P Rᵀ. */
  public PoseCovariance rotated(So3 newFromOld) {
    Mat3 r = newFromOld.matrix();
    Mat3 rt = r.transposed();
    return new PoseCovariance(
        r.times(position).times(rt), r.times(cross).times(rt), r.times(orientation).times(rt));
  }

  /**
   * Returns the covariance of a frame that is rigidly attached to this one. The lever arm {@code
   * leverM} is expressed in the parent frame.
   */
  public PoseCovariance atLever(Vec3 leverM) {
    // δp' = δp + A δθ, with A = −[lever]×
    Mat3 a = Mat3.skew(leverM.negated());
    Mat3 movedCross = cross.plus(a.times(orientation));
    Mat3 movedPosition =
        position.plus(a.times(cross.transposed())).plus(movedCross.times(a.transposed()));
    return new PoseCovariance(movedPosition, movedCross, orientation);
  }

  /** Whether no direction has a negative variance, beyond rounding. */
  public boolean isPositiveSemidefinite() {
    double slack = 1e-5 * Math.sqrt(position.trace() + orientation.trace()) + 1e-12;
    DMatrixRMaj widened = plus(isotropic(slack, slack)).matrix();
    return Double.isFinite(slack) && MatrixFeatures_DDRM.isPositiveDefinite(widened);
  }

  /** The expected root-mean-square distance from the true position. */
  public double positionRmsM() {
    return Math.sqrt(position.trace());
  }

  /** The expected root-mean-square angle from the true orientation. */
  public double orientationRmsRad() {
    return Math.sqrt(orientation.trace());
  }
}
