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
 * What one corner's sightings say (equation 22), split by the left null space of H_f: three rows
 * place the point, and the rest constrain the poses and the calibration alone.
 */
final class TrackConstraint {
  /** Parallax counts once it gives the inverse depth to this share of the scene's. */
  private static final double PARALLAX_SHARE = 0.4;

  private static final int MIN_JUDGED_SIGHTINGS = 4;

  private final List<Observation> sightings;
  private final CalibrationState calibration;
  private final AnchoredPoint point;
  private final boolean isPlaced;

  /** Rows of [H_f H_x r]. */
  private final double[][] rows;

  /** The sum of the pixels' squared whitened residuals. */
  private double misfit;

  private TrackConstraint(
      List<Observation> sightings, CalibrationState calibration, Vec3 inAnchor, boolean isPlaced) {
    this.sightings = sightings;
    this.calibration = calibration;
    this.isPlaced = isPlaced;
    Clone anchor = sightings.get(sightings.size() - 1).view();
    point =
        AnchoredPoint.of(
            anchor, new Vec2(inAnchor.x(), inAnchor.y()), inAnchor.z(), calibration.value);
    int depths = (int) sightings.stream().filter(Observation::hasDepth).count();
    int width = 3 + 6 * sightings.size() + CalibrationState.CAMERA_SIZE + 1;
    rows = new double[2 * sightings.size() + depths + (isPlaced ? 0 : 1)][width];
  }

  /**
   * Empty if no fixed point explains the sightings, the last of which is the anchor. A corner with
   * neither depth nor parallax is taken to lie at about the scene's depth, which is what holds a
   * box in place that rests or turns on the spot.
   */
  static Optional<TrackConstraint> of(
      List<Observation> sightings,
      CalibrationState calibration,
      FilterSettings settings,
      double sceneInverseDepthPerM) {
    Triangulation found = triangulate(sightings, calibration.value, settings).orElse(null);
    if (found == null || found.inverseDepth().z() > SlamUpdater.MAX_INVERSE_DEPTH_PER_M) {
      return Optional.empty();
    }
    Vec3 point = found.inverseDepth();
    boolean isPlaced = found.inverseDepthSigma() < PARALLAX_SHARE * sceneInverseDepthPerM;
    if (isPlaced && point.z() < -3 * found.inverseDepthSigma()) {
      return Optional.empty();
    }
    double rho = isPlaced ? Math.max(point.z(), 0) : sceneInverseDepthPerM;
    TrackConstraint constraint =
        new TrackConstraint(sightings, calibration, new Vec3(point.x(), point.y(), rho), isPlaced);
    return constraint.linearize(settings) ? Optional.of(constraint) : Optional.empty();
  }

  /** The newest depth reading, if there is one, is the prior on the inverse depth. */
  private static Optional<Triangulation> triangulate(
      List<Observation> sightings, Calibration calibration, FilterSettings settings) {
    Observation anchor = sightings.get(sightings.size() - 1);
    Se3 worldFromAnchor = anchor.view().worldFromCamera(calibration);
    List<Triangulation.Bearing> rays = new ArrayList<>();
    Triangulation.Prior prior = Triangulation.Prior.WEAK;
    for (Observation sighting : sightings) {
      Se3 cameraFromAnchor = sighting.worldFromCamera(calibration).inverse().times(worldFromAnchor);
      Vec2 ray = sighting.corner().normalized();
      rays.add(new Triangulation.Bearing(cameraFromAnchor, ray));
      if (sighting.hasDepth()) {
        double depthM = 1 / calibration.depthWarp().corrected(sighting.readingPerM(), ray);
        double inAnchorM = cameraFromAnchor.inverse().apply(ray.atDepth(depthM)).z();
        prior = new Triangulation.Prior(1 / inAnchorM, settings.depthSigmaPerM());
      }
    }
    double noise = settings.pixelSigma() / calibration.camera().fx();
    return Triangulation.of(rays, anchor.corner().normalized(), noise, prior);
  }

  private boolean linearize(FilterSettings settings) {
    int calibrationColumn = 3 + 6 * sightings.size();
    int last = rows[0].length - 1;
    int next = 0;
    for (int i = 0; i < sightings.size(); i++) {
      Observation sighting = sightings.get(i);
      PointProjection expected = sighting.expect(point, calibration.value);
      if (!expected.isInFront()) {
        return false;
      }
      PointProjection.Columns columns =
          new PointProjection.Columns(0, calibrationColumn - 6, 3 + 6 * i, calibrationColumn);
      expected.writePixelRows(
          sighting.corner().pixel(), settings.pixelSigma(), rows[next], rows[next + 1], columns);
      misfit += Math.pow(rows[next][last], 2) + Math.pow(rows[next + 1][last], 2);
      next += 2;
      if (sighting.hasDepth()) {
        expected.writeDepthRow(sighting, settings.depthSigmaPerM(), rows[next++], columns);
      }
    }
    if (!isPlaced) {
      // The prior: the guessed inverse depth, give or take as much again.
      rows[next][2] = 1 / point.point().z();
    }
    Householder.triangularize(rows, 3);
    return true;
  }

  /**
   * The pixels' mean squared error, in units of their stated variance. Empty where it says little:
   * of a short track, or of one whose distance is a guess.
   */
  OptionalDouble misfit() {
    return isPlaced && sightings.size() >= MIN_JUDGED_SIGHTINGS
        ? OptionalDouble.of(misfit / (2 * sightings.size() - 3))
        : OptionalDouble.empty();
  }

  void weigh(double weight) {
    for (double[] row : rows) {
      Arrays.setAll(row, i -> weight * row[i]);
    }
  }

  /** Whether parallax or the depth camera gives the corner's distance. */
  boolean isPlaced() {
    return isPlaced;
  }

  /** The rows that do not involve the point. */
  Measurement withoutPoint() {
    return Measurement.ofRows(variables(), Arrays.copyOfRange(rows, 3, rows.length));
  }

  /** From r = R f̃ + H x̃ + n: f̂ += R⁻¹ r, and its error is −R⁻¹ (H x̃ + n). */
  SlamLandmark addLandmarkTo(State state) {
    DMatrixRMaj upper = CommonOps_DDRM.extract(new DMatrixRMaj(Arrays.copyOf(rows, 3)), 0, 3, 0, 3);
    DMatrixRMaj inverse = Matrices.solve(upper, CommonOps_DDRM.identity(3));
    Measurement placing = Measurement.ofRows(variables(), Arrays.copyOf(rows, 3));
    Vec2 pixel = calibration.value.camera().pixelOf(new Vec2(point.point().x(), point.point().y()));
    SlamLandmark landmark =
        new SlamLandmark(
            point.anchor(), new Vec3(pixel.x(), pixel.y(), point.point().z()), calibration);
    landmark.correct(Matrices.product(inverse, new DMatrixRMaj(placing.residual())).data, 0);
    DMatrixRMaj byState =
        Matrices.scaled(-1, Matrices.product(inverse, placing.jacobian().matrix()));
    state.add(
        landmark,
        new Jacobian(variables(), byState),
        CommonOps_DDRM.multTransB(inverse, inverse, null));
    return landmark;
  }

  private List<StateVariable> variables() {
    return Stream.concat(sightings.stream().map(Observation::view), Stream.of(calibration.camera))
        .toList();
  }
}
