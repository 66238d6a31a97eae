package nerfvio.estimator.initialization;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.CauchyLoss;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.GravityFactor;
import nerfvio.estimator.graph.ImuFactor;
import nerfvio.estimator.graph.InertialNode;
import nerfvio.estimator.graph.Marginal;
import nerfvio.estimator.graph.Optimiser;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.PriorFactor;
import nerfvio.estimator.graph.RandomWalkFactor;
import nerfvio.estimator.graph.VectorVariable;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuNoise;
import org.ejml.data.DMatrixRMaj;

/**
 * Fits the IMU to a visual path. At a given scale that is almost linear, so each scale of a ladder
 * is solved alone and weighted by its evidence. One optimisation over the scale too would take
 * noise for acceleration, and claim a scale where there is none to see.
 */
final class VisualInertialAlignment {
  private static final double ACCEL_BIAS_SIGMA = 0.12;

  /** After a larger step of gravity, its fixed length has to be linearised again. */
  private static final double LINEAR_GRAVITY_STEP = 0.4;

  private static final int MAX_STEPS = 4;
  private static final double MAX_COST_PER_FREEDOM = 4;

  private final VisualTrajectory path;
  private final List<InertialNode> nodes = new ArrayList<>();
  private final VectorVariable gravity;
  private final List<VectorVariable> wanted;
  private final VisualTrajectoryFactor visual;
  private final Optimiser optimiser;

  VisualInertialAlignment(
      VisualTrajectory path, ImuWindow imu, Vec3 leverM, Optional<KnownVelocity> known) {
    this.path = path;
    List<Preintegration> deltas = imu.integrate(path.gyroBias());
    addNodes(deltas);
    gravity = new VectorVariable(gravityIfUnaccelerated(deltas));
    InertialNode first = nodes.get(0);
    InertialNode last = nodes.get(deltas.size());
    wanted = List.of(gravity, last.velocity(), last.gyroBias(), last.accelBias());
    List<PoseVariable> free = nodes.stream().limit(deltas.size()).map(InertialNode::pose).toList();
    visual = new VisualTrajectoryFactor(free, path, leverM);
    List<Factor> factors = new ArrayList<>(List.of(visual, new GravityFactor(gravity)));
    for (int k = 0; k < deltas.size(); k++) {
      factors.add(new ImuFactor(nodes.get(k), nodes.get(k + 1), gravity, deltas.get(k)));
    }
    factors.add(
        PriorFactor.about(first.gyroBias(), Vec3.ZERO, StructureFromMotion.GYRO_BIAS_SIGMA));
    factors.add(PriorFactor.about(first.accelBias(), Vec3.ZERO, ACCEL_BIAS_SIGMA));
    double rootS = Math.sqrt(deltas.stream().mapToDouble(Preintegration::durationS).sum());
    ImuNoise noise = imu.noise();
    factors.add(new RandomWalkFactor(first.gyroBias(), last.gyroBias(), noise.gyroWalk() * rootS));
    factors.add(
        new RandomWalkFactor(first.accelBias(), last.accelBias(), noise.accelWalk() * rootS));
    known.ifPresent(velocity -> factors.add(velocity.prior(imu.stampsNs(), nodes)));
    optimiser = new Optimiser(factors);
  }

  /** The window is so short that all keyframes but the last share their biases. */
  private void addNodes(List<Preintegration> deltas) {
    VectorVariable gyroBias = new VectorVariable(path.gyroBias());
    VectorVariable accelBias = new VectorVariable(Vec3.ZERO);
    So3 rotation = So3.IDENTITY;
    for (int k = deltas.size() - 1; k >= 0; k--) {
      rotation = rotation.times(deltas.get(k).deltaRotation().inverse());
      PoseVariable pose = new PoseVariable(new Se3(rotation, Vec3.ZERO));
      nodes.add(0, new InertialNode(pose, new VectorVariable(Vec3.ZERO), gyroBias, accelBias));
    }
    PoseVariable origin = new PoseVariable(Se3.IDENTITY);
    origin.fix();
    nodes.add(
        new InertialNode(
            origin,
            new VectorVariable(Vec3.ZERO),
            new VectorVariable(path.gyroBias()),
            new VectorVariable(Vec3.ZERO)));
  }

  private Vec3 gravityIfUnaccelerated(List<Preintegration> deltas) {
    Vec3 gain = Vec3.ZERO;
    for (int k = 0; k < deltas.size(); k++) {
      gain = gain.plus(nodes.get(k).pose().value().rotation().apply(deltas.get(k).deltaVelocity()));
    }
    return gain.normalized().times(-InertialState.GRAVITY_M_PER_S2.norm());
  }

  /** Empty when the IMU contradicts the path at every scale. */
  Optional<Hypothesis> solve() {
    List<ScaleSearch.Rung> rungs =
        path.isMetric() ? solveAt(1).stream().toList() : ScaleSearch.climb(this::solveAt);
    // Each pose gives six equations; the velocity, gravity's direction and the scale use up six.
    int freedom = 6 * (path.poses().size() - 1);
    double cost =
        rungs.stream().mapToDouble(ScaleSearch.Rung::cost).min().orElse(Double.POSITIVE_INFINITY);
    if (!(cost < MAX_COST_PER_FREEDOM * freedom)) {
      return Optional.empty();
    }
    return Optional.of(new Hypothesis(ScaleSearch.mix(rungs), -cost / 2));
  }

  private Optional<ScaleSearch.Rung> solveAt(double scaleM) {
    visual.assumeScale(scaleM);
    for (int step = 0; step < MAX_STEPS; step++) {
      Vec3 before = gravity.value();
      Optional<Marginal> marginal = optimiser.stepToMarginal(CauchyLoss.STANDARD, wanted);
      // The very first step starts from no motion at all, far from where it ends.
      if (marginal.isEmpty()
          || (gravity.value().minus(before).norm() < LINEAR_GRAVITY_STEP
              && (step > 0 || !path.isMetric()))) {
        return marginal.map(solved -> rung(solved, scaleM));
      }
    }
    return Optional.empty();
  }

  private ScaleSearch.Rung rung(Marginal marginal, double scaleM) {
    double[] mean =
        wanted.stream().flatMapToDouble(v -> Arrays.stream(v.value().toArray())).toArray();
    List<Se3> poses = nodes.stream().map(node -> node.pose().value()).toList();
    BodyState state =
        new BodyState(DMatrixRMaj.wrap(mean.length, 1, mean), marginal.covariance(), poses);
    return new ScaleSearch.Rung(scaleM, state, marginal);
  }
}
