package nerfvio.estimator.diagnosis;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Optional;
import java.util.function.DoubleFunction;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.tracking.CornerSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RigCheckTest {
  /** The IMU is rotated by 90°, so that the extrinsic differs from its inverse. */
  private static final So3 IMU_ROTATION = So3.exp(new Vec3(0, 0, Math.PI / 2));

  private static final Se3 TRUE_EXTRINSIC =
      new Se3(IMU_ROTATION, Vec3.ZERO).times(CALIBRATION.imuFromCamera());
  private static final SyntheticRig.Errors BIASED =
      new SyntheticRig.Errors(1, new Vec3(0.02, -0.03, 0.07), Vec3.ZERO, 0.3);

  private static final long LEAD_NS = 10_000_000_000L;

  private DoubleFunction<Se3> path = SyntheticRig.handHeld();
  private Se3 statedExtrinsic = TRUE_EXTRINSIC;
  private double gyroScale = 1;
  private long imuLeadNs;
  private int imuPace = 1;
  private RigCheck check;

  @Test
  void aSoundRigPassesDespiteItsGyroBias() {
    assertThat(check(10)).isEmpty();
    assertThat(check.provedTimeShiftNs()).isEmpty();
  }

  @Test
  void translationWithoutRotationIsNoEvidence() {
    path = SyntheticRig.constantVelocity(new Vec3(0.8, 0.2, 0));
    statedExtrinsic = TRUE_EXTRINSIC.inverse();
    imuLeadNs = 300_000_000;
    assertThat(check(5)).isEmpty();
    assertThat(check.provedTimeShiftNs()).isEmpty();
  }

  @Test
  void namesAnInvertedExtrinsic() {
    statedExtrinsic = TRUE_EXTRINSIC.inverse();
    assertCertain("inverted");
  }

  @Test
  void namesAnExtrinsicOfAnotherFrame() {
    statedExtrinsic = TRUE_EXTRINSIC.times(new Se3(new So3(0.5, -0.5, 0.5, 0.5), Vec3.ZERO));
    assertThat(assertCertain("optical frame")).containsPattern("about 1(1[7-9]|2[0-3])°");
  }

  @Test
  void namesDegreesPerSecond() {
    gyroScale = Math.toDegrees(1);
    assertCertain("deg/s");
  }

  @ParameterizedTest
  @ValueSource(longs = {-1000, -62, 11, 400, 1000})
  void provesAClockOffsetWithKalibrsSignAndFindsNoFault(long offsetMs) {
    path = RigCheckTest::brisk;
    imuLeadNs = offsetMs * 1_000_000;
    assertThat(check(8)).isEmpty();
    assertThat(check.provedTimeShiftNs().orElseThrow()).isCloseTo(imuLeadNs, within(3_000_000L));
  }

  @Test
  void gentleRotationProvesALargeOffsetRoughly() {
    imuLeadNs = 400_000_000;
    assertThat(check(5)).isEmpty();
    assertThat(check.provedTimeShiftNs().orElseThrow()).isCloseTo(imuLeadNs, within(15_000_000L));
  }

  @Test
  void leavesASmallOffsetToTheFilter() {
    path = RigCheckTest::brisk;
    imuLeadNs = 4_000_000;
    assertThat(check(5)).isEmpty();
    assertThat(check.isClockDone()).isTrue();
    assertThat(check.provedTimeShiftNs()).isEmpty();
  }

  @Test
  void aRoughExtrinsicAndGyroScaleAreNotMistakenForAnOffset() {
    statedExtrinsic =
        TRUE_EXTRINSIC.times(new Se3(So3.exp(new Vec3(0.03, -0.03, 0.02)), Vec3.ZERO));
    path = RigCheckTest::brisk;
    gyroScale = 1.03;
    check(8);
    assertThat(check.provedTimeShiftNs()).isEmpty();
  }

  @Test
  void periodicMotionProvesNoOffset() {
    path = timeS -> SyntheticRig.handHeld().apply(0.1 * Math.sin(2 * Math.PI * timeS / 0.7));
    imuLeadNs = 600_000_000;
    check(6);
    assertThat(check.provedTimeShiftNs()).isEmpty();
  }

  @Test
  void onlySuspectsWhatNoMistakeExplains() {
    imuPace = 4;
    assertThat(check(12)).hasValueSatisfying(finding -> assertThat(finding.certain()).isFalse());
  }

  private static Se3 brisk(double timeS) {
    return SyntheticRig.handHeld().apply(3 * timeS);
  }

  private String assertCertain(String cause) {
    Finding finding = check(5).orElseThrow();
    assertThat(finding.certain()).isTrue();
    assertThat(finding.message()).contains(cause);
    return finding.message();
  }

  private Optional<Finding> check(double seconds) {
    SyntheticRig rig = new SyntheticRig(path, BIASED, 1);
    check =
        new RigCheck(
            new Calibration(CALIBRATION.camera(), statedExtrinsic, 0, CALIBRATION.imuNoise()));
    for (long stampNs = LEAD_NS;
        stampNs < LEAD_NS + Nanos.ofSeconds(seconds);
        stampNs += SyntheticRig.IMU_PERIOD_NS) {
      ImuSample sample = rig.imuSample(imuPace * stampNs - imuLeadNs);
      check.addImu(
          new ImuSample(
              stampNs,
              IMU_ROTATION.apply(sample.gyroRadPerS()).times(gyroScale),
              sample.accelMPerS2()));
      if (stampNs % SyntheticRig.FRAME_PERIOD_NS == 0) {
        Optional<Finding> finding = check.addFrame(stampNs, new CornerSet(rig.track(stampNs)));
        if (finding.isPresent()) {
          return finding;
        }
      }
    }
    return Optional.empty();
  }
}
