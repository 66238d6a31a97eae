package nerfvio.estimator.graph;

import static nerfvio.estimator.inertial.InertialState.ORIENTATION;
import static nerfvio.estimator.inertial.InertialState.POSITION;
import static nerfvio.estimator.inertial.InertialState.VELOCITY;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuIntrinsics;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The preintegration residual between two keyframes (Adaptive VIO, equations 7 to 9). Δp, ΔR and Δv
 * are corrected to first order for the first keyframe's biases, and for the IMU's intrinsics where
 * those are refined:
 *
 * <pre>
 * r_p = R₁ᵀ (p₂ − p₁ − v₁ T − ½ g T²) − Δp
 * r_θ = log(R₁ᵀ R₂ ΔRᵀ)
 * r_v = R₁ᵀ (v₂ − v₁ − g T) − Δv
 * </pre>
 *
 * Gravity is a variable, since a graph's frame need not be level. In a level frame, the caller
 * fixes that variable.
 */
public final class ImuFactor implements Factor {
  // The first column of each variable.
  private static final int FROM = 0;
  private static final int TO = 9;
  private static final int GRAVITY = 18;
  private static final int SENSOR = 21;

  private final InertialNode from;
  private final InertialNode to;
  private final VectorVariable gravity;
  private final Preintegration delta;
  private final GyroFactor rotationFactor;
  private final Optional<Intrinsics> intrinsics;

  /** ∂(Δp, θ, Δv) / ∂(the biases, then any intrinsics). */
  private final DMatrixRMaj bySensor;

  private final Cholesky noise;

  private record Intrinsics(ParameterVariable<ImuIntrinsics> variable, ImuIntrinsics integrated) {}

  public ImuFactor(
      InertialNode from, InertialNode to, VectorVariable gravity, Preintegration delta) {
    this(from, to, gravity, delta, Optional.empty());
  }

  /**
   * Makes a factor that also refines the intrinsics. {@code delta} must hold the raw readings,
   * integrated with the intrinsics' current value.
   */
  public ImuFactor(
      InertialNode from,
      InertialNode to,
      VectorVariable gravity,
      Preintegration delta,
      ParameterVariable<ImuIntrinsics> intrinsics) {
    this(from, to, gravity, delta, Optional.of(new Intrinsics(intrinsics, intrinsics.value())));
  }

  private ImuFactor(
      InertialNode from,
      InertialNode to,
      VectorVariable gravity,
      Preintegration delta,
      Optional<Intrinsics> intrinsics) {
    this.intrinsics = intrinsics;
    this.from = from;
    this.to = to;
    this.gravity = gravity;
    this.delta = delta;
    rotationFactor = new GyroFactor(from.pose(), to.pose(), from.gyroBias(), delta);
    bySensor =
        intrinsics.isEmpty()
            ? delta.biasJacobian()
            : CommonOps_DDRM.concatColumnsMulti(delta.biasJacobian(), delta.intrinsicsJacobian());
    noise =
        Cholesky.of(delta.covariance())
            .orElseThrow(() -> new IllegalArgumentException("the IMU's samples span no time"));
  }

  @Override
  public List<Variable<?>> variables() {
    List<Variable<?>> variables =
        new ArrayList<>(
            List.of(
                from.pose(),
                from.velocity(),
                to.pose(),
                to.velocity(),
                gravity,
                from.gyroBias(),
                from.accelBias()));
    intrinsics.ifPresent(refined -> variables.add(refined.variable()));
    return variables;
  }

  @Override
  public double[] residual() {
    So3 imuFromWorld = from.pose().value().rotation().inverse();
    double[] correction = correction();
    Vec3 p =
        imuFromWorld
            .apply(positionChange())
            .minus(delta.deltaPosition())
            .minus(Vec3.of(correction, POSITION));
    Vec3 r = rotationFactor.errorRad(Vec3.of(correction, ORIENTATION));
    Vec3 v =
        imuFromWorld
            .apply(velocityChange())
            .minus(delta.deltaVelocity())
            .minus(Vec3.of(correction, VELOCITY));
    return noise.whiten(
        new double[] {p.x(), p.y(), p.z(), r.x(), r.y(), r.z(), v.x(), v.y(), v.z()});
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(9, SENSOR + bySensor.numCols);
    Mat3 imuFromWorld = from.pose().value().rotation().inverse().matrix();
    double t = delta.durationS();
    CommonOps_DDRM.insert(bySensor, jacobian, 0, SENSOR);
    CommonOps_DDRM.changeSign(jacobian);

    imuFromWorld.times(-1).copyInto(jacobian, POSITION, FROM + POSITION);
    imuFromWorld
        .times(Mat3.skew(positionChange()))
        .copyInto(jacobian, POSITION, FROM + ORIENTATION);
    imuFromWorld.times(-t).copyInto(jacobian, POSITION, FROM + VELOCITY);
    imuFromWorld.copyInto(jacobian, POSITION, TO + POSITION);
    imuFromWorld.times(-t * t / 2).copyInto(jacobian, POSITION, GRAVITY);

    Vec3 correction = Vec3.of(correction(), ORIENTATION);
    Vec3 rotationError = rotationFactor.errorRad(correction);
    Mat3 byEndRotation = rotationFactor.byEndRotation(rotationError);
    byEndRotation.times(-1).copyInto(jacobian, ORIENTATION, FROM + ORIENTATION);
    byEndRotation.copyInto(jacobian, ORIENTATION, TO + ORIENTATION);
    Mat3 byCorrection = GyroFactor.byCorrection(rotationError, correction);
    for (int column = 0; column < bySensor.numCols; column += 3) {
      byCorrection
          .times(Mat3.ofBlock(bySensor, ORIENTATION, column))
          .copyInto(jacobian, ORIENTATION, SENSOR + column);
    }

    imuFromWorld
        .times(Mat3.skew(velocityChange()))
        .copyInto(jacobian, VELOCITY, FROM + ORIENTATION);
    imuFromWorld.times(-1).copyInto(jacobian, VELOCITY, FROM + VELOCITY);
    imuFromWorld.copyInto(jacobian, VELOCITY, TO + VELOCITY);
    imuFromWorld.times(-t).copyInto(jacobian, VELOCITY, GRAVITY);
    return noise.whiten(jacobian);
  }

  /** p₂ − p₁ − v₁ T − ½ g T². */
  private Vec3 positionChange() {
    double t = delta.durationS();
    Vec3 ballistic = from.velocity().value().plus(gravity.value().times(t / 2)).times(t);
    return to.pose()
        .value()
        .translation()
        .minus(from.pose().value().translation())
        .minus(ballistic);
  }

  /** v₂ − v₁ − g T. */
  private Vec3 velocityChange() {
    Vec3 gravityTerm = gravity.value().times(delta.durationS());
    return to.velocity().value().minus(from.velocity().value()).minus(gravityTerm);
  }

  /**
   * Returns the first-order correction of (Δp, θ, Δv) for the change of the biases and intrinsics
   * since the integration.
   */
  private double[] correction() {
    double[] step = new double[bySensor.numCols];
    System.arraycopy(from.gyroBias().errorFrom(delta.gyroBias()), 0, step, 0, 3);
    System.arraycopy(from.accelBias().errorFrom(delta.accelBias()), 0, step, 3, 3);
    intrinsics.ifPresent(
        refined ->
            System.arraycopy(
                refined.variable().errorFrom(refined.integrated()),
                0,
                step,
                6,
                ImuIntrinsics.SIZE));
    return CommonOps_DDRM.mult(bySensor, DMatrixRMaj.wrap(step.length, 1, step), null).data;
  }
}
