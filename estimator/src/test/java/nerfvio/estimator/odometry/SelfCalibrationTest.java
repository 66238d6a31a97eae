package nerfvio.estimator.odometry;

import static nerfvio.estimator.sensor.CalibrationPart.DISTORTION;
import static nerfvio.estimator.sensor.CalibrationPart.EXTRINSICS;
import static nerfvio.estimator.sensor.CalibrationPart.FOCAL_LENGTH;
import static nerfvio.estimator.sensor.CalibrationPart.GYRO_MATRIX;
import static nerfvio.estimator.sensor.CalibrationPart.PRINCIPAL_POINT;
import static nerfvio.estimator.sensor.CalibrationPart.READOUT;
import static nerfvio.estimator.sensor.CalibrationPart.TIME_SHIFT;
import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;
import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.testing.SyntheticRig;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class SelfCalibrationTest {
  private static final Calibration UNIT = SyntheticRig.factoryUnit();

  @Test
  void aWalkFindsEveryPartWithinItsSigma() {
    Calibration learned = Drive.byHand(1).of(UNIT).withDepth().until(20).odometry.calibration();

    assertWithinSigma(learned, UNIT);
    CalibrationCovariance prior = FilterSettings.DEFAULT.prior(CALIBRATION.camera());
    for (CalibrationPart part :
        List.of(TIME_SHIFT, READOUT, FOCAL_LENGTH, PRINCIPAL_POINT, DISTORTION, GYRO_MATRIX)) {
      assertThat(sigma(learned, part)).as("%s", part).isLessThan(0.3 * prior.sigma(part, 0));
    }
  }

  @Test
  void anExactCalibrationStaysExact() {
    Odometry odometry = Drive.byHand(1).until(8).odometry;

    assertThat(odometry.calibration().camera().fx())
        .isNotCloseTo(CALIBRATION.camera().fx(), within(0.01));
    assertThat(CALIBRATION.errorTo(odometry.bestCalibration()))
        .containsExactly(new double[TOTAL_SIZE], within(1e-4));
  }

  @Test
  void whatWasLearnedOutlivesARestart() {
    Drive drive = Drive.byHand(1).of(UNIT).until(8);
    Calibration before = drive.odometry.calibration();
    // A sample that is no newer than the last is dropped, so the IMU seems to pause, for longer
    // than is bridged.
    drive.imu = sample -> new ImuSample(0, Vec3.ZERO, Vec3.ZERO);
    drive.until(8.8).imu = sample -> sample;
    drive.until(9.8);

    assertThat(drive.odometry.restarts()).isEqualTo(1);
    assertThat(drive.odometry.calibration().camera().fx())
        .isCloseTo(before.camera().fx(), within(0.3));
    assertThat(sigma(drive.odometry.calibration(), FOCAL_LENGTH))
        .isLessThan(1.5 * sigma(before, FOCAL_LENGTH));
  }

  @Test
  void aRecalledCalibrationIsKeptWhileItFitsAndLearnedAnewWhenNot() {
    Calibration learned = Drive.byHand(1).of(UNIT).until(12).odometry.calibration();
    Drive same = Drive.byHand(2).of(UNIT);
    Drive other = Drive.byHand(2).of(CALIBRATION);
    same.odometry.recall(learned);
    other.odometry.recall(learned);

    assertThat(same.until(7).odometry.hasDroppedRecalled()).isFalse();
    assertThat(other.until(10).odometry.hasDroppedRecalled()).isTrue();
    assertWithinSigma(other.until(16).odometry.calibration(), CALIBRATION);
  }

  @Test
  void aRigFarFromItsStatedCalibrationIsRelearnedOnlyOnce() {
    double[] error = new double[TOTAL_SIZE];
    FOCAL_LENGTH.put(new double[] {14, 14}, error);
    Drive drive = Drive.byHand(2).of(CALIBRATION.plus(error, 0));
    drive.odometry.recall(Drive.byHand(1).until(4).odometry.calibration());

    Calibration learned = drive.until(25).odometry.calibration();

    assertThat(drive.odometry.hasDroppedRecalled()).isTrue();
    assertThat(sigma(learned, EXTRINSICS))
        .isLessThan(1.5 * FilterSettings.DEFAULT.extrinsicSigmaM());
    assertThat(learned.camera().fx()).isCloseTo(drive.rig.actual.camera().fx(), within(2.0));
  }

  @Test
  void aCalibrationOfAnotherImageSizeIsNotRecalled() {
    Odometry odometry = Drive.byHand(1).odometry;

    odometry.recall(
        new Calibration(CALIBRATION.camera().downsampled(2), Se3.IDENTITY, 0, ImuNoise.D455));

    assertThat(odometry.hasDroppedRecalled()).isTrue();
    assertThat(odometry.calibration()).isEqualTo(CALIBRATION);
  }

  @Test
  void aCorrectedClockRestartsTheFilterAndNoStampGoesBack() {
    Calibration late = CALIBRATION.withTimeShiftNs(-500_000_000);
    Drive drive = new Drive(Drive.straight(0, 0), 1).of(late).until(2);
    long lastNs = drive.odometry.estimator().orElseThrow().stampNs();

    drive.odometry.shiftClock(late.timeShiftNs());

    assertThat(drive.until(2.4).odometry.estimator()).isEmpty();
    assertThat(drive.until(3).odometry.estimator().orElseThrow().stampNs()).isGreaterThan(lastNs);
    assertThat(drive.odometry.calibration().timeShiftNs())
        .isCloseTo(late.timeShiftNs(), within(1_000_000L));
  }

  /** {@code -Dminutes=180} drives for longer. */
  @Test
  void nothingWandersOnALevelFloor() {
    double[] globalShutter = new double[TOTAL_SIZE];
    globalShutter[READOUT.offset()] = -UNIT.readoutS();
    Drive drive = new Drive(SelfCalibrationTest::patrol, 1).of(UNIT.plus(globalShutter, 0));
    Calibration settled = drive.until(180).odometry.calibration();
    assertWithinSigma(settled, drive.rig.actual);
    DMatrixRMaj prior = FilterSettings.DEFAULT.prior(CALIBRATION.camera()).matrix();

    double worstSigmas = 0;
    for (int minute = 4; minute <= Integer.getInteger("minutes", 8); minute++) {
      double[] moved = settled.errorTo(drive.until(60 * minute).odometry.calibration());
      for (int i = 0; i < moved.length; i++) {
        worstSigmas = Math.max(worstSigmas, Math.abs(moved[i]) / Math.sqrt(prior.get(i, i)));
      }
    }

    System.out.printf("The furthest move: %.2f of the prior's sigma%n", worstSigmas);
    assertThat(worstSigmas).isLessThan(0.5);
    assertThat(drive.odometry.restarts()).isZero();
  }

  /** A figure of eight of 8 m by 4 m, with a stop of 10 s in every 40. */
  private static Se3 patrol(double t) {
    double inLap = t - 40 * Math.floor(t / 40);
    double phase =
        0.13 * (30 * Math.floor(t / 40) + Drive.ramp(inLap - 2) - Drive.ramp(inLap - 32));
    double heading = Math.atan2(Math.cos(2 * phase), Math.cos(phase));
    return new Se3(
        So3.exp(Vec3.Z.times(heading)), new Vec3(4 * Math.sin(phase), 2 * Math.sin(2 * phase), 0));
  }

  private static void assertWithinSigma(Calibration learned, Calibration actual) {
    double[] error = actual.errorTo(learned);
    for (CalibrationPart part : CalibrationPart.values()) {
      for (int i = 0; i < part.size(); i++) {
        assertThat(Math.abs(error[part.offset() + i]))
            .as("%s %d", part, i)
            .isLessThan(3 * learned.covariance().orElseThrow().sigma(part, i));
      }
    }
  }

  private static double sigma(Calibration calibration, CalibrationPart part) {
    return calibration.covariance().orElseThrow().sigma(part, 0);
  }
}
