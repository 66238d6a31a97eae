package nerfvio.estimator.filter;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import org.ejml.data.DMatrixRMaj;

/** A SLAM feature (NeRF-VIO, equation 6), held as the (u, v, ρ) of an {@link AnchoredPoint}. */
final class SlamLandmark extends VectorState {
  /**
   * A shorter baseline may be only the estimate's jitter. A depth estimated from that would drift
   * towards infinity, and the landmark would no longer constrain a resting box's position.
   */
  private static final double MIN_BASELINE_M = 0.005;

  /** The weight of the newest residual in the residuals' running mean. */
  private static final double SLIP_WEIGHT = 0.25;

  /** The landmark's pixel walks by this share of the mean residual in each frame. */
  private static final double WALK_SHARE = 0.9;

  /**
   * White noise also has a running mean. A squared mean below this multiple of the expected one is
   * not counted as slip.
   */
  private static final double CHANCE_MARGIN = 3;

  /** A corner slides less if the direction to it changes more slowly than this. */
  private static final double FULL_VIEW_RATE_RAD_PER_S = 0.05;

  private static final PointProjection.Columns COLUMNS = new PointProjection.Columns(0, 3, 9, 15);
  private static final int WIDTH = COLUMNS.calibration() + CalibrationState.CAMERA_SIZE;

  Clone anchor;

  /** How many observations in a row have failed the χ² gate. */
  int misses;

  private final CalibrationState calibration;

  // These are the running means of the residuals and of their squares.
  private Vec2 slipPx = new Vec2(0, 0);
  private double meanSquarePx2;

  SlamLandmark(Clone anchor, Vec3 pixelAndInverseDepth, CalibrationState calibration) {
    super(pixelAndInverseDepth.toArray());
    this.anchor = anchor;
    this.calibration = calibration;
  }

  double inverseDepthPerM() {
    return values[2];
  }

  Vec3 inWorld() {
    AnchoredPoint point = point();
    return point.worldFromAnchor().apply(point.point().fromInverseDepth());
  }

  PointProjection expectedIn(Observation observation) {
    return observation.expect(point(), calibration.value);
  }

  /**
   * Adds process noise to the landmark's pixel. A corner slides over its surface as the viewpoint
   * changes, which shows as residuals that keep their direction. A random walk of that size lets
   * the landmark follow the corner without dragging the pose along.
   */
  void addProcessNoise(State state, Observation observation, PointProjection expected) {
    Vec2 residualPx = observation.corner().pixel().minus(expected.pixel());
    slipPx = slipPx.plus(residualPx.minus(slipPx).times(SLIP_WEIGHT));
    meanSquarePx2 += SLIP_WEIGHT * (Math.pow(residualPx.norm(), 2) - meanSquarePx2);
    double byChancePx2 = CHANCE_MARGIN * meanSquarePx2 * SLIP_WEIGHT / (2 - SLIP_WEIGHT);
    double viewRate = observation.view().velocityMPerS.norm() * Math.abs(inverseDepthPerM());
    double share = WALK_SHARE * Math.min(viewRate / FULL_VIEW_RATE_RAD_PER_S, 1);
    double variance = share * share * Math.max(Math.pow(slipPx.norm(), 2) - byChancePx2, 0);
    state.addVariance(index, variance);
    state.addVariance(index + 1, variance);
  }

  /** r = z − project(q) = H_x x̃ + H_f f̃ + n, for one observation (NeRF-VIO, equation 22). */
  Measurement pixel(Observation observation, PointProjection expected, double sigmaPx) {
    double[][] rows = new double[2][WIDTH + 1];
    expected.writePixelRows(observation.corner().pixel(), sigmaPx, rows[0], rows[1], COLUMNS);
    Calibration rig = calibration.value;
    if (observation.view().worldFromCamera(rig).distanceTo(anchor.worldFromCamera(rig))
        < MIN_BASELINE_M) {
      rows[0][2] = 0;
      rows[1][2] = 0;
    }
    return Measurement.ofRows(variables(observation.view()), rows);
  }

  Measurement depth(Observation observation, PointProjection expected, double sigmaPerM) {
    double[] row = new double[WIDTH + 1];
    expected.writeDepthRow(observation, sigmaPerM, row, COLUMNS);
    return Measurement.ofRows(variables(observation.view()), new double[][] {row});
  }

  /**
   * Changes the anchor clone, and returns the Jacobian of the new error with respect to the old
   * state. The result is empty if the point lies behind the new anchor.
   */
  Optional<Jacobian> moveAnchorTo(Clone view) {
    PointProjection moved = new PointProjection(point(), view, 0, calibration.value);
    if (!moved.isInFront()) {
      return Optional.empty();
    }
    double[][] rows = new double[3][WIDTH];
    for (int row = 0; row < 3; row++) {
      moved.addRow(row, 1, rows[row], COLUMNS);
    }
    Jacobian jacobian = new Jacobian(variables(view), new DMatrixRMaj(rows));
    values[0] = moved.pixel().x();
    values[1] = moved.pixel().y();
    values[2] = moved.inverseDepthPerM();
    anchor = view;
    return Optional.of(jacobian);
  }

  private AnchoredPoint point() {
    Vec2 ray = calibration.value.camera().unproject(new Vec2(values[0], values[1]));
    return AnchoredPoint.of(anchor, ray, values[2], calibration.value);
  }

  private List<StateVariable> variables(Clone view) {
    return List.of(this, anchor, view, calibration.camera);
  }
}
