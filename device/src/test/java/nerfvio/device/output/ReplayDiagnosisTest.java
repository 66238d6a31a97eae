package nerfvio.device.output;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Optional;
import java.util.OptionalDouble;
import nerfvio.device.pipeline.RunEvent.CalibrationUpdated;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.diagnosis.Finding;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.odometry.OdometryFault;
import nerfvio.estimator.odometry.WheelCounts;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuNoise;
import org.junit.jupiter.api.Test;

class ReplayDiagnosisTest {
  private static final PoseEstimate POSE =
      new PoseEstimate(
          0,
          Se3.IDENTITY,
          PoseCovariance.isotropic(1, 1),
          Vec3.ZERO,
          Vec3.ZERO,
          TwistCovariance.UNKNOWN,
          LocalizationState.ODOMETRY,
          OptionalDouble.empty(),
          0);

  private final ReplayDiagnosis diagnosis = new ReplayDiagnosis();

  @Test
  void aRunWithNoPoseListsWhatItFoundFirst() {
    Optional<Finding> blind = Optional.of(new Finding("the camera is blind", false));
    diagnosis.onEvent(
        new FrameEstimated(
            new FrameEstimate(
                LocalizationStatus.WAITING,
                Optional.empty(),
                blind,
                Optional.empty(),
                Optional.empty(),
                0),
            WheelCounts.NONE));
    assertThat(diagnosis.closingWarning().orElseThrow())
        .containsSubsequence("No frame got a pose", "blind", "too few corners", "lens model");
  }

  @Test
  void restartsListTheCausesOfTheirFault() {
    for (int i = 0; i < 3; i++) {
      runThenFail(50, OdometryFault.IMU_GAP);
    }
    assertThat(diagnosis.closingWarning().orElseThrow())
        .contains("restart 3 times", "gaps in the IMU")
        .doesNotContain("lens model");
    runThenFail(50, OdometryFault.SENSORS_DISAGREE);
    assertThat(diagnosis.closingWarning().orElseThrow()).contains("lens model", "reversed signs");
  }

  @Test
  void rareRestartsOfALongRunPass() {
    for (int i = 0; i < 3; i++) {
      runThenFail(5000, OdometryFault.TOO_UNCERTAIN);
    }
    assertThat(diagnosis.closingWarning()).isEmpty();
  }

  @Test
  void oddIntrinsicsFailOnlyARunInWhichTheSensorsDisagree() {
    statePrincipalPoint(240, 180);
    diagnosis.requireFittingLens();
    runThenFail(50, OdometryFault.IMU_GAP);
    runThenFail(50, OdometryFault.IMU_GAP);
    diagnosis.requireFittingLens();
    runThenFail(50, OdometryFault.SENSORS_DISAGREE);
    assertThatThrownBy(diagnosis::requireFittingLens)
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("restart 3 times", "smaller image");
  }

  @Test
  void soundIntrinsicsAreNotBlamedForABadRun() {
    statePrincipalPoint(320, 240);
    runThenFail(50, OdometryFault.SENSORS_DISAGREE);
    runThenFail(50, OdometryFault.SENSORS_DISAGREE);
    diagnosis.requireFittingLens();
    assertThat(diagnosis.closingWarning()).isPresent();
  }

  private void statePrincipalPoint(double cx, double cy) {
    Camera camera = new Camera(640, 480, 400, 400, cx, cy, Distortion.NONE);
    diagnosis.onEvent(
        new CalibrationUpdated(new Calibration(camera, Se3.IDENTITY, 0, ImuNoise.D455), false));
  }

  private void runThenFail(int frames, OdometryFault fault) {
    for (int i = 0; i <= frames; i++) {
      boolean fails = i == frames;
      diagnosis.onEvent(
          new FrameEstimated(
              new FrameEstimate(
                  fails ? LocalizationStatus.RESTARTING : LocalizationStatus.NO_MAP,
                  fails ? Optional.of(fault) : Optional.empty(),
                  Optional.empty(),
                  fails ? Optional.empty() : Optional.of(POSE),
                  Optional.empty(),
                  200),
              WheelCounts.NONE));
    }
  }
}
