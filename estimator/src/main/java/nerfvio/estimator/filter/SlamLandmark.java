package nerfvio.estimator.filter;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import org.ejml.data.DMatrixRMaj;

/** A SLAM feature (equation 6), as the (u, v, ρ) of an {@link AnchoredPoint}. */
final class SlamLandmark extends VectorState {
  /**
   * A shorter baseline may be the estimate's own jitter. Depth learnt from it would creep towards
   * infinity, and the landmark would stop holding a resting box in place.
   */
  private static final double MIN_BASELINE_M = 0.005;

  /** The newest residual's weight in their running mean. */
  private static final double SLIP_WEIGHT = 0.25;

  /** The share of that mean by which the corner is taken to wander in a frame. */
  private static final double WANDER_SHARE = 0.9;

  /** White noise has a running mean too. So many times its expected square is no slip. */
  private static final double CHANCE_MARGIN = 3;

  /** A corner slides less if the direction to it changes more slowly than this. */
  private static final double FULL_VIEW_RATE_RAD_PER_S = 0.05;

  private static final PointProjection.Columns COLUMNS = new PointProjection.Columns(0, 3, 9, 15);
  private static final int WIDTH = COLUMNS.calibration() + CalibrationState.CAMERA_SIZE;

  Clone anchor;

  /** How many sightings in a row failed the gate. */
  int misses;

  private final CalibrationState calibration;

  // The residuals' running mean, and that of their squares.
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

  PointProjection expectedIn(Observation sighting) {
    return sighting.expect(point(), calibration.value);
  }

  /**
   * A corner slides over its surface as the view of it changes, which shows as residuals that keep
   * their direction. The landmark's pixel is a random walk of that size, so that the landmark
   * follows the corner and does not drag the pose along.
   */
  void wander(State state, Observation sighting, PointProjection expected) {
    Vec2 residualPx = sighting.corner().pixel().minus(expected.pixel());
    slipPx = slipPx.plus(residualPx.minus(slipPx).times(SLIP_WEIGHT));
    meanSquarePx2 += SLIP_WEIGHT * (Math.pow(residualPx.norm(), 2) - meanSquarePx2);
    double byChancePx2 = CHANCE_MARGIN * meanSquarePx2 * SLIP_WEIGHT / (2 - SLIP_WEIGHT);
    double viewRate = sighting.view().velocityMPerS.norm() * Math.abs(inverseDepthPerM());
    double share = WANDER_SHARE * Math.min(viewRate / FULL_VIEW_RATE_RAD_PER_S, 1);
    double variance = share * share * Math.max(Math.pow(slipPx.norm(), 2) - byChancePx2, 0);
    state.addVariance(index, variance);
    state.addVariance(index + 1, variance);
  }

  /** Equation 22 for one sighting. */
  Measurement pixel(Observation sighting, PointProjection expected, double sigmaPx) {
    double[][] rows = new double[2][WIDTH + 1];
    expected.writePixelRows(sighting.corner().pixel(), sigmaPx, rows[0], rows[1], COLUMNS);
    Calibration rig = calibration.value;
    if (sighting.view().worldFromCamera(rig).distanceTo(anchor.worldFromCamera(rig))
        < MIN_BASELINE_M) {
      rows[0][2] = 0;
      rows[1][2] = 0;
    }
    return Measurement.ofRows(variables(sighting.view()), rows);
  }

  Measurement depth(Observation sighting, PointProjection expected, double sigmaPerM) {
    double[] row = new double[WIDTH + 1];
    expected.writeDepthRow(sighting, sigmaPerM, row, COLUMNS);
    return Measurement.ofRows(variables(sighting.view()), new double[][] {row});
  }

  /**
   * Expresses the same point in another clone, unless it lies behind that. Returns the new error in
   * terms of the old.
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
