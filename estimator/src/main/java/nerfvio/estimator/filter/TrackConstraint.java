package nerfvio.estimator.filter;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Triangulation;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The linearised observations of one track (NeRF-VIO, equation 22), split by a QR decomposition of
 * H_f:
 *
 * <pre>
 * r = H_f f̃ + H_x x̃ + n,   H_f = [Q₁ Q₂] [R; 0]
 * Q₁ᵀ r = R f̃ + Q₁ᵀ H_x x̃ + Q₁ᵀ n      initializes the point
 * Q₂ᵀ r = Q₂ᵀ H_x x̃ + Q₂ᵀ n            constrains the clones and the calibration
 * </pre>
 *
 * The second line is the MSCKF's null-space projection.
 */
final class TrackConstraint {
  /**
   * A track has enough parallax once its inverse depth's σ is below this share of the scene's
   * inverse depth.
   */
  private static final double PARALLAX_SHARE = 0.4;

  private static final int MIN_CHI_SQUARE_OBSERVATIONS = 4;

  private final List<Observation> observations;
  private final CalibrationState calibration;
  private final AnchoredPoint point;
  private final boolean hasKnownDepth;

  /** Rows of [H_f H_x r]. */
  private final double[][] rows;

  /** The sum of the pixels' squared whitened residuals. */
  private double chiSquare;

  private TrackConstraint(
      List<Observation> observations,
      CalibrationState calibration,
      Vec3 inAnchor,
      boolean hasKnownDepth) {
    this.observations = observations;
    this.calibration = calibration;
    this.hasKnownDepth = hasKnownDepth;
    Clone anchor = observations.get(observations.size() - 1).view();
    point =
        AnchoredPoint.of(
            anchor, new Vec2(inAnchor.x(), inAnchor.y()), inAnchor.z(), calibration.value);
    int depths = (int) observations.stream().filter(Observation::hasDepth).count();
    int width = 3 + 6 * observations.size() + CalibrationState.CAMERA_SIZE + 1;
    rows = new double[2 * observations.size() + depths + (hasKnownDepth ? 0 : 1)][width];
  }

  /**
   * Triangulates and linearises a track, anchored in its last observation. The result is empty if
   * no static point explains the observations. A corner with neither depth nor parallax gets the
   * scene's depth as a prior, which constrains the position of a box that rests or rotates on the
   * spot.
   */
  static Optional<TrackConstraint> of(
      List<Observation> observations,
      CalibrationState calibration,
      FilterSettings settings,
      double sceneInverseDepthPerM) {
    Triangulation found = triangulate(observations, calibration.value, settings).orElse(null);
    if (found == null || found.inverseDepth().z() > SlamUpdater.MAX_INVERSE_DEPTH_PER_M) {
      return Optional.empty();
    }
    Vec3 point = found.inverseDepth();
    boolean hasKnownDepth = found.inverseDepthSigma() < PARALLAX_SHARE * sceneInverseDepthPerM;
    if (hasKnownDepth && point.z() < -3 * found.inverseDepthSigma()) {
      return Optional.empty();
    }
    double rho = hasKnownDepth ? Math.max(point.z(), 0) : sceneInverseDepthPerM;
    TrackConstraint constraint =
        new TrackConstraint(
            observations, calibration, new Vec3(point.x(), point.y(), rho), hasKnownDepth);
    return constraint.linearize(settings) ? Optional.of(constraint) : Optional.empty();
  }

  /** The newest depth reading, if there is one, is the prior on the inverse depth. */
  private static Optional<Triangulation> triangulate(
      List<Observation> observations, Calibration calibration, FilterSettings settings) {
    Observation anchor = observations.get(observations.size() - 1);
    Se3 worldFromAnchor = anchor.view().worldFromCamera(calibration);
    List<Triangulation.Bearing> rays = new ArrayList<>();
    Triangulation.Prior prior = Triangulation.Prior.WEAK;
    for (Observation observation : observations) {
      Se3 cameraFromAnchor =
          observation.worldFromCamera(calibration).inverse().times(worldFromAnchor);
      Vec2 ray = observation.corner().normalized();
      rays.add(new Triangulation.Bearing(cameraFromAnchor, ray));
      if (observation.hasDepth()) {
        double depthM = 1 / calibration.depthWarp().corrected(observation.readingPerM(), ray);
        double inAnchorM = cameraFromAnchor.inverse().apply(ray.atDepth(depthM)).z();
        prior = new Triangulation.Prior(1 / inAnchorM, settings.depthSigmaPerM());
      }
    }
    double noise = settings.pixelSigma() / calibration.camera().fx();
    return Triangulation.of(rays, anchor.corner().normalized(), noise, prior);
  }

  private boolean linearize(FilterSettings settings) {
    int calibrationColumn = 3 + 6 * observations.size();
    int last = rows[0].length - 1;
    int next = 0;
    for (int i = 0; i < observations.size(); i++) {
      Observation observation = observations.get(i);
      PointProjection expected = observation.expect(point, calibration.value);
      if (!expected.isInFront()) {
        return false;
      }
      PointProjection.Columns columns =
          new PointProjection.Columns(0, calibrationColumn - 6, 3 + 6 * i, calibrationColumn);
      expected.writePixelRows(
          observation.corner().pixel(), settings.pixelSigma(), rows[next], rows[next + 1], columns);
      chiSquare += Math.pow(rows[next][last], 2) + Math.pow(rows[next + 1][last], 2);
      next += 2;
      if (observation.hasDepth()) {
        expected.writeDepthRow(observation, settings.depthSigmaPerM(), rows[next++], columns);
      }
    }
    if (!hasKnownDepth) {
      // This row is the prior on the inverse depth, whose σ equals the guessed value.
      rows[next][2] = 1 / point.point().z();
    }
    Householder.triangularize(rows, 3);
    return true;
  }

  /**
   * The pixels' reduced χ², rᵀ r / (2n − 3). It is empty for a short track and for one whose depth
   * is only a prior.
   */
  OptionalDouble chiSquare() {
    return hasKnownDepth && observations.size() >= MIN_CHI_SQUARE_OBSERVATIONS
        ? OptionalDouble.of(chiSquare / (2 * observations.size() - 3))
        : OptionalDouble.empty();
  }

  void weigh(double weight) {
    for (double[] row : rows) {
      Arrays.setAll(row, i -> weight * row[i]);
    }
  }

  /** Whether parallax or the depth camera gives the corner's distance. */
  boolean hasKnownDepth() {
    return hasKnownDepth;
  }

  /** The rows of the null-space projection, which do not involve the point. */
  Measurement nullSpaceProjection() {
    return Measurement.ofRows(variables(), Arrays.copyOfRange(rows, 3, rows.length));
  }

  /**
   * Delayed initialization of a landmark. From r = R f̃ + H x̃ + n, f̂ += R⁻¹ r, with the error
   * −R⁻¹ (H x̃ + n).
   */
  SlamLandmark addLandmarkTo(State state) {
    DMatrixRMaj upper = CommonOps_DDRM.extract(new DMatrixRMaj(Arrays.copyOf(rows, 3)), 0, 3, 0, 3);
    DMatrixRMaj inverse = Matrices.solve(upper, CommonOps_DDRM.identity(3));
    Measurement initializing = Measurement.ofRows(variables(), Arrays.copyOf(rows, 3));
    Vec2 pixel = calibration.value.camera().pixelOf(new Vec2(point.point().x(), point.point().y()));
    SlamLandmark landmark =
        new SlamLandmark(
            point.anchor(), new Vec3(pixel.x(), pixel.y(), point.point().z()), calibration);
    landmark.correct(Matrices.product(inverse, new DMatrixRMaj(initializing.residual())).data, 0);
    DMatrixRMaj byState =
        Matrices.scaled(-1, Matrices.product(inverse, initializing.jacobian().matrix()));
    state.add(
        landmark,
        new Jacobian(variables(), byState),
        CommonOps_DDRM.multTransB(inverse, inverse, null));
    return landmark;
  }

  private List<StateVariable> variables() {
    return Stream.concat(
            observations.stream().map(Observation::view), Stream.of(calibration.camera))
        .toList();
  }
}
