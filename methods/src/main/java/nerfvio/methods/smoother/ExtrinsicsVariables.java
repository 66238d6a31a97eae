package nerfvio.methods.smoother;

import java.util.List;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.RelativePoseFactor;
import nerfvio.estimator.graph.ScalarVariable;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.Nanos;

/** The graph variables of the camera-IMU extrinsics and time shift. */
record ExtrinsicsVariables(PoseVariable imuFromCamera, ScalarVariable timeShiftS) {
  /** Regularises a sigma of zero in the settings, which holds a part of the calibration fixed. */
  private static final double MIN_SIGMA = 1e-7;

  /** Returns priors at the calibration's values, with the sigmas of the settings. */
  public List<Factor> priors(Calibration calibration, FilterSettings settings) {
    double sigmaRad = Math.toRadians(settings.extrinsicSigmaDeg()) + MIN_SIGMA;
    return List.of(
        RelativePoseFactor.prior(
            imuFromCamera,
            calibration.imuFromCamera(),
            settings.extrinsicSigmaM() + MIN_SIGMA,
            new Vec3(sigmaRad, sigmaRad, sigmaRad)),
        new ScalarPriorFactor(
            timeShiftS,
            Nanos.toSeconds(calibration.timeShiftNs()),
            settings.timeShiftSigmaS() + MIN_SIGMA));
  }
}
