package nerfvio.device.output;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.StatusReported;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.drivers.ros.EstimateMessages.Diagnostic;
import nerfvio.drivers.ros.EstimateMessages.Level;
import nerfvio.drivers.ros2.Ros2Link;
import nerfvio.drivers.ros2.Ros2Settings;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Publishes the poses and the status to ROS 2, and takes hints and wheel samples from it. A lost
 * pose is withheld, since ROS's messages have no field for a state.
 */
public final class Ros2Output implements Output {
  private static final Logger LOG = LoggerFactory.getLogger(Ros2Output.class);

  /** These fields of the status become a diagnostic's values. */
  private static final List<String> VALUES =
      List.of("state", "frame_hz", "map_fix_hz", "corners", "dropped_frames", "map/name", "map/id");

  /** Each of these parts of the status has a problem, and becomes a diagnostic of its own. */
  private static final List<String> PARTS = List.of("map", "mount", "wheel", "ros2");

  private final OutputTransform transform;
  private final String deviceId;
  private final Ros2Link link;

  /**
   * Joins the domain in the background.
   *
   * @param commands takes a command as MQTT carries it, and answers later
   * @param wheels empty for a recording, where {@code input.wheel_topic} names a recorded topic
   */
  public Ros2Output(
      Settings settings,
      OutputTransform transform,
      BiConsumer<byte[], Consumer<ObjectNode>> commands,
      Optional<WheelInbox> wheels) {
    Ros2Settings ros2 = settings.ros2();
    boolean hasMount = settings.mount().isPresent();
    require(
        hasMount || ros2.odomOwner() == Ros2Settings.OdomOwner.BOX,
        "ros2.odom_owner is robot, which needs mount");
    this.transform = transform;
    deviceId = settings.device().topics().deviceId();
    link =
        new Ros2Link(
            ros2,
            hasMount ? ros2.baseFrame() : transform.childFrameId(),
            new Ros2Link.Inputs(
                hint -> commands.accept(setPose(hint), Ros2Output::logReply),
                settings.input().wheelTopic().filter(topic -> wheels.isPresent()),
                wheels.orElseGet(WheelInbox::new)));
  }

  private static byte[] setPose(Se3 mapFromChild) {
    ObjectNode command = JsonNodeFactory.instance.objectNode();
    command.put("id", UUID.randomUUID().toString()).put("command", "set_pose");
    Vec3 p = mapFromChild.translation();
    So3 q = mapFromChild.rotation();
    command.putObject("position").put("x", p.x()).put("y", p.y()).put("z", p.z());
    command
        .putObject("orientation")
        .put("x", q.x())
        .put("y", q.y())
        .put("z", q.z())
        .put("w", q.w());
    return command.toString().getBytes(UTF_8);
  }

  private static void logReply(ObjectNode reply) {
    if (reply.path("ok").asBoolean()) {
      LOG.info("ROS 2: an initial pose was taken as a hint");
    } else {
      LOG.warn("ROS 2: an initial pose was refused: {}", reply.path("error").asText());
    }
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof FrameEstimated frame) {
      link.publishPoses(usable(frame.estimate().soundOdom()), usable(frame.estimate().map()));
    } else if (event instanceof StatusReported reported) {
      link.publishDiagnostics(
          ChronoUnit.NANOS.between(Instant.EPOCH, Instant.now()), diagnostics(reported.status()));
    }
  }

  private Optional<PoseEstimate> usable(Optional<PoseEstimate> ofImu) {
    return ofImu.map(transform::published).filter(pose -> pose.state() != LocalizationState.LOST);
  }

  private List<Diagnostic> diagnostics(JsonNode status) {
    String state = status.path("state").asText();
    List<String> reasons = new ArrayList<>();
    status.path("reasons").forEach(reason -> reasons.add(reason.asText()));
    List<Diagnostic> diagnostics = new ArrayList<>();
    diagnostics.add(
        new Diagnostic(
            Level.of(LocalizationState.valueOf(state.toUpperCase(Locale.ROOT))),
            "nerfvio: localization",
            state + ": " + String.join("; ", reasons),
            deviceId,
            VALUES.stream()
                .map(path -> Map.entry(path.replace('/', '.'), status.at("/" + path).asText("")))
                .toList()));
    for (String part : PARTS) {
      JsonNode problem = status.path(part).path("problem");
      if (!problem.isMissingNode()) {
        Level level = problem.isNull() ? Level.OK : Level.WARN;
        diagnostics.add(
            new Diagnostic(level, "nerfvio: " + part, problem.asText("ok"), deviceId, List.of()));
      }
    }
    return diagnostics;
  }

  @Override
  public void describe(ObjectNode status) {
    status.putObject("ros2").put("problem", link.problem().orElse(null));
    QueueDrops.put(status, "ros2_messages", link.dropped());
  }

  @Override
  public List<ThreadWatch> watches() {
    return List.of(link.watch());
  }

  @Override
  public void close() {
    link.close();
  }
}
