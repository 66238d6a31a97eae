package nerfvio.estimator.smoother;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.graph.ExtrinsicsFactor;
import nerfvio.estimator.graph.ExtrinsicsVariables;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.ImuFactor;
import nerfvio.estimator.graph.InertialNode;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.RandomWalkFactor;
import nerfvio.estimator.graph.VectorVariable;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;

/** One frame in the smoother's window. */
public final class FrameNode {
  final long frameNs;

  /** On the IMU's clock. */
  public final long stampNs;

  final CornerSet corners;
  public final InertialNode imu;
  final PoseVariable camera;

  /** Those on this node alone: the mount's, and any fixes. */
  final List<Factor> factors = new ArrayList<>();

  /** The IMU's, from this node to the next. */
  List<Factor> toNext = List.of();

  /** Any other node gives way to the next. */
  boolean isKeyframe;

  /** Whether the box moved and saw enough for this node's state to teach a network. */
  public boolean sawMotion;

  FrameNode(
      long frameNs,
      long stampNs,
      CornerSet corners,
      InertialState guess,
      ExtrinsicsVariables mount,
      ImuBuffer samples) {
    this.frameNs = frameNs;
    this.stampNs = stampNs;
    this.corners = corners;
    imu =
        new InertialNode(
            new PoseVariable(guess.worldFromImu()),
            new VectorVariable(guess.velocityInWorld()),
            new VectorVariable(guess.gyroBias()),
            new VectorVariable(guess.accelBias()));
    camera = new PoseVariable(guess.worldFromImu().times(mount.imuFromCamera().value()));
    factors.add(
        new ExtrinsicsFactor(
            imu,
            camera,
            mount.imuFromCamera(),
            mount.timeShiftS(),
            Nanos.toSeconds(stampNs - frameNs),
            samples.at(stampNs).gyroRadPerS().minus(guess.gyroBias())));
  }

  /** The samples from this node to a later instant. */
  Preintegration integrate(ImuBuffer samples, long toNs, ImuNoise noise) {
    return new Preintegration(
        samples.between(stampNs, toNs), imu.gyroBias().value(), imu.accelBias().value(), noise);
  }

  /**
   * The IMU's factors from this node to the next.
   *
   * @param biased which of the two has the biases that hold in between
   * @param drift the biases' expected change
   */
  public List<Factor> factorsTo(
      FrameNode next, Preintegration delta, InertialNode biased, ImuBias drift, ImuNoise noise) {
    VectorVariable gravity = new VectorVariable(InertialState.GRAVITY_M_PER_S2);
    gravity.fix();
    InertialNode from =
        new InertialNode(imu.pose(), imu.velocity(), biased.gyroBias(), biased.accelBias());
    double root = Math.sqrt(delta.durationS());
    return List.of(
        new ImuFactor(from, next.imu, gravity, delta),
        new RandomWalkFactor(
            imu.gyroBias(), next.imu.gyroBias(), 1, drift.gyroRadPerS(), noise.gyroWalk() * root),
        new RandomWalkFactor(
            imu.accelBias(),
            next.imu.accelBias(),
            1,
            drift.accelMPerS2(),
            noise.accelWalk() * root));
  }

  Stream<Factor> allFactors() {
    return Stream.concat(factors.stream(), toNext.stream());
  }
}
