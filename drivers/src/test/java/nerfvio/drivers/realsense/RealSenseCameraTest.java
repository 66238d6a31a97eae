package nerfvio.drivers.realsense;

import static nerfvio.drivers.realsense.UsbPort.EMPTY_DEV;
import static nerfvio.drivers.realsense.UsbPort.EMPTY_USB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import nerfvio.drivers.Processes;
import nerfvio.drivers.recording.EurocWriter;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.testing.Prerequisites;
import org.bytedeco.javacpp.Loader;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs {@link CameraScenarios}, each in a process whose /dev holds no real device. */
@Tag("slow")
class RealSenseCameraTest {
  @TempDir static Path folder;

  /** A second of noise, in which the IMU pauses for half of the time. */
  @BeforeAll
  static void record() {
    Random random = new Random(1);
    try (EurocWriter writer = EurocWriter.create(folder, CameraScenarios.FACTORY)) {
      for (long ms = 5; ms <= 1000; ms += 5) {
        if (ms <= 400 || ms > 900) {
          Vec3 accel = vector(random).plus(Vec3.Z.times(9.3));
          writer.write(new ImuSample(ms * 1_000_000, vector(random), accel));
        }
        if (ms % 35 == 0) {
          byte[] pixels = new byte[96 * 64];
          random.nextBytes(pixels);
          writer.write(new CameraFrame(ms * 1_000_000 + 1_000, new GreyImage(96, 64, pixels)));
        }
      }
    }
  }

  @Test
  void streamsColourInfraredDepthAndTheImu() {
    play(EMPTY_USB, "streams", "");
  }

  @Test
  void reportsEachFaultAndRecoversWhereItCan() {
    play(EMPTY_USB, "faults", "");
  }

  @ParameterizedTest
  @ValueSource(strings = {"streams", "faults"})
  void doesTheSameWithALibraryThatAJetsonCanUse(String scene) {
    Path library =
        Prerequisites.installed("librealsense/lib/librealsense2.so.2.56.5", "install-camera");
    assertThat(BackEnd.of(Optional.of(library))).isEqualTo(BackEnd.RSUSB);
    play(EMPTY_USB, scene, library.toString());
  }

  @Test
  void asksForARestartOnceALibraryIsInstalledAndNoCameraStreams(@TempDir Path libraries) {
    play(EMPTY_USB, "install", libraries.resolve("librealsense2.so.2.56.5").toString());
  }

  @Test
  void waitsWhereThereIsNoUsbAtAll() {
    play(EMPTY_DEV, "no-usb", "");
  }

  @Test
  void prefersASystemLibraryWithANewerSoname() throws IOException {
    Path newer = Files.createDirectory(folder.resolve("lib")).resolve("librealsense2.so.2.56");
    String bundled =
        "/org/bytedeco/librealsense2/" + Loader.getPlatform() + "/librealsense2.so.2.53";
    try (InputStream bytes = getClass().getResourceAsStream(bundled)) {
      Files.copy(bytes, newer);
    }
    Processes.run("patchelf", "--set-soname", newer.getFileName(), newer);
    Files.createFile(newer.resolveSibling("librealsense2.so.2.9"));
    Files.createFile(newer.resolveSibling("librealsense2.so.2.54.2"));
    play(EMPTY_USB, "substitute", newer.toString());
    // The link that this left in JavaCPP's cache must not outlive the library.
    Files.delete(newer);
    play(EMPTY_DEV, "no-usb", "");
  }

  @Test
  void refusesACalibrationOfAnotherSizeBeforeAnyCameraIsThere() {
    List<Path> files = List.of(folder.resolve("camchain-imucam.yaml"));
    assertThatThrownBy(() -> RealSenseCamera.open(CameraSettings.DEFAULT, files, false))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("camchain-imucam.yaml", "96x64", "848x480");
  }

  private static void play(String mounts, String scene, String library) {
    ProcessBuilder java = Processes.java(CameraScenarios.class, scene, folder, library);
    java.command().add(1, "--add-modules=jdk.incubator.vector");
    java.command().add(1, "-Duser.home=" + folder);
    java.command().add(1, "-Djava.library.path=" + Path.of(library).resolveSibling(""));
    // conda-forge's build needs a newer C++ library than the one that the JVM has loaded.
    Path cpp = Path.of(library).resolveSibling("libstdc++.so.6");
    if (Files.exists(cpp)) {
      java.command().addAll(0, List.of("env", "LD_PRELOAD=" + cpp));
    }
    assertThat(Processes.run(Processes.withMounts(mounts, folder, java)))
        .doesNotContain("Exception", "Warning");
  }

  private static Vec3 vector(Random random) {
    return new Vec3(random.nextDouble(), random.nextDouble(), random.nextDouble());
  }
}
