package nerfvio.device.run;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import nerfvio.device.SmallMap;
import nerfvio.device.cli.SimulatedBox.Fault;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.drivers.systemd.UserSystemd;
import nerfvio.estimator.geometry.Se3;
import nerfvio.kernels.cuda.standin.GpuJvm;
import nerfvio.kernels.cuda.standin.StandInDriver;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("live")
class WatchdogTest {
  private static final String BITE = "ended by watchdog";

  @TempDir Path folder;

  @Test
  void systemdLetsItWaitForACameraButRestartsItWhenStopHangs() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder)) {
      box.unplug();
      ProcessBuilder service =
          box.command(
              "run", "--map", SmallMap.file(), "--mqtt", broker.settings().url().orElseThrow());
      try (UserSystemd systemd = new UserSystemd(folder, unitOf(service))) {
        // A status comes once a second, so this outlasts the watchdog's time.
        client.awaitMore("/status", 9);
        box.plug();
        client.awaitState("localized", "");
        assertThat(systemd.journal()).doesNotContain(BITE);

        box.suffer(Fault.HANG_IN_STOP);
        client.awaitState("lost", "librealsense hangs");
        client.awaitState("localized", "");
        assertThat(systemd.journal()).containsOnlyOnce(BITE);
        client.assertNoWrongPose(Se3.IDENTITY);
      }
    }
  }

  @Test
  void systemdRestartsItWhenAStageIsStuck() throws IOException {
    Path trap = folder.resolve("trap");
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder)) {
      ProcessBuilder service =
          box.java(StickingBox.class, trap, SmallMap.file(), broker.settings().url().orElseThrow());
      try (UserSystemd systemd = new UserSystemd(folder, unitOf(service))) {
        client.awaitState("localized", "");
        assertThat(systemd.journal()).doesNotContain(BITE);

        Files.createFile(trap);
        client.awaitState("lost", "the frame stage is stuck");
        client.awaitState("localized", "");
        JsonNode restart = client.ask("'command':'list_incidents'").at("/incidents/0");
        assertThat(restart.get("cause").asText()).contains("killed, after this: the frame stage");
        assertThat(restart.get("position").isObject()).isTrue();
        assertThat(folder.resolve("state/logs").resolve(restart.get("log").asText())).exists();
        assertThat(systemd.journal()).containsOnlyOnce(BITE);
        client.assertNoWrongPose(Se3.IDENTITY);
      }
    }
  }

  @Test
  void theBoxLocalizesOnTheCpuThroughALongEngineBuildAndAgainAfterTheGpuFails() throws IOException {
    Path gate = folder.resolve("build");
    // At two fixes a second, the GPU lasts long enough to show in a status.
    GpuJvm gpu =
        GpuJvm.standIn()
            .buildingOnceThereIs(gate)
            .injecting("cuLaunchKernel", 70, StandInDriver.LAUNCH_FAILED);
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder)) {
      ProcessBuilder service =
          box.command(
              "run",
              "--map",
              SmallMap.file(),
              "--set=map.fix_hz=2",
              "--mqtt",
              broker.settings().url().orElseThrow());
      try (UserSystemd systemd = new UserSystemd(folder, unitOf(gpu.adapt(service)))) {
        client.awaitMore("/status", 9);
        assertThat(client.awaitState("localized", "").get("compute").toString())
            .contains("cpu", "being prepared");

        Files.createFile(gate);
        client.awaitStatus(status -> status.at("/compute/backend").asText().equals("gpu"));
        client.awaitStatus(
            status -> status.at("/compute/detail").asText().contains("LAUNCH_FAILED"));
        assertThat(client.awaitState("localized", "").at("/compute/backend").asText())
            .isEqualTo("cpu");
        assertThat(systemd.journal()).doesNotContain(BITE);
        client.assertNoWrongPose(Se3.IDENTITY);
      }
    }
  }

  private static String unitOf(ProcessBuilder service) {
    return """
        [Unit]
        DefaultDependencies=no
        [Service]
        Type=notify
        ExecStart="%s"
        WatchdogSec=5
        WatchdogSignal=SIGKILL
        Restart=on-watchdog
        ExecStopPost=/bin/echo ended by ${SERVICE_RESULT}
        """
        .formatted(String.join("\" \"", service.command()));
  }
}
