package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import nerfvio.drivers.files.PlanarPoseJson;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.PlanarPose;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks commands from MQTT and from the page, has them carried out in order, and answers each. */
public final class CommandDispatcher implements AutoCloseable {
  static final int MAX_WAITING = 16;
  public static final int MAX_COMMAND_BYTES = 4096;
  private static final int MAX_NAME_BYTES = 200;
  private static final Pattern NEW_NAME =
      Pattern.compile("[\\p{L}\\p{N}_][\\p{L}\\p{N}_. ()+-]{0,99}");

  /** A file that was copied into the state folder may have any name. */
  private static final Pattern OLD_NAME = Pattern.compile("[^./\\p{Cc}][^/\\p{Cc}]*");

  private static final Logger LOG = LoggerFactory.getLogger(CommandDispatcher.class);

  private final CommandHandler handler;
  private final RecentCommands recent = new RecentCommands(System::nanoTime);

  private final ExecutorService worker =
      new ThreadPoolExecutor(
          1, 1, 0, SECONDS, new ArrayBlockingQueue<>(MAX_WAITING), ThreadRole.COMMANDS);

  public CommandDispatcher(CommandHandler handler) {
    this.handler = handler;
  }

  /** Returns the name, or throws if a new map or log may not have it. */
  public static String newName(String name) {
    require(
        NEW_NAME.matcher(name).matches(),
        "name must be a plain name, not a path: up to 100 letters, digits, spaces or _ . + - ( )");
    require(name.getBytes(UTF_8).length <= MAX_NAME_BYTES, "name is too long for a file");
    return name;
  }

  /** Returns at once. {@code replies} gets one reply, perhaps on another thread. */
  public void accept(byte[] payload, Consumer<ObjectNode> replies) {
    JsonNode command;
    try {
      require(payload.length <= MAX_COMMAND_BYTES, "longer than " + MAX_COMMAND_BYTES + " bytes");
      command = Json.parseObject(new String(payload, UTF_8));
      require(
          command.path("id").isTextual() || command.path("id").isIntegralNumber(),
          "id must be a string or an integer");
    } catch (BadInputException e) {
      replies.accept(refusal(NullNode.instance, e));
      return;
    }
    try {
      worker.execute(() -> replies.accept(answerOnce(command)));
    } catch (RejectedExecutionException e) {
      replies.accept(refusal(command.path("id"), new BadInputException("busy; try again")));
    }
  }

  @Override
  public void close() {
    worker.shutdown();
  }

  private ObjectNode answerOnce(JsonNode command) {
    Optional<ObjectNode> earlier = recent.replyTo(command);
    if (earlier.isPresent() && !command.path("command").asText().equals("finish_survey")) {
      return earlier.get();
    }
    // A second finish_survey takes up a build that has failed since, and is refused otherwise.
    ObjectNode reply = answer(command);
    return reply.path("ok").asBoolean() ? reply : earlier.orElse(reply);
  }

  private ObjectNode answer(JsonNode command) {
    ObjectNode reply = Json.newObject();
    reply.set("id", command.path("id"));
    reply.put("ok", true).putNull("error");
    try {
      carryOut(command, reply);
      recent.add(command, reply);
      return reply;
    } catch (BadInputException e) {
      return refusal(command.path("id"), e);
    } catch (RuntimeException e) {
      LOG.error("The command {} failed", command.path("command"), e);
      return refusal(command.path("id"), e);
    }
  }

  private void carryOut(JsonNode command, ObjectNode reply) {
    switch (Json.text(command, "command")) {
      case "relocalize" -> handler.relocalize();
      case "set_pose" -> setPose(command);
      case "set_place" -> handler.places().setPlace(Json.text(command, "name"), mapName(command));
      case "save_place" ->
          handler.places().savePlace(newName(Json.text(command, "name")), basePose(command));
      case "delete_place" -> handler.places().deletePlace(Json.text(command, "name"));
      case "list_places" -> listPlaces(command, reply);
      case "load_map" -> handler.loadMap(oldName(command));
      case "delete_map" -> handler.deleteMap(oldName(command));
      case "roll_back_map" -> handler.rollBackMap();
      case "list_maps" -> handler.listMaps().forEach(reply.putArray("maps")::add);
      case "start_survey" ->
          handler.startSurvey(optionalName(command), Json.flag(command, "extend"));
      case "finish_survey" -> handler.finishSurvey(minutes(command));
      case "cancel_survey" -> handler.cancelSurvey();
      case "set_origin", "fit_control_points", "level_map", "undo_origin" ->
          handler.changeFrame(frameCommand(command), command, reply);
      case "start_log" -> handler.startLog(optionalName(command));
      case "stop_log" -> handler.stopLog();
      case "start_learning" -> handler.startLearning(optionalText(command, "network"));
      case "stop_learning" -> handler.stopLearning(optionalText(command, "network"));
      case "restore_weights" -> handler.restoreWeights();
      default ->
          throw new BadInputException(
              "unknown command; there are relocalize, set_pose, load_map, list_maps, delete_map,"
                  + " start_log, stop_log, start_survey, finish_survey, cancel_survey, set_origin,"
                  + " fit_control_points, level_map, undo_origin, roll_back_map,"
                  + " set_place, save_place, delete_place, list_places,"
                  + " start_learning, stop_learning and restore_weights");
    }
  }

  private void setPose(JsonNode command) {
    // A caller of an earlier release may send fields of its own beside the position.
    if (command.has("position") || !PlanarPoseJson.isIn(command)) {
      handler.setPose(Json.pose(command));
    } else {
      handler.places().setBasePose(PlanarPoseJson.read(command));
    }
  }

  private void listPlaces(JsonNode command, ObjectNode reply) {
    ObjectNode places = reply.putObject("places");
    handler
        .places()
        .listPlaces(mapName(command))
        .forEach((name, pose) -> places.set(name, PlanarPoseJson.write(pose)));
  }

  private static Optional<PlanarPose> basePose(JsonNode command) {
    require(!command.has("position"), "a place has x, y and a heading, and no position");
    return Optional.of(command).filter(PlanarPoseJson::isIn).map(PlanarPoseJson::read);
  }

  private static Optional<String> mapName(JsonNode command) {
    return optionalText(command, "map");
  }

  private static FrameCommand frameCommand(JsonNode command) {
    boolean keepsLevel = Json.flag(command, "keep_level");
    return switch (Json.text(command, "command")) {
      case "set_origin" ->
          new FrameCommand.Declare(
              Optional.ofNullable(command.get("from")).map(Json::pose),
              Json.pose(command),
              keepsLevel);
      case "fit_control_points" ->
          new FrameCommand.FitPoints(
              Json.text(command, "table"), keepsLevel, Json.flag(command, "dry_run"));
      case "level_map" -> new FrameCommand.LevelFloor(keepsLevel);
      default -> new FrameCommand.UndoChange();
    };
  }

  private static OptionalDouble minutes(JsonNode command) {
    if (!command.has("minutes")) {
      return OptionalDouble.empty();
    }
    double minutes = Json.number(command.path("minutes"), "minutes");
    require(minutes > 0 && minutes <= 1440, "minutes must be above 0 and at most 1440");
    return OptionalDouble.of(minutes);
  }

  private static Optional<String> optionalName(JsonNode command) {
    return optionalText(command, "name").map(CommandDispatcher::newName);
  }

  private static Optional<String> optionalText(JsonNode command, String field) {
    return command.has(field) ? Optional.of(Json.text(command, field)) : Optional.empty();
  }

  private static String oldName(JsonNode command) {
    String name = Json.text(command, "name");
    require(OLD_NAME.matcher(name).matches(), "name must be a plain name, not a path");
    return name;
  }

  private static ObjectNode refusal(JsonNode id, RuntimeException cause) {
    ObjectNode reply = Json.newObject();
    reply.set("id", id);
    return reply
        .put("ok", false)
        .put("error", Objects.requireNonNullElse(cause.getMessage(), cause.toString()));
  }
}
