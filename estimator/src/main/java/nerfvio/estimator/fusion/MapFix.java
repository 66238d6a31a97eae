package nerfvio.estimator.fusion;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.chol.CholeskyDecompositionInner_DDRM;

/**
 * A camera's pose z in the map, measured against a render. The matches (NeRF-VIO, equations 23 and
 * 24) depend on these six degrees of freedom alone, so the pose and its covariance carry all their
 * information. Every estimator models a fix as
 *
 * <pre>
 * z = mapFromCamera ⊕ (L u + n),   L Lᵀ = repeating,   Cov n = noise
 * </pre>
 *
 * where u is the map's local error, which follows the {@link MapErrorProcess}.
 *
 * @param noise the covariance of the error that is new in each fix
 * @param repeating the covariance of the map's own error, which repeats from about the same
 *     viewpoint
 * @param survey the covariance of the map's place in the building at this pose. Estimators work
 *     relative to the map, and ignore it.
 * @param optics the camera model that the matcher assumed; empty if the fix does not depend on one
 */
public record MapFix(
    Se3 mapFromCamera,
    PoseCovariance noise,
    PoseCovariance repeating,
    PoseCovariance survey,
    Optional<Optics> optics) {
  /** A fix has been verified already, so its gate is this much wider than a corner's. */
  private static final double GATE_FACTOR = 2;

  /**
   * What a fix's sensitivity to the lens and the readout time is computed from. That sensitivity
   * depends on the scene.
   *
   * @param assumed the calibration with which the frame was matched
   * @param pointsInCamera the matched points
   * @param depthInformation what the frame's depth added to the fit, over one pixel's information
   */
  public record Optics(
      Calibration assumed, List<Vec3> pointsInCamera, Optional<DMatrixRMaj> depthInformation) {
    /** The optics of a fix by the image alone. */
    public Optics(Calibration assumed, List<Vec3> pointsInCamera) {
      this(assumed, pointsInCamera, Optional.empty());
    }
  }

  public MapFix(Se3 mapFromCamera, PoseCovariance noise, PoseCovariance repeating) {
    this(mapFromCamera, noise, repeating, PoseCovariance.ZERO, Optional.empty());
  }

  /**
   * Whether a fix with this χ² is fused, given the quantile that would gate an unverified
   * measurement.
   */
  public static boolean passesGate(double chiSquare, double quantile) {
    return chiSquare < GATE_FACTOR * quantile;
  }

  /**
   * L, the lower Cholesky factor of the repeating covariance; all NaN unless that is positive
   * definite.
   */
  public DMatrixRMaj repeatingRoot() {
    DMatrixRMaj lower = repeating.matrix().copy();
    if (!new CholeskyDecompositionInner_DDRM(true).decompose(lower)) {
      lower.fill(Double.NaN);
    }
    return lower;
  }

  public MapFix with(Optics matchedBy) {
    return new MapFix(mapFromCamera, noise, repeating, survey, Optional.of(matchedBy));
  }

  /** This fix with more error of both kinds that come from the map. */
  public MapFix plus(PoseCovariance moreRepeating, PoseCovariance moreSurvey) {
    return new MapFix(
        mapFromCamera, noise, repeating.plus(moreRepeating), survey.plus(moreSurvey), optics);
  }

  /** The covariance relative to the map. */
  public PoseCovariance covariance() {
    return noise.plus(repeating);
  }

  public UncertainPose whole() {
    return new UncertainPose(mapFromCamera, covariance());
  }
}
