package nerfvio.device.run;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.device.settings.PoseText;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.SimulatedWheels;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Wheel odometry, from the simulator and from a broker to the poses, the status and the log. */
@Tag("slow")
class WheelRunTest {
  @TempDir static Path recording;
  private static Se3 baseFromImu;
  @TempDir Path folder;

  /** The robot starts at constant speed, and the wheels slip from 1 s to 2 s. */
  @BeforeAll
  static void simulate() {
    Scenario scenario = Scenario.of(Trip.ROBOT, 8).withMovingStart().withDownsampling(3);
    Simulation simulation = new Simulation(scenario);
    SimulatedWheels wheels = new SimulatedWheels(scenario, simulation);
    SimulatedRecording.write(recording, simulation, wheels.samples(), line -> {});
    baseFromImu = wheels.baseFromImu();
  }

  @Test
  void aRecordingsWheelsAreFusedAndItsLogReplaysThem() throws IOException {
    JsonNode first =
        run(
            recording,
            mount(),
            "--out",
            folder.resolve("a"),
            "--log",
            folder,
            "--set=log.lossless=true");
    JsonNode again = run(folder.resolve("nerfvio-000001-run.mcap"), mount());

    assertThat(first.at("/wheel/received").asInt()).isEqualTo(401);
    assertThat(first.at("/wheel/fused").asInt()).isGreaterThan(250);
    assertThat(first.at("/wheel/rejected").asInt()).isBetween(10, 90);
    assertThat(first.at("/wheel/problem").isNull()).isTrue();
    assertThat(first.at("/mount/problem").isNull()).isTrue();
    assertThat(again.get("wheel")).isEqualTo(first.get("wheel"));
    assertThat(PoseFiles.read(folder.resolve("a/trajectory.txt")).startNs() - Simulation.START_NS)
        .isLessThan(Nanos.ofSeconds(0.7));
  }

  @Test
  void theFiguresSayWhyWheelsAreNotUsed() throws IOException {
    JsonNode unmounted = run(recording, "--end=1");
    JsonNode askew = run(recording, "--start=2", "--set=mount=0,0,0.3,0,0,0,1");

    assertThat(unmounted.at("/wheel/fused").asInt()).isZero();
    assertThat(unmounted.at("/wheel/problem").asText()).contains("mount is not set");
    assertThat(askew.at("/wheel/problem").asText()).contains("disagree");
    assertThat(askew.at("/mount/problem").asText()).contains("cannot be right", "leans by");
  }

  @Test
  void thePosesOfAMountThatIsYawedBecomeThoseOfTheTrueOne() throws IOException {
    Se3 yawed = baseFromImu.perturbed(Vec3.ZERO, Vec3.Z.times(Math.toRadians(4)));
    JsonNode stats = run(recording, "--set=mount=" + PoseText.format(yawed), "--out", folder);

    List<String> lines = Files.readAllLines(folder.resolve("poses.jsonl"));
    JsonNode first = new ObjectMapper().readTree(lines.get(0));
    assertThat(Math.toDegrees(Math.sqrt(first.at("/covariance/35").asDouble())))
        .isGreaterThanOrEqualTo(3);
    JsonNode last = new ObjectMapper().readTree(lines.get(lines.size() - 1));
    assertThat(Math.toDegrees(Math.sqrt(last.at("/covariance/35").asDouble()))).isLessThan(1);
    // The robot drives straight ahead, so a yaw of 4° would show as 2.9 cm/s sideways.
    JsonNode driving = new ObjectMapper().readTree(lines.get(lines.size() / 4));
    assertThat(driving.at("/linear_velocity/x").asDouble()).isGreaterThan(0.3);
    assertThat(driving.at("/linear_velocity/y").asDouble()).isBetween(-0.007, 0.007);
    assertThat(stats.at("/mount/value/5").asDouble()).isBetween(-0.5, 0.5);
    assertThat(stats.at("/mount/problem").asText()).contains("give a mount of");
  }

  @Test
  void aLiveBoxTakesThemFromTheBroker() throws Exception {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Box box = new Box(folder).run(broker, "--set=device.warm_up_s=0")) {
      client.awaitState("odometry", "");
      client.robot.publish("nerfvio/box/wheel", "{\"linear_velocity\":\"fast\"}");
      client.robot.publish(
          "nerfvio/box/wheel",
          "{'linear_velocity':{'x':1,'y':0,'z':0},'angular_velocity':{'x':0,'y':0,'z':0}}"
              .replace('\'', '"'));

      JsonNode status = client.awaitStatus(next -> next.has("wheel"));
      assertThat(status.at("/wheel/received").asInt()).isEqualTo(1);
      assertThat(status.at("/wheel/problem").asText()).contains("mount is not set");
      assertThat(status.at("/skipped/bad_wheel_sample").asInt()).isEqualTo(1);
      assertThat(client.robot.on("/reply")).isEmpty();
      assertThat(box.output()).contains("linear_velocity.x must be a number");
    }
  }

  private static String mount() {
    return "--set=mount=" + PoseText.format(baseFromImu);
  }

  private static JsonNode run(Object... arguments) throws IOException {
    Object[] all = Stream.concat(Stream.of("run"), Stream.of(arguments)).toArray();
    return new ObjectMapper().readTree(nerfvio(all).assertSuccess().out());
  }
}
