package nerfvio.drivers.recording;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.testing.TexturedRoom;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Conventions that no file states, and that only the images of a moving camera can decide. */
@Tag("slow")
class ConventionsTest {
  private static final long FRAME_NS = 100_000_000;
  private static final Calibration CALIBRATION =
      new Calibration(
          SyntheticRig.CALIBRATION.camera().downsampled(4),
          SyntheticRig.CALIBRATION.imuFromCamera(),
          0,
          SyntheticRig.CALIBRATION.imuNoise());

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSurveysQuaternionsAreReadInTheOrderThatFits(boolean isWFirst) throws IOException {
    SyntheticRig rig = walk(0, 1, 2);
    List<String> lines = new ArrayList<>();
    for (long ns = 0; ns <= Nanos.ofSeconds(2); ns += FRAME_NS) {
      String line = PoseFiles.tumLine(new TimedPose(ns, rig.worldFromImu(ns)));
      lines.add(isWFirst ? line.replaceFirst("((?: \\S+){3})( \\S+)$", "$2$1") : line);
    }
    Path poses = Files.write(folder.resolve("poses.txt"), lines);
    try (Survey survey =
        Surveys.open(folder, Optional.of(poses), List.of(), InputSettings.DEFAULT)) {
      SampleRecording.assertNear(
          survey.views().get(7).mapFromCamera(), rig.worldFromCamera(7 * FRAME_NS));
    }
  }

  @ParameterizedTest
  @CsvSource({"0, -1", "180, 1"})
  void aNegatedAccelerometerIsToldFromACameraThatIsUpsideDown(double rollDeg, double sign) {
    SyntheticRig rig = walk(Math.toRadians(rollDeg), sign, 8);
    try (SensorSource replay = SampleRecording.open(folder)) {
      assertThat(replay.next())
          .isInstanceOfSatisfying(
              ImuSample.class,
              first ->
                  assertThat(first.accelMPerS2().minus(rig.imuSample(0).accelMPerS2()).norm())
                      .isLessThan(1e-6));
    }
  }

  private SyntheticRig walk(double rollRad, double accelSign, double seconds) {
    Se3 raised = new Se3(So3.IDENTITY, new Vec3(0, 0, 1.5));
    Se3 rolled = new Se3(So3.exp(Vec3.Z.times(rollRad)), Vec3.ZERO);
    DoubleFunction<Se3> path = t -> raised.times(SyntheticRig.handHeld().apply(t)).times(rolled);
    SyntheticRig rig = new SyntheticRig(path, SyntheticRig.Errors.NONE, 1);
    TexturedRoom room = new TexturedRoom(1);
    try (EurocWriter writer = EurocWriter.create(folder, CALIBRATION)) {
      for (ImuSample sample : rig.imuSamples(0, Nanos.ofSeconds(seconds))) {
        long ns = sample.stampNs();
        writer.write(
            new ImuSample(ns, sample.gyroRadPerS(), sample.accelMPerS2().times(accelSign)));
        if (ns % FRAME_NS == 0) {
          writer.write(
              new CameraFrame(ns, room.photograph(CALIBRATION.camera(), rig.worldFromCamera(ns))));
        }
      }
    }
    return rig;
  }
}
