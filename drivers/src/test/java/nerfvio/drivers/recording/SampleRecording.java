package nerfvio.drivers.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** A small recording that the tests write in every format. */
public final class SampleRecording {
  public static final long START_NS = 1_403_638_538_577_829_376L;
  static final long FRAME_NS = 50_000_000;
  static final long IMU_NS = 5_000_000;
  static final int FRAMES = 12;
  static final int IMU_SAMPLES = 241;
  static final Camera CAMERA =
      new Camera(
          32,
          24,
          30,
          31,
          15.5,
          11.5,
          new Distortion.RadialTangential(-0.01, 0.002, 0.001, 0.0005, 0));
  static final Calibration CALIBRATION =
      new Calibration(
          CAMERA,
          new Se3(So3.exp(new Vec3(0.1, -0.2, 1.5)), new Vec3(0.03, -0.06, 0.01)),
          2_500_000,
          new ImuNoise(1e-4, 2e-5, 3e-3, 4e-4));

  private SampleRecording() {}

  /**
   * Writes the recording as an EuRoC folder, with a .raw file beside each image for the bag
   * writers.
   */
  public static Path write(Path folder) throws IOException {
    try (EurocWriter writer = EurocWriter.create(folder, CALIBRATION)) {
      for (int i = 0; i < IMU_SAMPLES; i++) {
        writer.write(imu(i));
        writer.writeTruth(new TimedPose(imu(i).stampNs(), mapFromImu(imu(i).stampNs())));
      }
      for (int i = 0; i < FRAMES; i++) {
        writer.write(new CameraFrame(frameNs(i), image(i)));
        Files.write(Path.of(imageFile(folder, i) + ".raw"), image(i).pixels());
      }
    }
    return folder;
  }

  static Path imageFile(Path folder, int index) {
    return folder.resolve("mav0/cam0/data/" + frameNs(index) + ".png");
  }

  static long frameNs(int index) {
    return START_NS + (index + 2) * FRAME_NS;
  }

  /** The acceleration is linear in time, so that interpolating it is exact. */
  static ImuSample imu(int index) {
    return new ImuSample(
        START_NS + index * IMU_NS,
        new Vec3(0.1 * Math.sin(index), -0.02, 1e-5 * index),
        new Vec3(0.5 + index / 1024.0, -0.25, 9.75));
  }

  static GreyImage image(int index) {
    byte[] pixels = new byte[CAMERA.width() * CAMERA.height()];
    new Random(index).nextBytes(pixels);
    return new GreyImage(CAMERA.width(), CAMERA.height(), pixels);
  }

  static Se3 mapFromImu(long stampNs) {
    double t = Nanos.toSeconds(stampNs - START_NS);
    return new Se3(So3.exp(new Vec3(0, 0, t)), new Vec3(2 * t, -t, 1));
  }

  static SensorSource open(Path recording, Path... calibration) {
    return Recordings.open(recording, List.of(calibration), InputSettings.DEFAULT);
  }

  /** Reads every sample, as values that can be compared, and closes the source. */
  static List<Object> contentOf(SensorSource source) {
    List<Object> content = new ArrayList<>();
    try (source) {
      for (SensorSample sample = source.next(); sample != null; sample = source.next()) {
        content.add(
            sample instanceof CameraFrame frame
                ? Map.entry(frame.stampNs(), Arrays.hashCode(frame.image().pixels()))
                : sample);
      }
    }
    return content;
  }

  /** Settings with the camera's, the IMU's and the poses' topic, each of which may be empty. */
  static InputSettings topics(String camera, String imu, String poses) {
    Optional<String> none = Optional.empty();
    Function<String, Optional<String>> named = name -> name.isEmpty() ? none : Optional.of(name);
    return new InputSettings(
        named.apply(camera),
        none,
        none,
        named.apply(imu),
        none,
        none,
        named.apply(poses),
        none,
        1,
        true);
  }

  static void edit(Path file, UnaryOperator<String> change) throws IOException {
    Files.writeString(file, change.apply(Files.readString(file)));
  }

  public static void assertNear(Se3 actual, Se3 expected) {
    assertThat(actual.distanceTo(expected)).as("metres off").isLessThan(1e-5);
    assertThat(actual.angleToRad(expected)).as("radians off").isLessThan(1e-5);
  }

  public static void assertRefused(ThrowingCallable call, String... words) {
    assertThatThrownBy(call)
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll(words)
        .hasMessageNotContaining("\n");
  }
}
