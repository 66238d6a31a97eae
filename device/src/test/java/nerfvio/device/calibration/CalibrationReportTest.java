package nerfvio.device.calibration;

import static nerfvio.estimator.sensor.CalibrationPart.FOCAL_LENGTH;
import static nerfvio.estimator.sensor.CalibrationPart.GYRO_MATRIX;
import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;
import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Map;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.slam.SurveyTrajectory;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;

class CalibrationReportTest {
  private static final CalibrationCovariance PRIOR =
      FilterSettings.DEFAULT.prior(CALIBRATION.camera());

  /** The camera looks along y, and 30° down. */
  private static final So3 BASE_FROM_CAMERA = So3.exp(Vec3.X.times(Math.toRadians(-120)));

  @Test
  void aRobotsRotationIsPureYawEvenWithATiltedCamera() {
    Trajectory trip = trajectory(CalibrationReportTest::robot);

    assertThat(WalkMotion.YAW.peakToPeak(trip)).isCloseTo(Math.toDegrees(2), within(15.0));
    for (WalkMotion still : List.of(WalkMotion.ROLL, WalkMotion.PITCH, WalkMotion.HEAVE)) {
      assertThat(still.peakToPeak(trip)).as("%s", still).isCloseTo(0, within(1e-6));
    }
  }

  @Test
  void peakToPeakMeasuresAngleOrVelocity() {
    Trajectory nodding =
        trajectory(
            t ->
                new Se3(
                    So3.exp(Vec3.X.times(0.2 * Math.sin(3 * t))).times(BASE_FROM_CAMERA),
                    Vec3.Z.times(0.1 * Math.sin(3 * t))));

    assertThat(WalkMotion.PITCH.peakToPeak(nodding)).isCloseTo(Math.toDegrees(0.4), within(0.3));
    assertThat(WalkMotion.HEAVE.peakToPeak(nodding)).isCloseTo(0.6, within(0.02));
    assertThat(WalkMotion.ROLL.peakToPeak(nodding)).isCloseTo(0, within(1e-6));
  }

  @Test
  void itGivesEachValueWithItsSigmaAndSaysWhatToDoAboutTheRest() {
    double[] error = new double[TOTAL_SIZE];
    FOCAL_LENGTH.put(new double[] {2.5, 0.1}, error);
    DMatrixRMaj covariance = PRIOR.matrix();
    CommonOps_DDRM.scale(0.01, covariance);
    covariance.set(GYRO_MATRIX.offset(), GYRO_MATRIX.offset(), 0.0049 * 0.0049);
    Calibration found =
        CALIBRATION.plus(error, 0).withCovariance(new CalibrationCovariance(covariance));
    Trajectory trip = trajectory(CalibrationReportTest::robot);
    SurveyTrajectory path =
        new SurveyTrajectory(
            trip,
            trip,
            Map.of(),
            Map.of(),
            found,
            0.004,
            new SurveyTrajectory.Counts(1, 1, 0, 0, 0),
            0.2,
            List.of());

    String report = new CalibrationReport(CALIBRATION, PRIOR, path, false).text();

    assertThat(report.replaceAll("\\s+", " "))
        .contains(
            "It measured 34 of 35 values",
            "Focal length x px 420.00 422.50 0.21 corrected",
            "Focal length y px 418.00 418.10 0.21 agrees",
            "Gyro scale x % 0.00 0.00 0.49 poorly measured",
            "Some motion was missing. Record again",
            "as if nodding. That measures the gyro. - Moving up and down: raise and lower the camera by half a metre. Warning",
            "wandered by 4.0 ms",
            "No depth images")
        .doesNotContain("Turning:", "Depth scale", "fit poorly", "fifth");
  }

  private static Se3 robot(double t) {
    return new Se3(
        So3.exp(Vec3.Z.times(Math.sin(t))).times(BASE_FROM_CAMERA),
        new Vec3(Math.sin(2 * t), Math.cos(1.5 * t), 0.4));
  }

  private static Trajectory trajectory(DoubleFunction<Se3> path) {
    return new Trajectory(
        IntStream.range(0, 600)
            .mapToObj(i -> new TimedPose(i * 50_000_000L, path.apply(i * 0.05)))
            .toList());
  }
}
