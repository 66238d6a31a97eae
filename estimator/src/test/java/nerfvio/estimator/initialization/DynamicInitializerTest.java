package nerfvio.estimator.initialization;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.testing.SyntheticRig;
import org.junit.jupiter.api.Test;

class DynamicInitializerTest {
  /** χ² with 11 degrees of freedom exceeds this once in ten thousand times. */
  private static final double MAX_NEES = 37;

  private static final DoubleFunction<Se3> CRUISE =
      SyntheticRig.constantVelocity(new Vec3(0.5, 0.8, 0));

  private final DynamicInitializer initializer = new DynamicInitializer(CALIBRATION);

  @Test
  void initializesHandHeldWithAConsistentCovariance() {
    List<Double> nees = new ArrayList<>();
    for (int seed = 0; seed < 20; seed++) {
      InitializationTrial trial = new InitializationTrial(handHeldFrom(seed), seed, false);
      InitialState initial = trial.firstInitialization().orElseThrow();
      assertThat(initial.worldFromImu().endNs()).isLessThanOrEqualTo(1_500_000_000);
      nees.add(trial.nees(initial));
    }

    assertThat(nees).allMatch(value -> value < MAX_NEES);
    assertThat(nees.stream().mapToDouble(value -> value).average().orElseThrow())
        .isBetween(5.0, 14.0);
  }

  @Test
  void waitsAtConstantVelocityWhereTheScaleIsUnobservable() {
    for (int seed = 0; seed < 3; seed++) {
      assertThat(new InitializationTrial(CRUISE, seed, false).firstInitialization()).isEmpty();
    }
  }

  @Test
  void depthsInitializeOnTheShortestWindowEvenAtConstantVelocity() {
    for (int seed = 0; seed < 6; seed++) {
      InitializationTrial trial =
          new InitializationTrial(seed % 2 == 0 ? CRUISE : handHeldFrom(seed), seed, true);
      InitialState initial = trial.firstInitialization().orElseThrow();
      assertThat(initial.worldFromImu().endNs()).isEqualTo(300_000_000);
      assertThat(trial.velocityErrorMPerS(initial)).isLessThan(0.05);
      assertThat(trial.nees(initial)).isLessThan(MAX_NEES);
      Se3 first = initial.worldFromImu().poses().get(0).pose();
      Se3 travel = first.inverse().times(initial.state().worldFromImu());
      Se3 truth = trial.rig.worldFromImu(0).inverse().times(trial.rig.worldFromImu(300_000_000));
      assertThat(travel.distanceTo(truth)).isLessThan(0.01);
    }
  }

  @Test
  void initializesSoonWithNoScaleInAHoverOrAPureRotation() {
    DoubleFunction<Se3> hover = SyntheticRig.constantVelocity(Vec3.ZERO);
    DoubleFunction<Se3> pureRotation =
        t -> new Se3(SyntheticRig.handHeld().apply(2 * t).rotation(), Vec3.ZERO);
    for (int seed = 0; seed < 6; seed++) {
      InitializationTrial trial =
          new InitializationTrial(seed % 2 == 0 ? hover : pureRotation, seed, false);
      InitialState initial = trial.firstInitialization().orElseThrow();
      assertThat(initial.worldFromImu().endNs()).isLessThanOrEqualTo(700_000_000);
      assertThat(trial.velocityErrorMPerS(initial)).isLessThan(0.08);
      assertThat(trial.nees(initial)).isLessThan(MAX_NEES);
    }
  }

  @Test
  void initializesWithNoScaleInSlowMotion() {
    for (int seed = 0; seed < 3; seed++) {
      InitializationTrial trial =
          new InitializationTrial(
              SyntheticRig.constantVelocity(new Vec3(0.05, 0.02, 0)), seed, false);
      InitialState initial = trial.firstInitialization().orElseThrow();
      assertThat(trial.velocityErrorMPerS(initial)).isLessThan(0.08);
      assertThat(trial.nees(initial)).isLessThan(MAX_NEES);
    }
  }

  @Test
  void staysConsistentDespiteTheSecondSolutionOfAPlanarScene() {
    for (int seed = 0; seed < 8; seed++) {
      InitializationTrial trial = new InitializationTrial(handHeldFrom(seed), seed, false);
      trial.seeOnlyAWall();
      assertThat(trial.nees(trial.firstInitialization().orElseThrow())).isLessThan(MAX_NEES);
    }
  }

  @Test
  void refusesAnImuThatContradictsTheImages() {
    List<TrackedFrame> frames = new InitializationTrial(handHeldFrom(0), 1, false).frames;
    assertThat(attempt(frames, new InitializationTrial(handHeldFrom(3), 1, false).imu)).isEmpty();
  }

  @Test
  void refusesTracksThatFitNoScene() {
    InitializationTrial trial = new InitializationTrial(handHeldFrom(0), 1, false);
    List<TrackedFrame> unrelated =
        IntStream.range(0, 8)
            .mapToObj(
                i -> {
                  SyntheticRig other = new SyntheticRig(CRUISE, SyntheticRig.Errors.NONE, i);
                  return new TrackedFrame(trial.frames.get(i).stampNs(), other.track(0), Map.of());
                })
            .toList();
    assertThat(attempt(unrelated, trial.imu)).isEmpty();
  }

  @Test
  void waitsForFramesCornersAndSamples() {
    InitializationTrial trial = new InitializationTrial(handHeldFrom(0), 1, true);
    List<TrackedFrame> window = trial.frames.subList(0, 9);
    assertThat(attempt(window, trial.imu)).isPresent();

    assertThat(attempt(List.of(), trial.imu)).isEmpty();
    assertThat(attempt(window.subList(0, 6), trial.imu)).isEmpty();
    assertThat(attempt(blind(window, 8), trial.imu)).isEmpty();
    ImuBuffer gapped = new ImuBuffer(1000);
    assertThat(attempt(window, gapped)).isEmpty();
    trial.imu.between(0, 200_000_000).forEach(gapped::add);
    trial.imu.between(300_000_000, 400_000_000).forEach(gapped::add);
    assertThat(attempt(window, gapped)).isEmpty();
  }

  @Test
  void leavesOutTheFramesBeforeAFrameWithNoCorners() {
    InitializationTrial trial = new InitializationTrial(handHeldFrom(0), 1, false);
    InitialState initial = attempt(blind(trial.frames, 10), trial.imu).orElseThrow();
    assertThat(initial.worldFromImu().startNs()).isEqualTo(trial.frames.get(11).stampNs());
    assertThat(trial.nees(initial)).isLessThan(MAX_NEES);
  }

  private Optional<InitialState> attempt(List<TrackedFrame> window, ImuBuffer imu) {
    return initializer.attempt(window, imu, Optional.empty());
  }

  private static List<TrackedFrame> blind(List<TrackedFrame> frames, int index) {
    List<TrackedFrame> result = new ArrayList<>(frames);
    result.set(index, new TrackedFrame(frames.get(index).stampNs(), List.of(), Map.of()));
    return result;
  }

  private static DoubleFunction<Se3> handHeldFrom(double startS) {
    return t -> SyntheticRig.handHeld().apply(startS + t);
  }
}
