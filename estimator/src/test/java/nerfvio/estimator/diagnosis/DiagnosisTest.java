package nerfvio.estimator.diagnosis;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class DiagnosisTest {
  private static final Camera TRUE = CALIBRATION.camera();

  private Camera stated = TRUE;
  private Optional<Camera> learned = Optional.empty();
  private Mat3 forceError = Mat3.IDENTITY;
  private LongFunction<GreyImage> images = DiagnosisTest::changingView;
  private BiFunction<Long, List<TrackedCorner>, List<TrackedCorner>> tracker = (ns, seen) -> seen;
  private boolean endsClear;

  @Test
  void errorsThatTheFilterLearnsAreNoAlarm() {
    stated = lens(1.015, new Distortion.RadialTangential(-0.04, 0.03, 0, 0, 0));
    learned = Optional.of(TRUE);
    forceError = Mat3.diagonal(1.015);
    assertThat(findings()).isEmpty();
  }

  @Test
  void namesTheLensModelThatFits() {
    stated = lens(1, new Distortion.Equidistant(-0.05, 0.03, 0, 0));
    assertUncertain("lens model", "radtan");
  }

  @Test
  void theWrongModelIsCertainOnceTheFilterChangesTheLensToo() {
    stated = lens(1, new Distortion.Equidistant(-0.05, 0.03, 0, 0));
    learned = Optional.of(TRUE);
    assertThat(findings())
        .filteredOn(Finding::certain)
        .singleElement()
        .satisfies(finding -> assertThat(finding.message()).contains("radtan"));
  }

  @Test
  void aFocalLengthThatTheFilterHasToCorrectIsAnUncertainFinding() {
    stated = lens(0.9, TRUE.distortion());
    learned = Optional.of(TRUE);
    List<Finding> findings = findings();
    assertThat(findings).noneMatch(Finding::certain);
    assertThat(findings.get(0).message()).contains("change the lens", "378 px");
  }

  @Test
  void namesAFocalLengthOfAnotherSize() {
    stated = lens(1.25, TRUE.distortion());
    assertUncertain("525 px", "too long");
  }

  @Test
  void namesANegatedAccelerometer() {
    forceError = Mat3.diagonal(-1);
    assertCertain("accelerometer's sign is reversed:");
  }

  @Test
  void namesItsOneNegatedAxis() {
    forceError = Mat3.ofRows(Vec3.X.negated(), Vec3.Y, Vec3.Z);
    assertCertain("reversed on x:");
  }

  @Test
  void namesDotsThatNeverMove() {
    List<TrackedCorner> dots =
        IntStream.range(-60, 0)
            .mapToObj(id -> corner(id, new Vec2(-13 * id, 40 + 50 * (-id % 8))))
            .toList();
    tracker = (ns, seen) -> Stream.concat(dots.stream(), seen.stream()).toList();
    assertUncertain("projector");
  }

  @Test
  void saysFromWhenTheCameraIsBlindAndForAsLongAsItIs() {
    images = ns -> isCovered(ns) ? flat(6) : changingView(ns);
    tracker = (ns, seen) -> isCovered(ns) ? List.of() : seen;
    assertUncertain("blind from 2.0 s on", "covered");
    assertThat(endsClear).isTrue();
  }

  @Test
  void aBareWallIsNotBlindness() {
    tracker = (ns, seen) -> List.of();
    assertThat(findings()).isEmpty();
  }

  private void assertUncertain(String... words) {
    Finding first = findings().get(0);
    assertThat(first.message()).contains(words);
    assertThat(first.certain()).isFalse();
  }

  private void assertCertain(String words) {
    Finding first = findings().get(0);
    assertThat(first.message()).contains(words);
    assertThat(first.certain()).isTrue();
  }

  private List<Finding> findings() {
    SyntheticRig rig = new SyntheticRig(SyntheticRig.handHeld(), SyntheticRig.Errors.TYPICAL, 1);
    Diagnosis diagnosis =
        new Diagnosis(
            new Calibration(stated, CALIBRATION.imuFromCamera(), 0, CALIBRATION.imuNoise()));
    Set<Finding> found = new LinkedHashSet<>();
    for (long ns = 0; ns < Nanos.ofSeconds(9); ns += SyntheticRig.IMU_PERIOD_NS) {
      ImuSample sample = rig.imuSample(ns);
      diagnosis.addImu(
          new ImuSample(ns, sample.gyroRadPerS(), forceError.times(sample.accelMPerS2())));
      if (ns % SyntheticRig.FRAME_PERIOD_NS == 0) {
        List<TrackedCorner> seen =
            rig.track(ns).stream().map(exact -> corner(exact.id(), exact.pixel())).toList();
        diagnosis.addFrame(ns, images.apply(ns), new CornerSet(tracker.apply(ns, seen)), true);
        diagnosis.finding().ifPresent(found::add);
      }
    }
    endsClear = diagnosis.finding().isEmpty();
    return new ArrayList<>(found);
  }

  private TrackedCorner corner(long id, Vec2 pixel) {
    return new TrackedCorner(id, pixel, learned.orElse(stated).unproject(pixel));
  }

  private static boolean isCovered(long stampNs) {
    return stampNs >= Nanos.ofSeconds(2) && stampNs < Nanos.ofSeconds(4);
  }

  private static Camera lens(double scale, Distortion distortion) {
    return new Camera(
        TRUE.width(),
        TRUE.height(),
        scale * TRUE.fx(),
        scale * TRUE.fy(),
        TRUE.cx(),
        TRUE.cy(),
        distortion);
  }

  /** Soft stripes that drift by. */
  private static GreyImage changingView(long stampNs) {
    byte[] pixels = new byte[48];
    for (int x = 0; x < pixels.length; x++) {
      pixels[x] = (byte) (128 + 40 * Math.sin(0.3 * x + 3 * Nanos.toSeconds(stampNs)));
    }
    return new GreyImage(pixels.length, 1, pixels);
  }

  private static GreyImage flat(int grey) {
    byte[] pixels = new byte[48];
    Arrays.fill(pixels, (byte) grey);
    return new GreyImage(pixels.length, 1, pixels);
  }
}
