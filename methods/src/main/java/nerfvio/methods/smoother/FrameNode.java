package nerfvio.methods.smoother;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.graph.ExtrinsicsFactor;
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

  /** The frame's instant on the IMU's clock. */
  public final long stampNs;

  final CornerSet corners;
  public final InertialNode imu;
  final PoseVariable camera;

  /** The factors on this node alone: the extrinsics' factor, and any map fixes. */
  final List<Factor> factors = new ArrayList<>();

  /** The IMU's factors from this node to the next. */
  List<Factor> toNext = List.of();

  /** A node that is no keyframe is dropped when the next frame arrives. */
  boolean isKeyframe;

  /** Whether enough landmarks had parallax for this node's state to give training samples. */
  public boolean hasParallax;

  FrameNode(
      long frameNs,
      long stampNs,
      CornerSet corners,
      InertialState guess,
      ExtrinsicsVariables extrinsics,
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
    camera = new PoseVariable(guess.worldFromImu().times(extrinsics.imuFromCamera().value()));
    factors.add(
        new ExtrinsicsFactor(
            imu,
            camera,
            extrinsics.imuFromCamera(),
            extrinsics.timeShiftS(),
            Nanos.toSeconds(stampNs - frameNs),
            samples.at(stampNs).gyroRadPerS().minus(guess.gyroBias())));
  }

  /** Preintegrates the samples from this node to a later instant. */
  Preintegration integrate(ImuBuffer samples, long toNs, ImuNoise noise) {
    return new Preintegration(
        samples.between(stampNs, toNs), imu.gyroBias().value(), imu.accelBias().value(), noise);
  }

  /**
   * Returns the IMU's factors from this node to the next: the preintegration (Adaptive VIO,
   * equations 7 to 9), and for each bias
   *
   * <pre>
   * r = (b_next − b − drift) / (σ_walk √Δt)
   * </pre>
   *
   * @param biased the node, of the two, whose biases hold in between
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
