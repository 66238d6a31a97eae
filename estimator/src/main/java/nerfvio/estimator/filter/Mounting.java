package nerfvio.estimator.filter;

import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import org.ejml.data.DMatrixRMaj;

/** The camera's pose on the rig, {@code imuFromCamera}, which the filter refines. */
final class Mounting extends PoseVariable {
  private static final double RETURN_S = 180;

  private final State state;
  private final Se3 calibrated;
  private final DMatrixRMaj prior;

  Mounting(State state, Se3 calibrated, FilterSettings settings) {
    super(calibrated);
    this.state = state;
    this.calibrated = calibrated;
    double m = settings.extrinsicSigmaM();
    double rad = Math.toRadians(settings.extrinsicSigmaDeg());
    prior = Matrices.variances(m, m, m, rad, rad, rad);
  }

  void addToState() {
    state.add(this, prior.copy());
  }

  /**
   * On a level floor nothing shows the camera's height above the IMU, and noise in the Jacobians
   * would carry it off by millimetres an hour. So it returns to the calibration, in the measure
   * that it is still unknown: ξ = P P₀⁻¹ log(calibrated pose⁻¹) Δt / τ.
   */
  void relax(double elapsedS) {
    double[] pull = calibrated.times(pose.inverse()).log();
    for (int i = 0; i < pull.length; i++) {
      pull[i] *= prior.get(i, i) > 0 ? elapsedS / RETURN_S / prior.get(i, i) : 0;
    }
    correct(Matrices.product(state.covarianceOf(this), new DMatrixRMaj(pull)).data, 0);
  }
}
