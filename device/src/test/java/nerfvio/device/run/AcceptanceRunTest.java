package nerfvio.device.run;

import static nerfvio.device.Invocation.nerfvio;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.device.Invocation;
import nerfvio.drivers.realsense.UsbPort;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code doctor --acceptance} as a whole process, with the real driver and a software camera. */
class AcceptanceRunTest {
  @TempDir Path folder;

  @Test
  @Tag("live")
  void itLeadsThroughTheStepsAndReportsWithNoSecret() throws IOException {
    Path password = Files.writeString(folder.resolve("password"), "hunter2hunter2\n");
    try (Box box = new Box(folder)) {
      start(
          box,
          "--minutes=0.2",
          "--set=mqtt.url=mqtt://127.0.0.1:9",
          "--set=mqtt.username=fleetuser",
          "--set=mqtt.password_file=" + password);
      box.awaitExit();
      assertThat(box.output())
          .containsSubsequence(
              "[1/3]", "[2/3]", "back on its mark in", "[3/3]", "rest rates", "The report is in")
          // This camera never rests.
          .containsPattern("warn +drift +not measured")
          .doesNotContain("Exception", "incomplete", "127.0.0.1:9\n");
      assertThat(box.state()).doesNotExist();
    }
    assertThat(Files.readString(report()))
        .doesNotContain("hunter2", "fleetuser", "127.0.0.1", folder.toString());
    JsonNode report = new ObjectMapper().readTree(report().toFile());
    assertThat(report.path("steps").fieldNames())
        .toIterable()
        .containsExactly("rest", "loop", "heat");
    assertThat(report.at("/steps/heat/sensors/imu_hz").asDouble()).isGreaterThan(150);
    assertThat(report.path("checks").findValuesAsText("subject"))
        .contains("librealsense", "camera", "GPU", "stamps", "loop", "heat latency", "heat");
    assertThat(report.path("heat")).hasSize(1);
    assertThat(report.at("/settings/camera.width").asText()).isEqualTo("424");
    try (Stream<Path> files = Files.list(folder)) {
      assertThat(files)
          .noneMatch(file -> file.getFileName().toString().startsWith("nerfvio-acceptance"));
    }
  }

  @Test
  @Tag("slow")
  void withNoCameraAndASignalItStillWritesWhatItKnows() throws IOException {
    try (Box box = new Box(folder)) {
      box.unplug();
      start(box);
      eventually(
          () ->
              box.output().contains("no RealSense camera")
                  && box.output().contains("Stand the camera"));
      box.terminate();
    }
    assertThat(Files.readString(report()))
        .contains("no RealSense camera is plugged in", "incomplete");
  }

  @Test
  void aBadOptionIsRefusedBeforeTheTestBegins() throws IOException {
    Path file = Files.createFile(folder.resolve("file"));
    assertRefused(nerfvio("doctor", "--minutes=1"), "need --acceptance");
    assertRefused(nerfvio("doctor", "--acceptance", "--minutes=NaN"), "from 0.2 to 600");
    assertRefused(nerfvio("doctor", "--acceptance", "--out=" + file.resolve("a.json")), "a.json");
  }

  private static void assertRefused(Invocation doctor, String words) {
    assertThat(doctor.status()).as(doctor.err()).isEqualTo(2);
    assertThat(doctor.err()).contains(words);
  }

  private void start(Box box, String... options) throws IOException {
    ProcessBuilder doctor = box.command("doctor", "--acceptance", "--out=" + report());
    doctor.command().addAll(List.of(options));
    box.start(UsbPort.EMPTY_USB, doctor);
  }

  private Path report() {
    return folder.resolve("report.json");
  }
}
