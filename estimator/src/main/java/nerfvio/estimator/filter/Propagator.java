package nerfvio.estimator.filter;

import java.util.List;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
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

/** The part of the state that is always there: the IMU, and the rig's calibration. */
final class Propagator {
  static final int SIZE = InertialState.SIZE + CalibrationPart.TOTAL_SIZE;

  /** A gap between frames is crossed in steps, since each step has one {@link ImuExcitation}. */
  private static final long MAX_STEP_NS = Nanos.ofSeconds(0.06);

  private static final long AGEING_PERIOD_NS = Nanos.ofSeconds(1);

  // The motion is level once the rig has not tilted by this much for this long.
  private static final double TILT_RAD = Math.toRadians(5);
  private static final long LEVEL_NS = Nanos.ofSeconds(120);

  private static final double DOUBTED_GYRO_BIAS_RAD_PER_S = 0.002;
  private static final double DOUBTED_ACCEL_BIAS_M_PER_S2 = 0.05;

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

  double velocityRmsMPerS() {
    int v = InertialState.VELOCITY;
    return Math.sqrt(Mat3.ofBlock(state.covarianceOf(imu), v, v).trace());
  }

  /** All vibration counts as noise at rest, and while no corner can check what it does. */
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

  /** Has the calibration learned anew, and the biases, which have been making up for it. */
  void doubtCalibration() {
    calibration.doubt();
    for (int axis = 0; axis < 3; axis++) {
      state.addVariance(
          imu.index + InertialState.GYRO_BIAS + axis, Math.pow(DOUBTED_GYRO_BIAS_RAD_PER_S, 2));
      state.addVariance(
          imu.index + InertialState.ACCEL_BIAS + axis, Math.pow(DOUBTED_ACCEL_BIAS_M_PER_S2, 2));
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

  /** Extends a Jacobian by the IMU's state, whose first rows depend on its readings. */
  Jacobian withMatrices(DMatrixRMaj byImu, int rows) {
    return Jacobian.of(
        Matrices.beside(byImu, excitation.byMatrices(byImu, rows)), imu, calibration.imu);
  }

  /** A mean, since a single reading may be mostly vibration. */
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

  /** Adds the IMU's pose at a frame to the state. */
  Clone cloneImu(long frameNs) {
    Clone clone =
        new Clone(
            frameNs, imu.value.worldFromImu(), imu.value.velocityInImu(), angularVelocityRadPerS());
    state.add(clone, cloneJacobian(), new DMatrixRMaj(6, 6));
    return clone;
  }

  /** ξ_clone = ξ_imu + (the rig's twist a second) δt. The time shift enters here alone. */
  Jacobian cloneJacobian() {
    Se3 worldFromImu = imu.value.worldFromImu();
    Vec3 turn = worldFromImu.rotation().apply(angularVelocityRadPerS());
    Vec3 slide = imu.value.velocityInWorld().minus(turn.cross(worldFromImu.translation()));
    DMatrixRMaj matrix =
        CommonOps_DDRM.identity(6, InertialState.SIZE + CalibrationState.CAMERA_SIZE);
    int timeShift = InertialState.SIZE + CalibrationPart.TIME_SHIFT.offset();
    for (int axis = 0; axis < 3; axis++) {
      matrix.set(axis, timeShift, slide.get(axis));
      matrix.set(3 + axis, timeShift, turn.get(axis));
    }
    return Jacobian.of(matrix, imu, calibration.camera);
  }

  /** Picks the pose's twist out of the IMU's error. */
  static DMatrixRMaj poseColumns() {
    return CommonOps_DDRM.identity(6, InertialState.SIZE);
  }
}
