package nerfvio.estimator.inertial;

import static nerfvio.estimator.inertial.InertialState.GRAVITY_M_PER_S2;
import static nerfvio.estimator.inertial.InertialState.ORIENTATION;
import static nerfvio.estimator.inertial.InertialState.POSITION;
import static nerfvio.estimator.inertial.InertialState.VELOCITY;

import java.util.List;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.ejml.data.DMatrixRMaj;

/**
 * The integral of IMU samples in the frame of the first one, without gravity:
 *
 * <pre>
 * R' = R ΔR      v' = v + g T + R Δv      p' = p + v T + ½ g T² + R Δp
 * </pre>
 *
 * Its error is ordered (Δp, θ, Δv), with ΔR = exp(θ) ΔR̂: all three along that first frame's axes.
 */
public final class Preintegration {
  private final Vec3 gyroBias;
  private final Vec3 accelBias;
  private double durationS;
  private So3 rotation = So3.IDENTITY;
  private Vec3 velocity = Vec3.ZERO;
  private Vec3 position = Vec3.ZERO;

  private final PreintegrationJacobian byBias = new PreintegrationJacobian();

  /** By each column of the IMU's matrices; none where the samples came corrected. */
  private final List<PreintegrationJacobian> byColumn;

  // The covariance's blocks. That of θ is a multiple of the identity.
  private double thetaVariance;
  private Mat3 velocityTheta = Mat3.ZERO;
  private Mat3 positionTheta = Mat3.ZERO;
  private Mat3 velocityVelocity = Mat3.ZERO;
  private Mat3 positionVelocity = Mat3.ZERO;
  private Mat3 positionPosition = Mat3.ZERO;

  /** Integrates corrected samples from {@link ImuBuffer#between} by the trapezoid rule. */
  public Preintegration(List<ImuSample> samples, Vec3 gyroBias, Vec3 accelBias, ImuNoise noise) {
    this(samples, ImuIntrinsics.IDEAL, new ImuBias(gyroBias, accelBias), noise, List.of());
  }

  /** The same for raw readings. It also gives the {@link #intrinsicsJacobian}. */
  public Preintegration(
      List<ImuSample> readings, ImuIntrinsics intrinsics, ImuBias bias, ImuNoise noise) {
    this(
        readings,
        intrinsics,
        bias,
        noise,
        List.of(
            new PreintegrationJacobian(),
            new PreintegrationJacobian(),
            new PreintegrationJacobian()));
  }

  private Preintegration(
      List<ImuSample> readings,
      ImuIntrinsics intrinsics,
      ImuBias bias,
      ImuNoise noise,
      List<PreintegrationJacobian> byColumn) {
    gyroBias = bias.gyroRadPerS();
    accelBias = bias.accelMPerS2();
    this.byColumn = byColumn;
    for (int i = 1; i < readings.size(); i++) {
      integrate(readings.get(i - 1), readings.get(i), intrinsics, noise);
    }
  }

  private void integrate(
      ImuSample first, ImuSample second, ImuIntrinsics intrinsics, ImuNoise noise) {
    double dt = Nanos.toSeconds(second.stampNs() - first.stampNs());
    Vec3 rate = first.gyroRadPerS().plus(second.gyroRadPerS()).times(0.5);
    Vec3 turn = intrinsics.gyro().times(rate).minus(gyroBias).times(dt);
    Mat3 before = rotation.matrix();
    rotation = rotation.times(So3.exp(turn));
    Mat3 after = rotation.matrix();
    Vec3 forceBefore = before.times(intrinsics.accel().times(first.accelMPerS2()).minus(accelBias));
    Vec3 forceAfter = after.times(intrinsics.accel().times(second.accelMPerS2()).minus(accelBias));
    Vec3 gain = forceBefore.plus(forceAfter).times(dt / 2);
    position = position.plus(velocity.plus(gain.times(0.5)).times(dt));
    velocity = velocity.plus(gain);
    durationS += dt;

    Mat3 turnByRate = before.times(So3.leftJacobian(turn)).times(dt);
    PreintegrationJacobian.Step step =
        new PreintegrationJacobian.Step(dt, before, after, turnByRate, forceBefore, forceAfter);
    byBias.advance(step, -1, -1, -1);
    for (int axis = 0; axis < byColumn.size(); axis++) {
      byColumn
          .get(axis)
          .advance(
              step, rate.get(axis), first.accelMPerS2().get(axis), second.accelMPerS2().get(axis));
    }

    coast(dt / 2);
    kick(Mat3.skew(gain.negated()), dt, noise);
    coast(dt / 2);
  }

  /** The covariance under δp += δv dt. */
  private void coast(double dt) {
    Mat3 moved = positionVelocity.plus(velocityVelocity.times(dt));
    positionPosition = positionPosition.plus(positionVelocity.transposed().plus(moved).times(dt));
    positionVelocity = moved;
    positionTheta = positionTheta.plus(velocityTheta.times(dt));
  }

  /** The covariance under δv += A θ and one step's noise. */
  private void kick(Mat3 a, double dt, ImuNoise noise) {
    Mat3 moved = velocityTheta.plus(a.times(thetaVariance));
    double accelVariance = noise.accelDensity() * noise.accelDensity() * dt;
    velocityVelocity =
        velocityVelocity
            .plus(a.times(velocityTheta.transposed()))
            .plus(moved.times(a.transposed()))
            .plus(Mat3.diagonal(accelVariance));
    positionVelocity = positionVelocity.plus(positionTheta.times(a.transposed()));
    positionPosition = positionPosition.plus(Mat3.diagonal(accelVariance * dt * dt / 12));
    velocityTheta = moved;
    thetaVariance += noise.gyroDensity() * noise.gyroDensity() * dt;
  }

  /** The state at the end, from the one at the start, whose biases may differ a little. */
  public InertialState predict(InertialState start) {
    Vec3 gyroStep = start.gyroBias().minus(gyroBias);
    Vec3 accelStep = start.accelBias().minus(accelBias);
    So3 deltaR = So3.exp(byBias.rotationByGyro.times(gyroStep)).times(rotation);
    Vec3 deltaV =
        velocity
            .plus(byBias.velocityByGyro.times(gyroStep))
            .plus(byBias.velocityByAccel.times(accelStep));
    Vec3 deltaP =
        position
            .plus(byBias.positionByGyro.times(gyroStep))
            .plus(byBias.positionByAccel.times(accelStep));
    Se3 pose = start.worldFromImu();
    Vec3 fall = GRAVITY_M_PER_S2.times(durationS);
    Vec3 drift = start.velocityInWorld().plus(fall.times(0.5)).times(durationS);
    return new InertialState(
        new Se3(pose.rotation().times(deltaR), pose.apply(deltaP).plus(drift)),
        start.velocityInWorld().plus(fall).plus(pose.rotation().apply(deltaV)),
        start.gyroBias(),
        start.accelBias());
  }

  public double durationS() {
    return durationS;
  }

  /** The gyro bias that was taken off the samples. */
  public Vec3 gyroBias() {
    return gyroBias;
  }

  /** The accelerometer bias that was taken off the samples. */
  public Vec3 accelBias() {
    return accelBias;
  }

  public So3 deltaRotation() {
    return rotation;
  }

  public Vec3 deltaVelocity() {
    return velocity;
  }

  public Vec3 deltaPosition() {
    return position;
  }

  /** ∂(Δp, θ, Δv) / ∂(gyro bias, accelerometer bias), 9×6, newly made. */
  public DMatrixRMaj biasJacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(9, 6);
    byBias.positionByGyro.copyInto(jacobian, POSITION, 0);
    byBias.positionByAccel.copyInto(jacobian, POSITION, 3);
    byBias.rotationByGyro.copyInto(jacobian, ORIENTATION, 0);
    byBias.velocityByGyro.copyInto(jacobian, VELOCITY, 0);
    byBias.velocityByAccel.copyInto(jacobian, VELOCITY, 3);
    return jacobian;
  }

  /** ∂(Δp, θ, Δv) / ∂(the error of {@link ImuIntrinsics}), 9×18, newly made. */
  public DMatrixRMaj intrinsicsJacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(9, ImuIntrinsics.SIZE);
    for (int column = 0; column < byColumn.size(); column++) {
      PreintegrationJacobian by = byColumn.get(column);
      for (int i = 0; i < 9; i++) {
        int axis = i / 3;
        int row = i % 3;
        int element = 3 * row + column;
        jacobian.set(POSITION + axis, element, by.positionByGyro.get(axis, row));
        jacobian.set(ORIENTATION + axis, element, by.rotationByGyro.get(axis, row));
        jacobian.set(VELOCITY + axis, element, by.velocityByGyro.get(axis, row));
        jacobian.set(POSITION + axis, 9 + element, by.positionByAccel.get(axis, row));
        jacobian.set(VELOCITY + axis, 9 + element, by.velocityByAccel.get(axis, row));
      }
    }
    return jacobian;
  }

  /** The covariance of (Δp, θ, Δv) from the samples' white noise, 9×9, newly made. */
  public DMatrixRMaj covariance() {
    DMatrixRMaj covariance = new DMatrixRMaj(9, 9);
    positionPosition.copyInto(covariance, POSITION, POSITION);
    Mat3.diagonal(thetaVariance).copyInto(covariance, ORIENTATION, ORIENTATION);
    velocityVelocity.copyInto(covariance, VELOCITY, VELOCITY);
    setMirrored(covariance, positionTheta, POSITION, ORIENTATION);
    setMirrored(covariance, positionVelocity, POSITION, VELOCITY);
    setMirrored(covariance, velocityTheta, VELOCITY, ORIENTATION);
    return covariance;
  }

  private static void setMirrored(DMatrixRMaj matrix, Mat3 block, int row, int column) {
    block.copyInto(matrix, row, column);
    block.transposed().copyInto(matrix, column, row);
  }
}
