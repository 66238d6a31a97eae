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
 * Aligns the IMU's preintegrations with a visual trajectory, to estimate gravity, the velocity and
 * the biases. At a given scale the problem is almost linear, so {@link ScaleSearch} solves each
 * scale separately and weights it by its evidence. Optimising the scale as a variable would mistake
 * noise for acceleration, and report a scale where it is unobservable.
 */
final class VisualInertialAlignment {
  private static final double ACCEL_BIAS_SIGMA = 0.12;

  /**
   * After a larger step of gravity, in m/s², the constraint on its magnitude has to be
   * relinearised.
   */
  private static final double LINEAR_GRAVITY_STEP = 0.4;

  private static final int MAX_STEPS = 4;
  private static final double MAX_COST_PER_DEGREE_OF_FREEDOM = 4;

  private final VisualTrajectory trajectory;
  private final List<InertialNode> nodes = new ArrayList<>();
  private final VectorVariable gravity;
  private final List<VectorVariable> estimated;
  private final VisualTrajectoryFactor visual;
  private final Optimiser optimiser;

  VisualInertialAlignment(
      VisualTrajectory trajectory, ImuWindow imu, Vec3 leverM, Optional<KnownVelocity> known) {
    this.trajectory = trajectory;
    List<Preintegration> deltas = imu.integrate(trajectory.gyroBias());
    addNodes(deltas);
    gravity = new VectorVariable(gravityIfUnaccelerated(deltas));
    InertialNode first = nodes.get(0);
    InertialNode last = nodes.get(deltas.size());
    estimated = List.of(gravity, last.velocity(), last.gyroBias(), last.accelBias());
    List<PoseVariable> free = nodes.stream().limit(deltas.size()).map(InertialNode::pose).toList();
    visual = new VisualTrajectoryFactor(free, trajectory, leverM);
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
    VectorVariable gyroBias = new VectorVariable(trajectory.gyroBias());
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
            new VectorVariable(trajectory.gyroBias()),
            new VectorVariable(Vec3.ZERO)));
  }

  private Vec3 gravityIfUnaccelerated(List<Preintegration> deltas) {
    Vec3 velocityChange = Vec3.ZERO;
    for (int k = 0; k < deltas.size(); k++) {
      velocityChange =
          velocityChange.plus(
              nodes.get(k).pose().value().rotation().apply(deltas.get(k).deltaVelocity()));
    }
    return velocityChange.normalized().times(-InertialState.GRAVITY_M_PER_S2.norm());
  }

  /** Returns empty if the IMU contradicts the trajectory at every scale. */
  Optional<Hypothesis> solve() {
    List<ScaleSearch.Candidate> candidates =
        trajectory.isMetric() ? solveAt(1).stream().toList() : ScaleSearch.sweep(this::solveAt);
    // Each pose gives six equations; the velocity, gravity's direction and the scale use up six.
    int degreesOfFreedom = 6 * (trajectory.poses().size() - 1);
    double cost =
        candidates.stream()
            .mapToDouble(ScaleSearch.Candidate::cost)
            .min()
            .orElse(Double.POSITIVE_INFINITY);
    if (!(cost < MAX_COST_PER_DEGREE_OF_FREEDOM * degreesOfFreedom)) {
      return Optional.empty();
    }
    return Optional.of(new Hypothesis(ScaleSearch.mix(candidates), -cost / 2));
  }

  private Optional<ScaleSearch.Candidate> solveAt(double scaleM) {
    visual.assumeScale(scaleM);
    for (int step = 0; step < MAX_STEPS; step++) {
      Vec3 before = gravity.value();
      Optional<Marginal> marginal = optimiser.stepToMarginal(CauchyLoss.STANDARD, estimated);
      // The first step starts from zero motion, far from the solution, so a metric trajectory
      // always gets a second step.
      if (marginal.isEmpty()
          || (gravity.value().minus(before).norm() < LINEAR_GRAVITY_STEP
              && (step > 0 || !trajectory.isMetric()))) {
        return marginal.map(solved -> candidate(solved, scaleM));
      }
    }
    return Optional.empty();
  }

  private ScaleSearch.Candidate candidate(Marginal marginal, double scaleM) {
    double[] mean =
        estimated.stream().flatMapToDouble(v -> Arrays.stream(v.value().toArray())).toArray();
    List<Se3> poses = nodes.stream().map(node -> node.pose().value()).toList();
    BodyState state =
        new BodyState(DMatrixRMaj.wrap(mean.length, 1, mean), marginal.covariance(), poses);
    return new ScaleSearch.Candidate(scaleM, state, marginal);
  }
}
