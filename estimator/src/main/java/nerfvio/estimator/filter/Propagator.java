package nerfvio.estimator.filter;

import java.util.List;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Propagates the IMU's state and clones its pose. It owns the two variables that are always in the
 * state: the IMU's and the calibration.
 */
final class Propagator {
  static final int SIZE = InertialState.SIZE + CalibrationPart.TOTAL_SIZE;

  /** A gap between frames is crossed in steps, since each step has one {@link ImuExcitation}. */
  private static final long MAX_STEP_NS = Nanos.ofSeconds(0.06);

  private static final long AGEING_PERIOD_NS = Nanos.ofSeconds(1);

  // The motion counts as planar once the rig has not tilted by this much for this long.
  private static final double TILT_RAD = Math.toRadians(5);
  private static final long LEVEL_NS = Nanos.ofSeconds(120);

  private static final double RESET_GYRO_BIAS_RAD_PER_S = 0.002;
  private static final double RESET_ACCEL_BIAS_M_PER_S2 = 0.05;

  final ImuState imu;
  final CalibrationState calibration;

  private final State state;
  private final ImuBuffer readings;
  private final ImuNoise statedNoise;
  private final ImuExcitation excitation;
  private ImuNoise noise;
  private long stampNs;
  private long agedNs;
  private Vec3 lastUp;
  private long tiltingUntilNs;
  private Vec3 gyroReadingRadPerS;

  /**
   * @param known the stated calibration, or what has been learned from it
   */
  Propagator(
      State state,
      InitialState start,
      Calibration stated,
      Calibration known,
      FilterSettings settings,
      ImuBuffer readings) {
    this.state = state;
    this.readings = readings;
    statedNoise = stated.imuNoise().times(settings.imuNoiseScale());
    noise = statedNoise;
    stampNs = start.worldFromImu().endNs();
    agedNs = stampNs;
    gyroReadingRadPerS = readings.at(stampNs).gyroRadPerS();
    excitation = new ImuExcitation(readings.at(stampNs));
    imu = new ImuState(start.state());
    state.add(imu, Matrices.sandwich(imu.invariantFromPlain(), start.covariance()));
    calibration = new CalibrationState(state, stated, known, settings);
    lastUp = upInImu();
    tiltingUntilNs = stampNs + LEVEL_NS;
  }

  /** The state's instant, on the IMU's clock. */
  long stampNs() {
    return stampNs;
  }

  Vec3 angularVelocityRadPerS() {
    Vec3 corrected = calibration.value.imuIntrinsics().gyro().times(gyroReadingRadPerS);
    return corrected.minus(imu.value.gyroBias());
  }

  /** With a right-invariant error, the velocity along the IMU's axes errs by Rᵀ δv. */
  TwistCovariance twistCovariance() {
    DMatrixRMaj byImu = new DMatrixRMaj(6, InertialState.SIZE);
    imu.value
        .worldFromImu()
        .rotation()
        .inverse()
        .matrix()
        .copyInto(byImu, 0, InertialState.VELOCITY);
    Mat3.diagonal(-1).copyInto(byImu, 3, InertialState.GYRO_BIAS);
    return TwistCovariance.of(state.covarianceOf(withMatrices(byImu, 6)))
        .plus(TwistCovariance.isotropic(0, noise.gyroDensity() * Math.sqrt(readings.rateHz())));
  }

  double velocityRmsMPerS() {
    int v = InertialState.VELOCITY;
    return Math.sqrt(Mat3.ofBlock(state.covarianceOf(imu), v, v).trace());
  }

  /**
   * Propagates to a frame's instant on the IMU's clock. All vibration counts as noise while the box
   * is at rest or no corner is tracked.
   */
  void propagateTo(long frameNs, boolean isResting, boolean isBlind) {
    long targetNs = frameNs + calibration.value.timeShiftNs();
    if (targetNs <= stampNs) {
      return;
    }
    CalibrationState.Motion motion = isResting ? CalibrationState.Motion.REST : motion();
    calibration.allowFor(motion);
    noise =
        isResting || isBlind
            ? ImuNoiseEstimator.whole(statedNoise, readings, targetNs)
            : ImuNoiseEstimator.inMotion(statedNoise, readings, targetNs);
    for (long steps = 1 + (targetNs - stampNs) / MAX_STEP_NS; steps > 0; steps--) {
      step(stampNs + (targetNs - stampNs) / steps, motion);
    }
    if (stampNs - agedNs >= AGEING_PERIOD_NS) {
      calibration.age(Nanos.toSeconds(stampNs - agedNs));
      agedNs = stampNs;
    }
  }

  private CalibrationState.Motion motion() {
    Vec3 up = upInImu();
    if (up.minus(lastUp).norm() > TILT_RAD) {
      lastUp = up;
      tiltingUntilNs = stampNs + LEVEL_NS;
    }
    return stampNs < tiltingUntilNs ? CalibrationState.Motion.FREE : CalibrationState.Motion.LEVEL;
  }

  private Vec3 upInImu() {
    return imu.value.worldFromImu().rotation().inverse().apply(Vec3.Z);
  }

  /**
   * Resets the covariance of the calibration, and inflates that of the biases, which have been
   * absorbing its error.
   */
  void resetCalibrationCovariance() {
    calibration.resetCovariance();
    for (int axis = 0; axis < 3; axis++) {
      state.addVariance(
          imu.index + InertialState.GYRO_BIAS + axis, Math.pow(RESET_GYRO_BIAS_RAD_PER_S, 2));
      state.addVariance(
          imu.index + InertialState.ACCEL_BIAS + axis, Math.pow(RESET_ACCEL_BIAS_M_PER_S2, 2));
    }
  }

  private void step(long toNs, CalibrationState.Motion motion) {
    List<ImuSample> samples = readings.between(stampNs, toNs);
    excitation.add(samples, noise, motion);
    ImuState.Transition transition = imu.advance(integrate(samples), noise);
    Jacobian jacobian = withMatrices(transition.matrix(), InertialState.GYRO_BIAS);
    state.replaceError(imu, jacobian, transition.noise());
    stampNs = toNs;
    gyroReadingRadPerS = samples.get(samples.size() - 1).gyroRadPerS();
  }

  /**
   * Appends the columns of the IMU's matrices to a Jacobian with respect to its state, whose first
   * {@code rows} rows depend on the readings.
   */
  Jacobian withMatrices(DMatrixRMaj byImu, int rows) {
    return Jacobian.of(
        Matrices.beside(byImu, excitation.byMatrices(byImu, rows)), imu, calibration.imu);
  }

  /** Averages the angular velocity, since a single reading may be mostly vibration. */
  Vec3 meanAngularVelocityRadPerS(long fromNs, long toNs) {
    List<ImuSample> samples = corrected(readings.between(fromNs, toNs));
    Vec3 sum = samples.stream().map(ImuSample::gyroRadPerS).reduce(Vec3.ZERO, Vec3::plus);
    return sum.times(1.0 / samples.size()).minus(imu.value.gyroBias());
  }

  PastVelocity velocityAt(long earlierNs) {
    return PastVelocity.of(imu.value, integrate(readings.between(earlierNs, stampNs)));
  }

  private Preintegration integrate(List<ImuSample> samples) {
    return new Preintegration(
        corrected(samples), imu.value.gyroBias(), imu.value.accelBias(), noise);
  }

  private List<ImuSample> corrected(List<ImuSample> samples) {
    return samples.stream().map(calibration.value.imuIntrinsics()::corrected).toList();
  }

  /** Stochastic cloning: adds the IMU's pose at a frame to the state. */
  Clone cloneImu(long frameNs) {
    Clone clone =
        new Clone(
            frameNs, imu.value.worldFromImu(), imu.value.velocityInImu(), angularVelocityRadPerS());
    state.add(clone, cloneJacobian(), new DMatrixRMaj(6, 6));
    return clone;
  }

  /**
   * ξ_clone = ξ_imu + (v − ω × p, ω) δt, with v and ω in the world. The time shift's error δt
   * enters the filter only here.
   */
  Jacobian cloneJacobian() {
    Se3 worldFromImu = imu.value.worldFromImu();
    Vec3 angular = worldFromImu.rotation().apply(angularVelocityRadPerS());
    Vec3 linear = imu.value.velocityInWorld().minus(angular.cross(worldFromImu.translation()));
    DMatrixRMaj matrix =
        CommonOps_DDRM.identity(6, InertialState.SIZE + CalibrationState.CAMERA_SIZE);
    int timeShift = InertialState.SIZE + CalibrationPart.TIME_SHIFT.offset();
    for (int axis = 0; axis < 3; axis++) {
      matrix.set(axis, timeShift, linear.get(axis));
      matrix.set(3 + axis, timeShift, angular.get(axis));
    }
    return Jacobian.of(matrix, imu, calibration.camera);
  }

  /** Selects the pose's twist from the IMU's error. */
  static DMatrixRMaj poseColumns() {
    return CommonOps_DDRM.identity(6, InertialState.SIZE);
  }
}
