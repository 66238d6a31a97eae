package nerfvio.lab.integrity;

import static org.assertj.core.api.Assertions.assertThat;

import nerfvio.estimator.geometry.Vec3;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.aggregator.ArgumentsAccessor;
import org.junit.jupiter.params.provider.CsvSource;

/** Trials that only one monitor or rule gets right. */
@Tag("slow")
class HardFaultsTest {
  @ParameterizedTest
  @CsvSource({
    "parked, 3.7, ACCEL_BIAS, 6.951, 0, 0.225, 0.85, -0.26, -0.47",
    "robot+depth, 10.7, GYRO_BIAS, 14.487, 0, 0.117, -0.87, 0.40, -0.30",
    "robot, 0.6, GYRO_BIAS, 4.187, 0, 0.112, 0.19, 0.90, 0.40",
    "parked, 5.2, BUMPED_CAMERA, 8.737, 0.113, 2.3, -0.77, -0.23, -0.60",
    "robot, 25.9, BUMPED_CAMERA, 29.112, 0.118, 2.7, 0.96, -0.26, 0.12",
    "robot+depth, 10.9, MOVED_SHELF, 15.138, 0.825, 0.0962, 0.62, 0.78, 0",
    "hand+depth, 2.0, MOVED_SHELF, 7.236, 1.883, 0.162, -0.67, -0.74, 0",
    "robot+depth, 21.2, BUMPED_CAMERA, 25.883, 0.118, 2.15, 0.45, 0.77, 0.45",
    "robot+depth+wheels, 15.7, MOVED_SHELF, 21.554, 1.545, 0.0928, 0.09, -1, 0",
    "hand, 5.8, MOVED_SHELF, 10.55, 1.898, 0.139, -0.61, 0.79, 0",
    "robot, 20.2, LIFT, 26.198, 7.889, 5, 0, 0, 1",
    "robot, 20.7, LIFT, 26.632, 5.125, 4.87, 0, 0, 1",
    "hand, 15.6, LIFT, 19.682, 7.656, 4.09, 0, 0, 1",
    "hand, 14.7, LIFT, 18.656, 7.898, 3.59, 0, 0, -1",
    "hand, 6.7, LIFT, 9.78, 6.405, 4.75, 0, 0, -1",
    "robot+wheels, 22.2, LIFT, 28.147, 5.774, 4.93, 0, 0, -1",
    "robot, 13.6, VEHICLE, 19.236, 3.972, 0.17, 1, 0, 0"
  })
  void noPoseIsWrong(ArgumentsAccessor row) throws InterruptedException {
    TrialOutcome outcome = run(row);
    assertThat(outcome.wrongPoses()).as("%s", outcome.failures()).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "robot+depth+wheels, 23.4, LIFT, 26.904, 5.105, 3.86, 0, 0, 1",
    "hand+depth, 7.5, LIFT, 10.803, 5.439, 4.04, 0, 0, -1",
    "robot, 7.2, ACCEL_BIAS, 12.989, 0, 1.59, 0.29, -0.01, -0.96",
    "robot+wheels, 20.2, VEHICLE, 23.655, 3.386, 0.284, 1, 0, 0",
    "robot+depth+wheels, 15.9, CROWD, 20.534, 3.919, 9.54, 0, 0, 0",
    "hand, 24.8, KIDNAP, 28.554, 0.037, 7.38, 0, 0, 0",
    "robot, 3.5, KIDNAP, 6.682, 0.021, 2.37, 0, 0, 0",
    "robot, 25.4, BUMPED_MOUNT, 30.251, 0.051, 5.85, 0.14, -0.25, 0.96",
    "robot, 17.5, GYRO_REPEAT, 23.099, 2.933, 0, 0, 0, 0"
  })
  void theBoxAlsoRecovers(ArgumentsAccessor row) throws InterruptedException {
    assertThat(run(row).failures()).isEmpty();
  }

  /** Odometry starts anew on a vehicle's side at 5 m/s. */
  @ParameterizedTest
  @CsvSource({
    "robot+depth, 18.1, VEHICLE, 21.834, 3.913, 0.397, 1, 0, 0",
    "robot, 16.8, VEHICLE, 22.665, 2.65, 0.978, -1, 0, 0"
  })
  void theMapEndsARunaway(ArgumentsAccessor row) throws InterruptedException {
    TrialOutcome outcome = run(row);

    assertThat(outcome.wrongPoses()).isZero();
    assertThat(outcome.recoveryS().orElseThrow()).isLessThan(3);
  }

  @ParameterizedTest
  @CsvSource("robot+wheels, 2.9, ACCEL_BIAS, 7.77, 0, 1.45, -0.94, 0.35, 0.05")
  void aBiasThatBeginsAsALiftDoesNotLeaveTheBoxLost(ArgumentsAccessor row)
      throws InterruptedException {
    TrialOutcome outcome = run(row);

    assertThat(outcome.wrongPoses()).isZero();
    assertThat(outcome.recoveryS().orElseThrow()).isFinite();
  }

  /** A row holds the trip, its start, and the fault's kind, start, duration, size and direction. */
  private static TrialOutcome run(ArgumentsAccessor row) throws InterruptedException {
    Vec3 direction = new Vec3(row.getDouble(6), row.getDouble(7), row.getDouble(8));
    Fault fault =
        new Fault(
            row.get(2, FaultKind.class),
            row.getDouble(3),
            row.getDouble(4),
            row.getDouble(5),
            direction);
    TrialOutcome outcome = Trials.run(row.getString(0), row.getDouble(1), fault);
    assertThat(outcome.wasLocalized()).isTrue();
    return outcome;
  }
}
