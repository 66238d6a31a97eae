package nerfvio.device.doctor;

import static nerfvio.device.Invocation.nerfvio;
import static nerfvio.device.doctor.CheckResult.Level.FAIL;
import static nerfvio.device.doctor.CheckResult.Level.OK;
import static nerfvio.device.doctor.CheckResult.Level.WARN;
import static nerfvio.device.doctor.HardwareChecksTest.assertResult;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import nerfvio.device.Invocation;
import nerfvio.device.Main;
import nerfvio.device.SmallMap;
import nerfvio.device.control.StateFolder;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.mqtt.EmbeddedBroker;
import nerfvio.kernels.cuda.standin.GpuJvm;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class DoctorTest {
  @TempDir Path folder;

  @Test
  void checksEverythingAndFailsWithoutItsCamera() {
    Invocation doctor =
        nerfvio(
            "doctor",
            "--set=camera.serial=0",
            "--set=mqtt.listen_port=0",
            "--set=device.state_dir=" + folder.resolve("state"));

    assertThat(doctor.status()).as(doctor.err()).isEqualTo(1);
    assertThat(doctor.out())
        .containsPattern("(?m)^fail +camera .*\n +-> plug the D455 in")
        .containsPattern("librealsense +2\\.\\d+\\.\\d+, .* back end")
        .containsSubsequence(
            "Java", "USB", "IMU", "GPU", "power mode", "clocks", "mount", "broker", "map", "disk");
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void triesTheGpu() {
    assertThat(
            GpuJvm.standIn()
                .run(
                    Main.class,
                    "doctor",
                    "--set=camera.serial=0",
                    "--set=mqtt.listen_port=0",
                    "--set=device.state_dir=" + folder)
                .output())
        .containsPattern("ok +GPU +Stand-in \\(sm_87\\), CUDA 12.6");
  }

  @Test
  void logsInAtTheConfiguredBroker() throws IOException {
    Path password = Files.writeString(folder.resolve("password"), "right\n");
    Settings own =
        Settings.DEFAULT.with(
            Map.of(
                "mqtt.listen_port", "0",
                "mqtt.username", "box",
                "mqtt.password_file", password.toString()));
    assertResult(broker(own), OK, "can listen");

    Settings secure =
        own.with(
            Map.of(
                "mqtt.listen_tls_port",
                "0",
                "device.state_dir",
                folder.resolve("state").toString()));
    assertResult(broker(secure), OK, "127.0.0.1:0 and 127.0.0.1:0");
    assertThat(folder.resolve("state")).doesNotExist();
    Settings client;
    try (EmbeddedBroker broker = EmbeddedBroker.start(own.mqtt(), folder, () -> null)) {
      String port = Integer.toString(URI.create(broker.url()).getPort());
      assertResult(broker(own.with(Map.of("mqtt.listen_port", port))), WARN, port, "mqtt.url");

      client = own.with(Map.of("mqtt.url", broker.url()));
      assertResult(broker(client), OK, broker.url());
      Path wrong = Files.writeString(folder.resolve("wrong"), "wrong\n");
      assertResult(
          broker(client.with(Map.of("mqtt.password_file", wrong.toString()))),
          FAIL,
          "rejects the user name or password");
    }
    assertResult(broker(client), FAIL, "refused");
    Files.delete(password);
    assertResult(broker(own), FAIL, "password: no such file");
  }

  @Test
  void findsOneWrongBitInTheMap() throws IOException {
    assertResult(MapCheck.run(new StateFolder(folder), Optional.empty()), WARN, "nerfvio map");
    assertResult(MapCheck.run(new StateFolder(folder), Optional.of(SmallMap.file())), OK);

    byte[] bytes = Files.readAllBytes(SmallMap.file());
    bytes[bytes.length / 2] ^= 1;
    Path damaged = Files.write(folder.resolve("room.nvmap"), bytes);
    assertResult(
        MapCheck.run(new StateFolder(folder), Optional.of(damaged)), FAIL, "room.nvmap", "damaged");
  }

  @Test
  void looksForTheMapThatARobotChose() throws IOException {
    Files.writeString(folder.resolve("active-map"), "hall\n\n");
    assertResult(MapCheck.run(new StateFolder(folder), Optional.empty()), FAIL, "no map 'hall'");
  }

  @Test
  void comparesFreeSpaceWithTheLogBudget() throws IOException {
    assertResult(DiskCheck.run(folder.resolve("not/yet"), 1), OK, "MB free");
    assertResult(DiskCheck.run(folder, 1e12), WARN, "log.budget_mb");
    Path file = Files.createFile(folder.resolve("file"));
    assertResult(DiskCheck.run(file.resolve("state"), 1), FAIL, "file is not a folder");
  }

  private static CheckResult broker(Settings settings) {
    return BrokerCheck.run(settings);
  }
}
