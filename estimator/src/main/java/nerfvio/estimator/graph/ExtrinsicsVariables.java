package nerfvio.estimator.graph;

import java.util.List;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.Nanos;

/** The camera's place and clock relative to the IMU's, as a graph refines them. */
public record ExtrinsicsVariables(PoseVariable imuFromCamera, ScalarVariable timeShiftS) {
  /** Stands for a sigma of zero in the settings, which holds a part of the calibration. */
  private static final double LEAST_SIGMA = 1e-7;

  /** What the calibration says of them. */
  public List<Factor> priors(Calibration calibration, FilterSettings settings) {
    double turnRad = Math.toRadians(settings.extrinsicSigmaDeg()) + LEAST_SIGMA;
    return List.of(
        RelativePoseFactor.prior(
            imuFromCamera,
            calibration.imuFromCamera(),
            settings.extrinsicSigmaM() + LEAST_SIGMA,
            new Vec3(turnRad, turnRad, turnRad)),
        new ScalarPriorFactor(
            timeShiftS,
            Nanos.toSeconds(calibration.timeShiftNs()),
            settings.timeShiftSigmaS() + LEAST_SIGMA));
  }
}
