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
import nerfvio.estimator.sensor.ImuDoubt;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import org.ejml.data.DMatrixRMaj;

/**
 * IMU preintegration (Adaptive VIO, equations 1 to 3): the integral of the samples over a time T,
 * in the IMU frame at the first sample and without gravity. It propagates a state by
 *
 * <pre>
 * R' = R ΔR      v' = v + g T + R Δv      p' = p + v T + ½ g T² + R Δp
 * </pre>
 *
 * The error is ordered (Δp, θ, Δv), with ΔR = exp(θ) ΔR̂. All three parts are in that first frame.
 */
public final class Preintegration {
  private final Vec3 gyroBias;
  private final Vec3 accelBias;
  private double durationS;
  private So3 rotation = So3.IDENTITY;
  private Vec3 velocity = Vec3.ZERO;
  private Vec3 position = Vec3.ZERO;

  private final PreintegrationJacobian byBias = new PreintegrationJacobian();

  /**
   * The Jacobians with respect to each column of the IMU's intrinsic matrices. The list is empty if
   * the samples were already corrected.
   */
  private final List<PreintegrationJacobian> byColumn;

  // The covariance is stored in blocks. The block of θ is a multiple of the identity.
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

  /** Integrates raw readings, and also computes the {@link #intrinsicsJacobian}. */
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

  /**
   * Integrates one step. ω is the mean of the two rates and a₁ and a₂ are the specific forces, all
   * corrected for the intrinsics and the biases:
   *
   * <pre>
   * ΔR' = ΔR exp(ω dt)      u = ½ (ΔR a₁ + ΔR' a₂) dt
   * Δv' = Δv + u            Δp' = Δp + (Δv + ½ u) dt
   * </pre>
   */
  private void integrate(
      ImuSample first, ImuSample second, ImuIntrinsics intrinsics, ImuNoise noise) {
    double dt = Nanos.toSeconds(second.stampNs() - first.stampNs());
    Vec3 rate = first.gyroRadPerS().plus(second.gyroRadPerS()).times(0.5);
    Vec3 rotationStep = intrinsics.gyro().times(rate).minus(gyroBias).times(dt);
    Mat3 before = rotation.matrix();
    rotation = rotation.times(So3.exp(rotationStep));
    Mat3 after = rotation.matrix();
    Vec3 forceBefore = before.times(intrinsics.accel().times(first.accelMPerS2()).minus(accelBias));
    Vec3 forceAfter = after.times(intrinsics.accel().times(second.accelMPerS2()).minus(accelBias));
    Vec3 velocityStep = forceBefore.plus(forceAfter).times(dt / 2);
    position = position.plus(velocity.plus(velocityStep.times(0.5)).times(dt));
    velocity = velocity.plus(velocityStep);
    durationS += dt;

    Mat3 rotationByRate = before.times(So3.leftJacobian(rotationStep)).times(dt);
    PreintegrationJacobian.Step step =
        new PreintegrationJacobian.Step(dt, before, after, rotationByRate, forceBefore, forceAfter);
    byBias.advance(step, -1, -1, -1);
    for (int axis = 0; axis < byColumn.size(); axis++) {
      byColumn
          .get(axis)
          .advance(
              step, rate.get(axis), first.accelMPerS2().get(axis), second.accelMPerS2().get(axis));
    }

    propagatePosition(dt / 2);
    propagateVelocity(velocityStep, dt, noise, first.doubt().or(second.doubt()));
    propagatePosition(dt / 2);
  }

  /** Propagates the covariance through δp += δv dt. */
  private void propagatePosition(double dt) {
    Mat3 moved = positionVelocity.plus(velocityVelocity.times(dt));
    positionPosition = positionPosition.plus(positionVelocity.transposed().plus(moved).times(dt));
    positionVelocity = moved;
    positionTheta = positionTheta.plus(velocityTheta.times(dt));
  }

  /**
   * Propagates the covariance through δv += A θ, where A = −[u]×, and adds one step's white noise:
   * σ_a² dt to δv, σ_g² dt to θ, and σ_a² dt³ / 12 to δp. The two half steps of {@link
   * #propagatePosition} around this one raise the last term to σ_a² dt³ / 3.
   */
  private void propagateVelocity(Vec3 u, double dt, ImuNoise noise, ImuDoubt doubt) {
    Mat3 a = Mat3.skew(u.negated());
    Mat3 moved = velocityTheta.plus(a.times(thetaVariance));
    double accelVariance =
        (noise.accelDensity() * noise.accelDensity() + doubt.accel() * doubt.accel()) * dt;
    velocityVelocity =
        velocityVelocity
            .plus(a.times(velocityTheta.transposed()))
            .plus(moved.times(a.transposed()))
            .plus(Mat3.diagonal(accelVariance));
    positionVelocity = positionVelocity.plus(positionTheta.times(a.transposed()));
    positionPosition = positionPosition.plus(Mat3.diagonal(accelVariance * dt * dt / 12));
    velocityTheta = moved;
    thetaVariance += (noise.gyroDensity() * noise.gyroDensity() + doubt.gyro() * doubt.gyro()) * dt;
    if (doubt.vertical() > 0 && u.norm() > 0) {
      Vec3 along = u.normalized().times(doubt.vertical());
      velocityVelocity = velocityVelocity.plus(Mat3.outer(along, along).times(dt));
    }
  }

  /**
   * Propagates a state over the interval. Its biases may differ slightly, by δb, from those of the
   * integration, which is corrected to first order with the {@link #biasJacobian} J:
   *
   * <pre>
   * ΔR = exp(J_θ δb) ΔR̂      Δv = Δv̂ + J_v δb      Δp = Δp̂ + J_p δb
   * </pre>
   */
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
    Vec3 gravityTerm = GRAVITY_M_PER_S2.times(durationS);
    Vec3 ballistic = start.velocityInWorld().plus(gravityTerm.times(0.5)).times(durationS);
    return new InertialState(
        new Se3(pose.rotation().times(deltaR), pose.apply(deltaP).plus(ballistic)),
        start.velocityInWorld().plus(gravityTerm).plus(pose.rotation().apply(deltaV)),
        start.gyroBias(),
        start.accelBias());
  }

  public double durationS() {
    return durationS;
  }

  /** The gyro bias that was subtracted from the samples. */
  public Vec3 gyroBias() {
    return gyroBias;
  }

  /** The accelerometer bias that was subtracted from the samples. */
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

  /** Returns ∂(Δp, θ, Δv) / ∂(gyro bias, accelerometer bias) as a new 9×6 matrix. */
  public DMatrixRMaj biasJacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(9, 6);
    byBias.positionByGyro.copyInto(jacobian, POSITION, 0);
    byBias.positionByAccel.copyInto(jacobian, POSITION, 3);
    byBias.rotationByGyro.copyInto(jacobian, ORIENTATION, 0);
    byBias.velocityByGyro.copyInto(jacobian, VELOCITY, 0);
    byBias.velocityByAccel.copyInto(jacobian, VELOCITY, 3);
    return jacobian;
  }

  /** Returns ∂(Δp, θ, Δv) / ∂(the error of {@link ImuIntrinsics}) as a new 9×18 matrix. */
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

  /** Returns the covariance of (Δp, θ, Δv) due to the samples' white noise, as a new 9×9 matrix. */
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
