package nerfvio.estimator.sensor;

import static nerfvio.estimator.BadInputException.require;

import nerfvio.estimator.geometry.PoseCovariance;

/**
 * An IMU's continuous-time noise, as Kalibr states it.
 *
 * @param gyroDensity rad/s/√Hz
 * @param gyroWalk rad/s²/√Hz
 * @param accelDensity m/s²/√Hz
 * @param accelWalk m/s³/√Hz
 */
public record ImuNoise(double gyroDensity, double gyroWalk, double accelDensity, double accelWalk) {
  /** Typical of a RealSense D455. */
  public static final ImuNoise D455 = new ImuNoise(2e-4, 1.1e-5, 2e-3, 4e-4);

  public ImuNoise {
    require(
        gyroDensity > 0 && gyroWalk > 0 && accelDensity > 0 && accelWalk > 0,
        "the IMU's noise densities and random walks must be positive");
  }

  public ImuNoise times(double factor) {
    return new ImuNoise(
        gyroDensity * factor, gyroWalk * factor, accelDensity * factor, accelWalk * factor);
  }

  /**
   * Returns the covariance that a pose gains during a short propagation by the IMU alone: σ_p = σ_v
   * T and σ_θ = σ_g √T.
   */
  public PoseCovariance driftOver(double durationS, double velocityRmsMPerS) {
    return PoseCovariance.isotropic(
        velocityRmsMPerS * durationS, gyroDensity * Math.sqrt(durationS));
  }
}
