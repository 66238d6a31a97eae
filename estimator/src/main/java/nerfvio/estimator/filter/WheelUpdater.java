package nerfvio.estimator.filter;

import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The wheel odometry update. The state holds the wheels' scale error s, and the errors φ and d of
 * the mount's rotation and position. For the velocity v of {@code base_link}, the wheels measure
 *
 * <pre>z = v + s z + φ × z + ω × d + n</pre>
 */
final class WheelUpdater {
  static final int SIZE = 7;

  private static final double SCALE_SIGMA = 0.03;
  private static final double MOUNT_SIGMA_RAD = 0.05;
  private static final double MOUNT_SIGMA_M = 0.03;

  /** The scale's random walk per √s, which covers changes of floor and load. */
  private static final double SCALE_WALK = 2e-4;

  // The mean over about 0.1 s has this noise at rest, plus shares of the speed and of the angular
  // rate.
  private static final double NOISE_M_PER_S = 0.01;
  private static final double NOISE_SHARE = 0.02;
  private static final double SCRUB_M_PER_RAD = 0.02;

  /** A stamp may be this late, so a share of the velocity's change in that time is noise. */
  private static final long LAG_NS = Nanos.ofSeconds(0.3);

  private static final double LAG_SHARE = 0.5;

  /**
   * Readings below this speed, in m/s or rad/s, are mostly noise and are left out of the Jacobian
   * of s, φ and d.
   */
  private static final double MIN_EXCITING_SPEED = 0.05;

  // A slipping wheel shows as a yaw rate that the gyro does not measure.
  private static final double MAX_YAW_RATE_ERROR_RAD_PER_S = 0.1;
  private static final double MAX_YAW_RATE_ERROR_SHARE = 0.3;

  /** Below this speed, in m/s or rad/s, the robot is parked. */
  private static final double PARKED_SPEED = 0.01;

  private static final double PARKED_SIGMA_RAD_PER_S = 0.003;

  /** Samples are left out for this long after slip, since its fading tail would pass the gate. */
  private static final long DISTRUST_NS = Nanos.ofSeconds(0.35);

  private static final long HALF_SPAN_NS = Nanos.ofSeconds(0.05);

  /** s, φ and d. */
  final VectorState errors = new VectorState(new double[SIZE]);

  private final State state;
  private final Propagator propagator;
  final Se3 baseFromImu;
  private long walkedNs;
  private long trustedFromNs = Long.MIN_VALUE;

  WheelUpdater(State state, Propagator propagator, Se3 baseFromImu) {
    this.state = state;
    this.propagator = propagator;
    this.baseFromImu = baseFromImu;
    walkedNs = propagator.stampNs();
    double rad = MOUNT_SIGMA_RAD;
    double m = MOUNT_SIGMA_M;
    state.add(errors, Matrices.variances(SCALE_SIGMA, rad, rad, rad, m, m, m));
  }

  /**
   * Updates the state, unless the wheels fail the gate or have just failed it. Returns whether the
   * state was updated.
   */
  boolean fuse(List<WheelSample> samples, boolean isBlind) {
    walk();
    WheelSample mean = WheelSample.mean(samples);
    Measurement measurement = measurement(mean, sigmaMPerS(samples, mean));
    if (!agreesWithGyro(mean) || !state.passesGate(measurement)) {
      trustedFromNs = mean.stampNs() + DISTRUST_NS;
    }
    if (mean.stampNs() < trustedFromNs) {
      return false;
    }
    state.update(List.of(measurement));
    if (isBlind
        && mean.linearMPerS().norm() < PARKED_SPEED
        && mean.angularRadPerS().norm() < PARKED_SPEED) {
      state.update(Stream.of(heading(mean)).filter(state::passesGate).toList());
    }
    return true;
  }

  /** Measures the gyro's bias by the yaw rate, which only parked wheels give accurately enough. */
  private Measurement heading(WheelSample parked) {
    DMatrixRMaj byImu = new DMatrixRMaj(1, InertialState.SIZE);
    double[] byBias = baseFromImu.rotation().matrix().row(2).negated().toArray();
    System.arraycopy(byBias, 0, byImu.data, InertialState.GYRO_BIAS, 3);
    return Measurement.whitened(
        propagator.withMatrices(byImu, 1),
        new double[] {parked.angularRadPerS().z() - angularVelocityInBase(parked.stampNs()).z()},
        Matrices.variances(PARKED_SIGMA_RAD_PER_S));
  }

  /** The IMU predicts v = R_base,imu v_imu + p_base,imu × ω at the sample's instant. */
  Measurement measurement(WheelSample sample, double sigmaMPerS) {
    Mat3 rotation = baseFromImu.rotation().matrix();
    Vec3 lever = baseFromImu.translation();
    PastVelocity past = propagator.velocityAt(sample.stampNs());
    DMatrixRMaj toBase = new DMatrixRMaj(3, 3);
    rotation.copyInto(toBase, 0, 0);
    DMatrixRMaj byImu = Matrices.product(toBase, past.jacobian());
    Mat3.ofBlock(byImu, 0, InertialState.GYRO_BIAS)
        .minus(Mat3.skew(lever).times(rotation))
        .copyInto(byImu, 0, InertialState.GYRO_BIAS);

    Vec3 speed = ifExciting(sample.linearMPerS());
    DMatrixRMaj byErrors = new DMatrixRMaj(3, SIZE);
    CommonOps_DDRM.insert(new DMatrixRMaj(speed.toArray()), byErrors, 0, 0);
    Mat3.skew(speed.negated()).copyInto(byErrors, 0, 1);
    Mat3.skew(ifExciting(sample.angularRadPerS())).copyInto(byErrors, 0, 4);

    Vec3 expected =
        rotation
            .times(past.mPerS())
            .plus(lever.cross(angularVelocityInBase(sample.stampNs())))
            .plus(Vec3.of(Matrices.product(byErrors, new DMatrixRMaj(errors.values)).data, 0));
    return Measurement.whitened(
        propagator.withMatrices(byImu, 3).and(byErrors, errors),
        sample.linearMPerS().minus(expected).toArray(),
        Matrices.variances(sigmaMPerS, sigmaMPerS, sigmaMPerS));
  }

  private double sigmaMPerS(List<WheelSample> samples, WheelSample mean) {
    double scatter = 0;
    for (WheelSample sample : samples) {
      Vec3 off = sample.linearMPerS().minus(mean.linearMPerS());
      scatter += off.dot(off) / (samples.size() * samples.size());
    }
    Vec3 change =
        propagator
            .velocityAt(mean.stampNs())
            .mPerS()
            .minus(propagator.velocityAt(mean.stampNs() - LAG_NS).mPerS());
    Vec3 byMotion =
        new Vec3(
            NOISE_SHARE * mean.linearMPerS().norm(),
            SCRUB_M_PER_RAD * mean.angularRadPerS().norm(),
            LAG_SHARE * change.norm());
    return Math.sqrt(NOISE_M_PER_S * NOISE_M_PER_S + scatter + byMotion.dot(byMotion));
  }

  private boolean agreesWithGyro(WheelSample sample) {
    double gyroYawRate = angularVelocityInBase(sample.stampNs()).z();
    return Math.abs(sample.angularRadPerS().z() - gyroYawRate)
        < MAX_YAW_RATE_ERROR_RAD_PER_S + MAX_YAW_RATE_ERROR_SHARE * Math.abs(gyroYawRate);
  }

  private Vec3 angularVelocityInBase(long stampNs) {
    Vec3 inImu =
        propagator.meanAngularVelocityRadPerS(stampNs - HALF_SPAN_NS, stampNs + HALF_SPAN_NS);
    return baseFromImu.rotation().apply(inImu);
  }

  private void walk() {
    double[] sigmas = new double[SIZE];
    sigmas[0] = SCALE_WALK * Math.sqrt(Nanos.toSeconds(propagator.stampNs() - walkedNs));
    walkedNs = propagator.stampNs();
    state.replaceError(
        errors, Jacobian.of(CommonOps_DDRM.identity(SIZE), errors), Matrices.variances(sigmas));
  }

  private static Vec3 ifExciting(Vec3 velocity) {
    return velocity.norm() < MIN_EXCITING_SPEED ? Vec3.ZERO : velocity;
  }
}
