package nerfvio.drivers.mqtt;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import nerfvio.drivers.files.PlanarPoseJson;
import nerfvio.estimator.geometry.PlanarPose;

/** Reads the fields of the commands that a {@link CommandHandler} carries out. */
public final class RobotCommands {
  private RobotCommands() {}

  public static List<Command> of(CommandHandler handler) {
    return List.of(
        Command.plain("relocalize", request -> handler.relocalize()),
        Command.answering("set_pose", (request, reply) -> setPose(handler, request.json(), reply)),
        Command.plain("load_map", request -> handler.loadMap(request.oldName("name"))),
        Command.query(
            "list_maps",
            (request, reply) -> handler.listMaps().forEach(reply.putArray("maps")::add)),
        Command.plain("delete_map", request -> handler.deleteMap(request.oldName("name"))),
        Command.plain("roll_back_map", request -> handler.rollBackMap()),
        Command.plain("start_log", request -> handler.startLog(request.optionalNewName("name"))),
        Command.plain("stop_log", request -> handler.stopLog()),
        Command.plain(
            "start_survey",
            request ->
                handler.startSurvey(request.optionalNewName("name"), request.flag("extend"))),
        Command.plain("finish_survey", request -> handler.finishSurvey(minutes(request.json()))),
        Command.plain("cancel_survey", request -> handler.cancelSurvey()),
        changingFrame("set_origin", handler, RobotCommands::declaration),
        changingFrame(
            "fit_control_points",
            handler,
            request ->
                new FrameCommand.FitPoints(
                    request.text("table"), request.flag("keep_level"), request.flag("dry_run"))),
        changingFrame(
            "level_map",
            handler,
            request -> new FrameCommand.LevelFloor(request.flag("keep_level"))),
        changingFrame("undo_origin", handler, request -> new FrameCommand.UndoChange()),
        Command.plain(
            "set_place",
            request ->
                handler.places().setPlace(request.text("name"), request.optionalText("map"))),
        Command.plain(
            "save_place",
            request ->
                handler
                    .places()
                    .savePlace(
                        CommandRequest.requireNewName(request.text("name")),
                        basePose(request.json()))),
        Command.plain(
            "delete_place", request -> handler.places().deletePlace(request.text("name"))),
        Command.query("list_places", (request, reply) -> listPlaces(handler, request, reply)),
        Command.plain(
            "start_learning", request -> handler.startLearning(request.optionalText("network"))),
        Command.plain(
            "stop_learning", request -> handler.stopLearning(request.optionalText("network"))),
        Command.plain("restore_weights", request -> handler.restoreWeights()));
  }

  private static Command changingFrame(
      String name, CommandHandler handler, Function<CommandRequest, FrameCommand> reader) {
    return Command.answering(
        name,
        (request, reply) -> handler.changeFrame(reader.apply(request), request.json(), reply));
  }

  private static FrameCommand declaration(CommandRequest request) {
    return new FrameCommand.Declare(
        Optional.ofNullable(request.json().get("from")).map(Json::pose),
        Json.pose(request.json()),
        request.flag("keep_level"));
  }

  private static void setPose(CommandHandler handler, JsonNode command, ObjectNode reply) {
    // A caller of an earlier release may send fields of its own beside the position.
    if (command.has("position") || !PlanarPoseJson.isIn(command)) {
      handler.setPose(Json.pose(command));
    } else {
      handler.places().setBasePose(PlanarPoseJson.read(command));
    }
    handler.describeHint(reply);
  }

  private static void listPlaces(CommandHandler handler, CommandRequest request, ObjectNode reply) {
    ObjectNode places = reply.putObject("places");
    handler
        .places()
        .listPlaces(request.optionalText("map"))
        .forEach((name, pose) -> places.set(name, PlanarPoseJson.write(pose)));
  }

  private static Optional<PlanarPose> basePose(JsonNode command) {
    require(!command.has("position"), "a place has x, y and a heading, and no position");
    return Optional.of(command).filter(PlanarPoseJson::isIn).map(PlanarPoseJson::read);
  }

  private static OptionalDouble minutes(JsonNode command) {
    if (!command.has("minutes")) {
      return OptionalDouble.empty();
    }
    double minutes = Json.number(command.path("minutes"), "minutes");
    require(minutes > 0 && minutes <= 1440, "minutes must be above 0 and at most 1440");
    return OptionalDouble.of(minutes);
  }
}
