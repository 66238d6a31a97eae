package nerfvio.device.run;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.device.Invocation;
import nerfvio.device.Main;
import nerfvio.device.SmallMap;
import nerfvio.device.cli.SimulatedBox;
import nerfvio.device.cli.SimulatedBox.Fault;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.calibration.CalibrationText;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.drivers.realsense.UsbPort;
import nerfvio.drivers.recording.Recordings;
import nerfvio.drivers.recording.Survey;
import nerfvio.drivers.recording.Surveys;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The whole process, with the real driver and Mosquitto, while the camera misbehaves. */
@Tag("live")
class CameraFaultsTest {
  @TempDir Path folder;

  @Test
  void withNoUsbItSaysSoTakesCommandsAndStopsWhenAsked() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder)) {
      box.start(
          UsbPort.EMPTY_DEV,
          box.java(
              Main.class,
              "run",
              "--set=device.id=box",
              "--set=device.state_dir=" + box.state(),
              "--mqtt",
              broker.settings().url().orElseThrow()));
      JsonNode status = client.awaitState("starting", "no USB");
      assertThat(status.at("/camera/state").asText()).isEqualTo("waiting");
      client.awaitStatus(later -> later.get("free_disk_mb").asLong() > 0);
      assertThat(client.ask("'command':'list_maps'").get("maps")).isEmpty();
      assertThat(client.ask("'command':'relocalize'").toString()).contains("no map is loaded");
      assertThat(client.ask("'command':'start_log'").toString()).contains("until the camera");

      assertThat(box.terminate()).isEqualTo(143);
      assertThat(box.output()).contains("\"frames\":0").doesNotContain("Exception");
      eventually(() -> client.robot.lastState().equals("offline"));
    }
  }

  @Test
  void theBoxLocalizesAgainAfterEveryFaultAndNeverGivesASilentWrongPose() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder)) {
      box.unplug();
      box.run(broker, "--map", SmallMap.file());
      client.awaitState("starting", "no RealSense camera is plugged in");
      box.plug();
      client.awaitState("localized", "");

      // The counter wraps less than WRAP_S after the first pose.
      long wrappedNs = Box.tripNs(client.poses("/odom").get(0)) + Nanos.ofSeconds(UsbPort.WRAP_S);
      box.suffer(Fault.STEP_WALL_CLOCK);
      eventually(() -> Box.tripNs(client.last("/odom")) > wrappedNs);
      client.awaitMore("/odom", 10);
      assertThat(client.last("/odom").stampNs()).isGreaterThan(Simulation.START_NS + Box.HOUR_NS);
      assertThat(client.last("/odom").resetCounter()).isZero();

      box.suffer(Fault.PAUSE_IMU);
      eventually(() -> client.last("/odom").resetCounter() > 0);
      client.awaitState("localized", "");

      box.unplug();
      client.awaitState("lost", "no RealSense camera is plugged in");
      box.plug();
      client.awaitState("localized", "");
      client.awaitMore("/pose", 10);

      client.assertNoWrongPose(Se3.IDENTITY);
      assertNoUndeclaredJump(client.poses("/odom"));
      List<Path> logs = Folders.list(box.state().resolve("logs"));
      assertThat(logs.get(0)).hasFileName("nerfvio-000001-sensor-fault.mcap");
      Path lastMoments = logs.get(1);
      assertThat(lastMoments).hasFileName("nerfvio-000002-lost.mcap");
      assertThat(Invocation.nerfvio("run", lastMoments, "--end", 2).assertSuccess().out())
          .doesNotContain("\"frames\":0");
    }
  }

  @Test
  void aLiveBoxLogsItsDepthAndRemembersItsCameraAndItsClockOffset() throws IOException {
    Path late =
        Files.writeString(
            folder.resolve("late.yaml"),
            CalibrationText.camchain(SimulatedBox.TRIP.calibration().withTimeShiftNs(400_000_000)));
    Object[] options = {
      "--calibration",
      late,
      "--set=input.depth=true",
      "--set=device.warm_up_s=0",
      "--log",
      folder.resolve("logs")
    };
    Predicate<JsonNode> hasRecovered =
        now ->
            Math.abs(now.at("/calibration/time_shift_s/value/0").asDouble(1)) < 0.005
                && now.at("/calibration/time_shift_s").has("sigma");
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder).run(broker, options)) {
      client.awaitStatus(hasRecovered);
      box.terminate();
      assertThat(box.output()).contains("Clock offset").doesNotContain("Exception");
      assertThat(box.state().resolve("calibrations").toFile().list())
          .singleElement()
          .asString()
          .matches("camera-[0-9]*0421.yaml");

      box.run(broker, options);
      JsonNode restarted = client.awaitStatus(now -> now.at("/calibration/recalled").asBoolean());
      assertThat(hasRecovered).accepts(restarted);
    }
    try (SensorSource log =
        Recordings.open(
            folder.resolve("logs/nerfvio-000001-run.mcap"), List.of(), InputSettings.DEFAULT)) {
      assertThat(
              Stream.generate(log::next)
                  .takeWhile(Objects::nonNull)
                  .anyMatch(
                      sample -> sample instanceof CameraFrame frame && frame.depth().isPresent()))
          .isTrue();
    }
  }

  @Test
  void recordWritesASurveyWithDepth() throws IOException {
    Path survey = folder.resolve("survey");
    try (Box box = new Box(folder)) {
      box.start(
          UsbPort.EMPTY_USB, box.command("record", "--out", survey, "--set=input.depth=true"));
      Path depths = survey.resolve("mav0/depth0/data.csv");
      eventually(() -> Files.exists(depths) && Files.readAllLines(depths).size() > 20);
      box.terminate();
      assertThat(box.output()).contains("\"depth_images\"").doesNotContain("Exception");
    }
    Trajectory truth =
        new Simulation(Scenario.of(Trip.REVISIT, 120).withMovingStart().withDownsampling(8))
            .truth();
    Path poses =
        Files.write(
            folder.resolve("truth.txt"), truth.poses().stream().map(PoseFiles::tumLine).toList());
    try (Survey written =
        Surveys.open(survey, Optional.of(poses), List.of(), InputSettings.DEFAULT)) {
      SurveyView view =
          written.views().stream().filter(SurveyView::hasRange).findFirst().orElseThrow();
      long stampNs = Long.parseLong(view.name().replace(".png", ""));
      float[] writtenM = view.load().orElseThrow().depth().orElseThrow().depthM();
      float[] trueM = SimulatedBox.TRIP.depth(stampNs).depthM();
      // Single pixels differ at outlines, which the registration moves.
      assertThat(
              IntStream.range(0, trueM.length)
                  .filter(i -> Math.abs(writtenM[i] - trueM[i]) < 0.15 * trueM[i])
                  .count())
          .isGreaterThan(trueM.length * 3L / 4);
    }
    Invocation.nerfvio("record", "--out", survey).assertBadInput("already holds a recording");
  }

  private static void assertNoUndeclaredJump(List<PoseEstimate> odom) {
    for (int i = 1; i < odom.size(); i++) {
      PoseEstimate before = odom.get(i - 1);
      PoseEstimate now = odom.get(i);
      if (now.resetCounter() == before.resetCounter()) {
        Se3 step = before.parentFromChild().inverse().times(now.parentFromChild());
        Se3 trueStep = Box.truth(before).inverse().times(Box.truth(now));
        assertThat(step.distanceTo(trueStep)).isLessThan(0.1);
        assertThat(step.angleToRad(trueStep)).isLessThan(Math.toRadians(1));
      }
    }
  }
}
