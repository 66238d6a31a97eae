package nerfvio.device.output;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.StartingCalibration;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.Processes;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.odometry.WheelCounts;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class MavlinkOutputTest {
  private static final long CLOCK_SHIFT_NS = 7_000_000_000L;
  private static final Calibration RIG =
      new Simulation(Scenario.of(Trip.SURVEY, 1).withDownsampling(4)).calibration();

  /** A body 1 m ahead, 2 m left and 3 m up, which has turned left by a right angle. */
  private static final Se3 POSE = new Se3(So3.exp(Vec3.Z.times(Math.PI / 2)), new Vec3(1, 2, 3));

  @TempDir Path folder;

  @Test
  void aPoseArrivesWithZDownAndTimesyncGivesItsClock() throws Exception {
    try (Autopilot autopilot = new Autopilot(folder, 0);
        MavlinkOutput output = open(Map.of("mavlink.url", autopilot.url()))) {
      checkExchange(autopilot, output);
    }
  }

  @Test
  void aSerialLineWorksOnceItAppearsAndAgainAfterItWasUnplugged() throws Exception {
    Path ours = folder.resolve("box");
    Path theirs = folder.resolve("autopilot");
    try (MavlinkOutput output = open(Map.of("mavlink.url", "serial://" + ours + "?baud=57600"))) {
      for (int plugged = 0; plugged < 2; plugged++) {
        eventually(() -> problem(output).contains("no such device"));
        Process cable =
            Processes.command("socat", "pty,rawer,link=" + ours, "pty,rawer,link=" + theirs)
                .start();
        try {
          eventually(() -> Files.exists(theirs));
          try (Autopilot autopilot = new Autopilot(folder, theirs)) {
            checkExchange(autopilot, output);
          }
        } finally {
          cable.destroy();
          cable.waitFor();
        }
      }
    }
  }

  @Test
  void anAutopilotMayStartAfterTheBox() throws Exception {
    Autopilot gone = new Autopilot(folder, 0);
    gone.close();
    try (MavlinkOutput output = open(Map.of("mavlink.url", gone.url()))) {
      assertThat(problem(output)).contains("no autopilot's heartbeat");
      try (Autopilot autopilot = new Autopilot(folder, gone.port())) {
        checkExchange(autopilot, output);
      }
    }
  }

  @Test
  void noPoseIsSentBeforeAFixOrWhileLostAndEachJumpIsCounted() throws Exception {
    try (Autopilot autopilot = new Autopilot(folder, 0);
        MavlinkOutput output = open(Map.of("mavlink.url", autopilot.url()))) {
      JsonNode first = exchange(autopilot, output, frame(LocalizationStatus.VERIFIED, 1, 0, POSE));
      JsonNode coasting =
          exchange(autopilot, output, frame(LocalizationStatus.UNRECOGNISED, 2, 0, POSE));
      for (LocalizationStatus status :
          List.of(LocalizationStatus.SEARCHING, LocalizationStatus.LOOK_ALIKE)) {
        output.onEvent(frame(status, 3, 0, POSE));
        int replies = autopilot.received("TIMESYNC").size();
        eventually(() -> autopilot.received("TIMESYNC").size() > replies + 1);
      }
      JsonNode found = exchange(autopilot, output, frame(LocalizationStatus.VERIFIED, 4, 0, POSE));
      JsonNode jumped = exchange(autopilot, output, frame(LocalizationStatus.VERIFIED, 5, 1, POSE));

      assertThat(autopilot.received("ODOMETRY")).noneMatch(sent -> secondOf(sent) == 3);
      assertThat(List.of(first, coasting, found, jumped))
          .extracting(sent -> sent.path("resetCounter").asInt() + " " + sent.path("quality"))
          .containsExactly("0 100", "0 50", "1 100", "2 100");
    }
  }

  @Test
  void odomGoesOnAtOneQualityWhateverBecomesOfTheMapPose() throws Exception {
    try (Autopilot autopilot = new Autopilot(folder, 0);
        MavlinkOutput output =
            open(Map.of("mavlink.url", autopilot.url(), "mavlink.frame", "odom"))) {
      JsonNode verified =
          exchange(autopilot, output, frame(LocalizationStatus.VERIFIED, 1, 0, POSE));
      JsonNode drifted = exchange(autopilot, output, frame(LocalizationStatus.DRIFTED, 2, 0, POSE));

      assertThat(List.of(verified, drifted))
          .extracting(sent -> sent.path("quality").asInt())
          .containsOnly(50);
    }
  }

  @Test
  void withNoMountTheCameraLooksAheadAndOdomNeedsNoFix() throws Exception {
    // The camera is level and looks along x, so its right is −y and its down is −z.
    So3 worldFromCamera =
        So3.exp(Vec3.Y.times(Math.PI / 2)).times(So3.exp(Vec3.Z.times(-Math.PI / 2)));
    Se3 worldFromImu =
        new Se3(worldFromCamera.times(RIG.imuFromCamera().rotation().inverse()), Vec3.ZERO);
    try (Autopilot autopilot = new Autopilot(folder, 0);
        MavlinkOutput output =
            open(
                Map.of("mavlink.url", autopilot.url(), "mavlink.frame", "odom"),
                Optional.empty())) {
      JsonNode sent =
          exchange(autopilot, output, frame(LocalizationStatus.SEARCHING, 1, 0, worldFromImu));

      assertThat(numbers(sent.path("q"))).containsExactly(new double[] {1, 0, 0, 0}, within(1e-6));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "tcp://127.0.0.1:5760, is no MAVLink URL",
    "udp://127.0.0.1, is no MAVLink URL",
    "udp://127.0.0.1:70000, from 1 to 65535",
    "serial:///dev/null, is no MAVLink URL",
    "serial:///dev/null?baud=9600, at least 38400"
  })
  void aBadUrlIsRefusedWithTheSettings(String url, String words) {
    assertThatThrownBy(() -> Settings.DEFAULT.with(Map.of("mavlink.url", url)))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(words);
  }

  private static void checkExchange(Autopilot autopilot, MavlinkOutput output) throws Exception {
    JsonNode sent = exchange(autopilot, output, frame(LocalizationStatus.VERIFIED, 1, 0, POSE));

    assertThat(
            numbers(sent, "x", "y", "z", "vx", "vy", "vz", "rollspeed", "pitchspeed", "yawspeed"))
        .containsExactly(new double[] {1, -2, -3, 4, -5, -6, 7, -8, -9}, within(1e-5));
    double half = Math.sqrt(0.5);
    assertThat(numbers(sent.path("q")))
        .containsExactly(new double[] {half, 0, 0, -half}, within(1e-6));
    // The cross terms are y with yaw, which keeps its sign, and x with pitch, which does not.
    assertThat(numbers(sent.path("poseCovariance")))
        .containsExactly(
            new double[] {4, 0, 0, 0, -1, 0, 4, 0, 0, 0, 2, 4, 0, 0, 0, 9, 0, 0, 9, 0, 9},
            within(1e-5));
    assertThat(numbers(sent.path("velocityCovariance")))
        .containsExactly(
            new double[] {1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 4, 0, 0, 4, 0, 4},
            within(1e-5));
    // These are LOCAL_FRD, BODY_FRD and VIO, from the component for visual-inertial odometry.
    assertThat(numbers(sent, "frameId", "childFrameId", "estimatorType", "sysid", "compid"))
        .containsExactly(20, 12, 3, 1, 197);

    eventually(() -> autopilot.received("TIMESYNC").size() > 2 && problem(output).isEmpty());
    assertThat(autopilot.received("TIMESYNC"))
        .allSatisfy(
            reply -> {
              assertThat(numbers(reply, "ts1", "targetSystem")).containsExactly(1234, 1);
              assertThat(reply.path("tc1").asLong())
                  .isBetween(CLOCK_SHIFT_NS, CLOCK_SHIFT_NS + 10 * Processes.PATIENCE.toNanos());
            });
    eventually(() -> !autopilot.received("HEARTBEAT").isEmpty());
  }

  /** Repeats a frame until it arrives, since the line may still be opening. */
  private static JsonNode exchange(
      Autopilot autopilot, MavlinkOutput output, RunEvent.FrameEstimated frame) throws Exception {
    long second = frame.estimate().odom().orElseThrow().stampNs() / 1_000_000_000;
    eventually(
        () -> {
          output.onEvent(frame);
          return autopilot.received("ODOMETRY").stream().anyMatch(sent -> secondOf(sent) == second);
        });
    List<JsonNode> all = autopilot.received("ODOMETRY");
    return all.get(all.size() - 1);
  }

  private static long secondOf(JsonNode odometry) {
    return (1000 * odometry.path("timeUsec").asLong() - CLOCK_SHIFT_NS) / 1_000_000_000;
  }

  private static MavlinkOutput open(Map<String, String> settings) {
    return open(settings, Optional.of(Se3.IDENTITY));
  }

  private static MavlinkOutput open(Map<String, String> settings, Optional<Se3> mount) {
    MavlinkOutput output =
        new MavlinkOutput(
            Settings.DEFAULT.with(settings).mavlink(),
            new OutputTransform(mount, stampNs -> stampNs + CLOCK_SHIFT_NS),
            false);
    output.onEvent(new RunEvent.Started(new StartingCalibration(RIG, Optional.empty())));
    output.onEvent(
        new RunEvent.SampleArrived(new ImuSample(0, Vec3.ZERO, Vec3.Z), System.nanoTime()));
    return output;
  }

  private static RunEvent.FrameEstimated frame(
      LocalizationStatus status, int second, int resets, Se3 pose) {
    Mat3 cross = new Mat3(0, 1, 0, 0, 0, 2, 0, 0, 0);
    PoseEstimate estimate =
        new PoseEstimate(
            second * 1_000_000_000L,
            pose,
            new PoseCovariance(Mat3.diagonal(4), cross, Mat3.diagonal(9)),
            new Vec3(4, 5, 6),
            new Vec3(7, 8, 9),
            TwistCovariance.isotropic(1, 2),
            status.state(),
            OptionalDouble.empty(),
            resets);
    return new RunEvent.FrameEstimated(
        new FrameEstimate(
            status,
            Optional.empty(),
            Optional.empty(),
            Optional.of(estimate),
            Optional.of(estimate).filter(any -> status.state() != LocalizationState.ODOMETRY),
            100),
        WheelCounts.NONE);
  }

  private static String problem(MavlinkOutput output) {
    ObjectNode status = JsonNodeFactory.instance.objectNode();
    output.describe(status);
    return status.at("/mavlink/problem").asText("");
  }

  private static double[] numbers(JsonNode message, String... fields) {
    return fields.length == 0
        ? IntStream.range(0, message.size()).mapToDouble(i -> message.get(i).asDouble()).toArray()
        : List.of(fields).stream().mapToDouble(field -> message.get(field).asDouble()).toArray();
  }
}
