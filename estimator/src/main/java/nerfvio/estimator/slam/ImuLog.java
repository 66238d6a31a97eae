package nerfvio.estimator.slam;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.ShutterMotion;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;

/**
 * All of a survey's raw IMU readings, so that they can be integrated anew as the calibration
 * improves. They take about a tenth of the memory of the adjustment itself.
 */
final class ImuLog {
  /** Linear interpolation between two samples covers a shorter gap well enough. */
  private static final double MIN_GAP_S = 0.05;

  /**
   * The readings of a hand-held device may deviate from that interpolation by this much for each
   * second of a gap.
   */
  private static final double GAP_ERROR_RAD_PER_S2 = 3;

  private static final double GAP_ERROR_M_PER_S3 = 10;

  /** About half of a rolling shutter's readout. */
  private static final long HALF_WINDOW_NS = 12_000_000;

  private final ImuNoise noise;
  private int capacity = 4096;
  private ImuBuffer buffer = new ImuBuffer(capacity);
  private int size;
  private long firstNs;
  private long lastNs;

  ImuLog(ImuNoise noise) {
    this.noise = noise;
  }

  void add(ImuSample reading) {
    if (size == capacity) {
      List<ImuSample> all = buffer.between(firstNs, lastNs);
      capacity *= 2;
      buffer = new ImuBuffer(capacity);
      all.forEach(buffer::add);
    }
    if (buffer.add(reading)) {
      firstNs = size++ == 0 ? reading.stampNs() : firstNs;
      lastNs = reading.stampNs();
    }
  }

  ImuNoise noise() {
    return noise;
  }

  ImuSample at(long stampNs) {
    return buffer.at(stampNs);
  }

  /** Returns the longest gap that overlaps the interval, or 0 if there is none. */
  double gapS(long fromNs, long toNs) {
    double longestS = Nanos.toSeconds(buffer.longestGapNs(fromNs, toNs));
    return longestS < MIN_GAP_S ? 0 : longestS;
  }

  /** Preintegrates an interval. A gap in the samples inflates the noise densities. */
  Preintegration integrate(long fromNs, long toNs, ImuIntrinsics intrinsics, ImuBias bias) {
    double gapS = gapS(fromNs, toNs);
    double gapFactor = Math.min(gapS, 1) * Math.sqrt(gapS);
    ImuNoise widened =
        new ImuNoise(
            noise.gyroDensity() + GAP_ERROR_RAD_PER_S2 * gapFactor,
            noise.gyroWalk(),
            noise.accelDensity() + GAP_ERROR_M_PER_S3 * gapFactor,
            noise.accelWalk());
    return new Preintegration(buffer.between(fromNs, toNs), intrinsics, bias, widened);
  }

  /**
   * Propagates a state to {@code toNs}, which may lie before {@code fromNs}. Backward propagation
   * inverts the preintegration:
   *
   * <pre>
   * R₁ = R₂ ΔRᵀ      v₁ = v₂ − g T − R₁ Δv      p₁ = p₂ − v₁ T − ½ g T² − R₁ Δp
   * </pre>
   */
  InertialState propagate(InertialState state, long fromNs, long toNs, ImuIntrinsics intrinsics) {
    if (toNs >= fromNs) {
      return integrate(fromNs, toNs, intrinsics, state.bias()).predict(state);
    }
    Preintegration delta = integrate(toNs, fromNs, intrinsics, state.bias());
    double t = delta.durationS();
    So3 rotation = state.worldFromImu().rotation().times(delta.deltaRotation().inverse());
    Vec3 gravityTerm = InertialState.GRAVITY_M_PER_S2.times(t);
    Vec3 velocity =
        state.velocityInWorld().minus(gravityTerm).minus(rotation.apply(delta.deltaVelocity()));
    Vec3 displacement =
        velocity.plus(gravityTerm.times(0.5)).times(t).plus(rotation.apply(delta.deltaPosition()));
    return new InertialState(
        new Se3(rotation, state.worldFromImu().translation().minus(displacement)),
        velocity,
        state.gyroBias(),
        state.accelBias());
  }

  /**
   * Returns the camera's motion around an instant, from the gyro's mean rates just before and just
   * after it.
   */
  ShutterMotion shutterMotion(InertialState state, long stampNs, Calibration calibration) {
    Vec3 before = meanRate(stampNs - HALF_WINDOW_NS, state, calibration);
    Vec3 after = meanRate(stampNs, state, calibration);
    Vec3 rate = before.plus(after).times(0.5);
    Se3 imuFromCamera = calibration.imuFromCamera();
    So3 cameraFromImu = imuFromCamera.rotation().inverse();
    return new ShutterMotion(
        cameraFromImu.apply(rate),
        cameraFromImu.apply(after.minus(before).times(1 / Nanos.toSeconds(HALF_WINDOW_NS))),
        cameraFromImu.apply(state.velocityInImu().plus(rate.cross(imuFromCamera.translation()))));
  }

  private Vec3 meanRate(long fromNs, InertialState state, Calibration calibration) {
    Preintegration delta =
        integrate(fromNs, fromNs + HALF_WINDOW_NS, calibration.imuIntrinsics(), state.bias());
    return delta.deltaRotation().log().times(1 / delta.durationS());
  }
}
