package nerfvio.drivers.realsense;

import static org.bytedeco.librealsense2.global.realsense2.rs2_get_api_version;

import java.io.IOException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;
import org.bytedeco.javacpp.Loader;

/**
 * The native library. The bundled build cannot see the IMU on JetPack 6, so a system build wins.
 *
 * @param file empty for the bundled one
 */
record Librealsense(String version, Optional<Path> file) {
  /** Older versions take every IMU for a BMI085, and so offer a BMI055 rates that it lacks. */
  static final String ADVISED_VERSION = "2.56.4";

  static final String ADVICE =
      "install librealsense "
          + ADVISED_VERSION
          + " or newer, built with -DFORCE_RSUSB_BACKEND=ON; docs/install.md has the commands";

  private static final String WRAPPED_VERSION = "2.53";
  private static final String PREFIX = "librealsense2.so.";
  private static final String SYSTEM_FOLDERS =
      "/usr/local/lib:/usr/lib/aarch64-linux-gnu:/usr/lib/x86_64-linux-gnu:/usr/lib";

  /** A process keeps the first library that it loads. */
  static Librealsense load(Optional<Path> chosen) {
    // Without this, JavaCPP warns on standard error that the wrapper was made with an older
    // JavaCPP.
    System.getProperties().putIfAbsent("org.bytedeco.javacpp.logger", "slf4j");
    Optional<Path> file = locate(chosen);
    try {
      if (file.isPresent()) {
        // Once a file is loaded under the name that the wrapper wants, JavaCPP links that name to
        // it, beside the wrapper's JNI library. The C interface only grows within version 2.
        URL url = file.get().toRealPath().toUri().toURL();
        Loader.loadLibrary(Librealsense.class, new URL[] {url}, "realsense2@." + WRAPPED_VERSION);
      }
      int version = NativeCalls.get(e -> rs2_get_api_version(e));
      return new Librealsense(
          version / 10_000 + "." + version / 100 % 100 + "." + version % 100, file);
    } catch (IOException | LinkageError e) {
      String name = file.map(Path::toString).orElse("the bundled librealsense");
      throw new CameraFault("cannot load " + name + " (" + e + "); " + ADVICE, e);
    }
  }

  /** Returns the file that a new process would load; empty for the bundled library. */
  static Optional<Path> locate(Optional<Path> chosen) {
    return chosen.or(
        () -> newestIn(System.getProperty("java.library.path") + ":" + SYSTEM_FOLDERS));
  }

  /** Throws a {@link CameraFault} unless this library reads that firmware's IMU rightly. */
  void requireFitFor(String firmware) {
    // That firmware changed the IMU's format, and misread rates would give wrong poses.
    if (Version.atLeast(firmware, "5.16") && !Version.atLeast(version, "2.55.1")) {
      throw new CameraFault(
          "librealsense " + version + " is too old for firmware " + firmware + "; " + ADVICE);
    }
    // It drops every report in the old format, and does not set the gyro's range in the new one.
    if (version.startsWith("2.55.") && BackEnd.of(file) == BackEnd.RSUSB) {
      throw new CameraFault(
          "the RSUSB back end of librealsense " + version + " mishandles the IMU; " + ADVICE);
    }
  }

  /**
   * Returns the newest library that is not older than the wrapper; of equal versions, the first.
   */
  private static Optional<Path> newestIn(String searchPath) {
    return Arrays.stream(searchPath.split(":", -1))
        .filter(folder -> folder.startsWith("/"))
        .flatMap(folder -> entries(Path.of(folder)))
        .filter(file -> file.getFileName().toString().matches("librealsense2\\.so\\.2\\.[0-9.]+"))
        .filter(file -> Files.isRegularFile(file))
        .filter(file -> Version.atLeast(versionOf(file), WRAPPED_VERSION))
        .max(Comparator.comparing(Librealsense::versionOf, Version::compare));
  }

  private static String versionOf(Path file) {
    return file.getFileName().toString().substring(PREFIX.length());
  }

  /** Lists a folder; empty if the folder cannot be read. */
  static Stream<Path> entries(Path folder) {
    try (Stream<Path> files = Files.list(folder)) {
      return files.toList().stream();
    } catch (IOException absent) {
      return Stream.empty();
    }
  }
}
