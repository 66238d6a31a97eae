package nerfvio.simulator.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import org.junit.jupiter.api.Test;

class MetricsTest {
  private static final long STEP_NS = 100_000_000;
  private static final Se3 ELSEWHERE = new Se3(So3.exp(new Vec3(0.3, -2, 1)), new Vec3(5, -1, 2));

  private static Trajectory path(int count, DoubleFunction<Se3> poseAtS) {
    return new Trajectory(
        IntStream.range(0, count)
            .mapToObj(i -> new TimedPose(i * STEP_NS, poseAtS.apply(i * 0.1)))
            .toList());
  }

  private static Se3 circle(double t) {
    return new Se3(So3.exp(Vec3.Z.times(t)), new Vec3(Math.cos(t), Math.sin(t), 0));
  }

  private static Se3 line(double t) {
    return new Se3(So3.IDENTITY, Vec3.X.times(t));
  }

  @Test
  void anOffsetCountsOnlyAsGiven() {
    Accuracy accuracy =
        new Accuracy(
            path(50, t -> circle(t)),
            path(50, t -> circle(t).perturbed(new Vec3(0.03, 0, 0.04), Vec3.ZERO)));

    assertThat(accuracy.raw().rmsM()).isCloseTo(0.05, within(1e-12));
    assertThat(accuracy.aligned().maxM()).isLessThan(1e-12);
    assertThat(accuracy.relative(10 * STEP_NS).maxM()).isLessThan(1e-12);
  }

  @Test
  void theFitUndoesAnyFrameEvenForAFlatStraightOrStillPath() {
    for (DoubleFunction<Se3> shape :
        List.<DoubleFunction<Se3>>of(t -> circle(t), t -> line(t), t -> circle(0))) {
      PoseErrors aligned =
          new Accuracy(path(50, shape), path(50, t -> ELSEWHERE.times(shape.apply(t)))).aligned();
      assertThat(aligned.maxM()).isLessThan(1e-9);
      assertThat(aligned.maxRad()).isLessThan(1e-5);
    }
  }

  @Test
  void aWrongScaleIsNotFittedAway() {
    Accuracy accuracy = new Accuracy(path(101, t -> line(t)), path(101, t -> line(1.02 * t)));

    assertThat(accuracy.aligned().maxM()).isCloseTo(0.1, within(1e-9));
    assertThat(accuracy.relative(20 * STEP_NS).maxM()).isCloseTo(0.04, within(1e-9));
    assertThat(accuracy.relative(200 * STEP_NS).count()).isZero();
  }

  @Test
  void aLateStartAndAGapLowerTheCoverage() {
    List<TimedPose> poses = new ArrayList<>(path(120, t -> circle(t)).poses());
    poses.subList(51, 70).clear();
    poses.subList(0, 10).clear();
    Accuracy accuracy = new Accuracy(path(101, t -> circle(t)), new Trajectory(poses));

    assertThat(accuracy.raw().count()).isEqualTo(72);
    assertThat(accuracy.firstPoseS()).isCloseTo(1, within(1e-9));
    assertThat(accuracy.coverage()).isCloseTo(0.7, within(1e-9));
  }

  @Test
  void errorsDrawnFromTheCovarianceAreConsistentAndLargerOnesAreNot() {
    Trajectory truth = path(3000, t -> circle(t));
    Consistency consistent = Consistency.of(truth, estimates(truth, 1));
    Consistency boastful = Consistency.of(truth, estimates(truth, 3));

    assertThat(consistent.localizedShare()).isEqualTo(0.75);
    assertThat(consistent.positionNees()).isCloseTo(3, within(0.15));
    assertThat(consistent.orientationNees()).isCloseTo(3, within(0.15));
    assertThat(consistent.withinThreeSigma()).isCloseTo(0.9973, within(0.002));
    assertThat(boastful.positionNees()).isCloseTo(27, within(1.5));
    assertThat(boastful.withinThreeSigma()).isCloseTo(0.683, within(0.02));
  }

  /** The sigmas differ by axis, so that an error along the wrong frame's axes would show. */
  private static List<PoseEstimate> estimates(Trajectory truth, double excess) {
    Random random = new Random(1);
    Mat3 sigma = new Mat3(0.01, 0, 0, 0, 0.002, 0, 0, 0, 0.03);
    Supplier<Vec3> draw = () -> sigma.times(Vec3.gaussian(random, 1)).times(excess);
    PoseCovariance covariance =
        new PoseCovariance(sigma.times(sigma), Mat3.ZERO, sigma.times(sigma));
    return truth.poses().stream()
        .map(
            pose ->
                new PoseEstimate(
                    pose.stampNs(),
                    pose.pose().perturbed(draw.get(), draw.get()),
                    covariance,
                    Vec3.ZERO,
                    Vec3.ZERO,
                    TwistCovariance.UNKNOWN,
                    pose.stampNs() % (4 * STEP_NS) == 0
                        ? LocalizationState.COASTING
                        : LocalizationState.LOCALIZED,
                    OptionalDouble.empty(),
                    0))
        .toList();
  }
}
