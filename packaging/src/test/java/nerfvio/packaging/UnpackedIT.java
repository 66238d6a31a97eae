package nerfvio.packaging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.Processes.eventually;
import static nerfvio.drivers.Processes.niceValues;
import static nerfvio.drivers.Processes.run;
import static nerfvio.packaging.Deb.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import nerfvio.device.Graded;
import nerfvio.drivers.Processes;
import nerfvio.estimator.testing.Prerequisites;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The program itself, run from a package that is unpacked outside the checkout. */
@Tag("slow")
class UnpackedIT {
  @TempDir Path folder;
  private Path own;

  @BeforeEach
  void unpack() {
    own = folder.resolve("this machine");
    Deb.forThisMachine().unpackInto(own);
  }

  @Test
  void theDemosMapBeatsOdometryAndItsReportShowsWhy() throws IOException {
    String output = run(nerfvio(own, "demo", "--quick", "--out", "demo"));

    assertThat(figure(output, "([\\d.]+)% of them localized")).isGreaterThan(80);
    assertThat(figure(output, "Error with the map +([\\d.]+) cm"))
        .isLessThan(1)
        .isLessThan(figure(output, "Error of odometry alone +([\\d.]+) cm"));
    Path demo = own.resolve("demo");
    assertThat(Graded.read(demo.resolve("groundtruth.txt"), demo).consistency().localizedShare())
        .isGreaterThan(0.9);
    assertThat(demo.resolve("report.html")).content(UTF_8).contains("3σ", "data:image/");
  }

  @Test
  void inRealTimeThePosesThreadsComeFirst() throws IOException {
    if (!Processes.succeeds(Processes.command("sh", "-c", "renice -5 -p $$"))) {
      Prerequisites.missing("this user may not raise a thread's priority");
    }
    run(nerfvio(own, "simulate", "--out", "trip", "--seconds", 10, "--downsample", 8));
    Process box =
        nerfvio(own, "run", "trip", "--realtime", "--log=logs", "--set=mqtt.listen_port=0")
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("output").toFile())
            .start();
    try {
      eventually(() -> niceValues(box.toHandle()).getOrDefault("sensors", 0) == -5);
      assertThat(niceValues(box.toHandle()))
          .containsEntry("java", -5)
          .containsEntry("mqtt", -5)
          .containsEntry("status", 0)
          .containsEntry("log-encoder", 5);
    } finally {
      box.destroyForcibly().onExit().join();
    }
  }

  @Test
  void doctorReadsTheServicesSettings() throws IOException {
    Files.writeString(
        own.resolve("etc/nerfvio/nerfvio.yaml"),
        "{map: {path: gone.nvmap}, mqtt: {listen_port: 0}, camera: {serial: none}}");

    assertThat(doctor(nerfvio(own, "doctor")))
        .containsPattern("ok +Java")
        .containsPattern("librealsense +2\\.\\d+")
        .containsPattern("fail +map +gone.nvmap");
  }

  @Test
  void theArm64PackageReplaysAsThisMachineDoesAndLoadsItsLibraries() throws IOException {
    String javaHome = emulatedJava().toString();
    Path arm = folder.resolve("arm64");
    Deb.ARM64.unpackInto(arm);
    Path trip = folder.resolve("trip");
    run(nerfvio(own, "simulate", "--out", trip, "--seconds", 3, "--downsample", 4));
    run(nerfvio(own, "run", trip, "--out", "out"));

    ProcessBuilder replay = nerfvio(arm, "run", trip, "--out", "out");
    replay.environment().put("JAVA_HOME", javaHome);
    replay.environment().put("HOSTTYPE", "aarch64");
    replay.environment().put("NERFVIO_JAVA_OPTIONS", "-XX:+PrintFlagsFinal");
    assertThat(run(replay)).containsPattern("UseSVE += 0 .*command line");

    List<String> expected = Files.readAllLines(own.resolve("out/trajectory.txt"));
    List<String> emulated = Files.readAllLines(arm.resolve("out/trajectory.txt"));
    assertThat(emulated).hasSizeGreaterThan(30).hasSameSizeAs(expected);
    // The bytes may differ, since vectors of another width add in another order.
    assertThat(lastPose(emulated)).containsExactly(lastPose(expected), Offset.offset(0.005));

    // A replay loads no native library, and doctor does.
    ProcessBuilder check = nerfvio(arm, "doctor", "--set", "camera.serial=none");
    check.environment().put("JAVA_HOME", javaHome);
    Files.writeString(arm.resolve("etc/nerfvio/nerfvio.yaml"), "mqtt: {listen_port: 0}");
    assertThat(doctor(check))
        .containsPattern("librealsense +2\\.\\d+")
        .containsPattern("ok +broker");
  }

  private static String doctor(ProcessBuilder command) throws IOException {
    Process process = command.redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.onExit().join().exitValue()).as(output).isEqualTo(1);
    return output;
  }

  /** A Java home whose {@code java} is Debian's arm64 build, run as an Orin's core. */
  private Path emulatedJava() throws IOException {
    Path tree = Prerequisites.installed("arm64", "install-package");
    Path java = Files.createDirectories(folder.resolve("java/bin")).resolve("java");
    Files.writeString(
        java,
        """
        #!/bin/sh
        exec '%1$s' -cpu cortex-a76 -L '%2$s' '%2$s/usr/lib/jvm/java-17-openjdk-arm64/bin/java' "$@"
        """
            .formatted(Prerequisites.tool("qemu-aarch64-static"), tree));
    Files.setPosixFilePermissions(java, PosixFilePermissions.fromString("rwx------"));
    return folder.resolve("java");
  }

  private static double[] lastPose(List<String> tumLines) {
    return Stream.of(tumLines.get(tumLines.size() - 1).split(" "))
        .mapToDouble(Double::parseDouble)
        .toArray();
  }

  private static double figure(String output, String expression) {
    Matcher matcher = Pattern.compile(expression).matcher(output);
    assertThat(matcher.find()).as(output).isTrue();
    return Double.parseDouble(matcher.group(1));
  }
}
