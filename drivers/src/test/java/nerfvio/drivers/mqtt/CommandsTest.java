package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.Processes.PATIENCE;
import static nerfvio.drivers.Processes.eventually;
import static nerfvio.drivers.mqtt.MqttLinkTest.BOX;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import nerfvio.drivers.mqtt.MqttLink.Delivery;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.PlanarPose;
import nerfvio.estimator.geometry.Se3;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class CommandsTest {
  private static final String TOPIC = BOX.of("command");
  private static final String RELOCALIZE = "{\"id\":1,\"command\":\"relocalize\"}";
  private static final String HUGE = RELOCALIZE + " ".repeat(10_000_000);
  private static final String GOOD =
      """
      {"id":"a","command":"relocalize"}
      {"id":2,"command":"set_pose","position":{"x":1,"y":2,"z":3},"orientation":{"x":0,"y":0,"z":0,"w":1}}
      {"id":3,"command":"load_map","name":"Halle 2.nvmap"}
      {"id":4,"command":"list_maps"}
      {"id":4,"command":"delete_map","name":"<old>"}
      {"id":5,"command":"start_log"}
      {"id":6,"command":"start_log","name":"dock"}
      {"id":7,"command":"stop_log"}
      {"id":8,"command":"start_survey","name":"hall","extend":true}
      {"id":9,"command":"finish_survey","minutes":2}
      {"id":10,"command":"cancel_survey"}
      {"id":11,"command":"set_origin","from":{"position":{"x":1,"y":2,"z":3},"orientation":{"x":0,"y":0,"z":0,"w":1}},"position":{"x":0,"y":0,"z":4},"orientation":{"x":0,"y":0,"z":0,"w":1}}
      {"id":12,"command":"fit_control_points","table":"1 2 3 4","dry_run":true}
      {"id":13,"command":"level_map","keep_level":true}
      {"id":14,"command":"undo_origin"}
      {"id":15,"command":"set_pose","x":1,"y":2,"heading_deg":90}
      {"id":16,"command":"set_place","name":"lift","map":"floor 2"}
      {"id":17,"command":"save_place","name":"dock"}
      {"id":18,"command":"save_place","name":"door","x":1,"y":2,"z":3,"heading_rad":0.5}
      {"id":19,"command":"delete_place","name":"door"}
      {"id":20,"command":"list_places"}
      """;
  private static final String BAD =
      """
      relocalize
      ["relocalize"]
      {"command":"relocalize"}
      {"id":1,"command":"relocalize"} {}
      {"id":1,"command":"stop_log","command":"relocalize"}
      {"id":1,"command":"reboot"}
      {"id":1,"command":"load_map"}
      {"id":1,"command":"start_survey","name":"../other"}
      {"id":1,"command":"start_survey","extend":"yes"}
      {"id":1,"command":"finish_survey","minutes":0}
      {"id":1,"command":"set_origin"}
      {"id":1,"command":"fit_control_points"}
      {"id":1,"command":"delete_map","name":"a/../../b"}
      {"id":1,"command":"start_survey","name":"<new>"}
      {"id":1,"command":"load_map","name":"../other"}
      {"id":1,"command":"load_map","name":".."}
      {"id":1,"command":"start_log","name":"/tmp/x"}
      {"id":1,"command":"start_log","name":"a\\u0000"}
      {"id":1,"command":"set_pose","position":{"x":1e999,"y":2,"z":3},"orientation":{"x":0,"y":0,"z":0,"w":1}}
      {"id":1,"command":"set_pose","position":{"x":1,"y":2,"z":3},"orientation":{"x":0,"y":0,"z":0,"w":0}}
      {"id":1,"command":"set_pose","x":1,"y":2,"heading":90}
      {"id":1,"command":"set_pose","x":1,"heading_deg":90}
      {"id":1,"command":"set_pose","x":1,"y":2,"heading_rad":90}
      {"id":1,"command":"save_place","name":"dock","x":1}
      {"id":1,"command":"set_place","map":"hall"}
      {"id":1,"command":"load_map","name":"absent"}
      """;

  @TempDir Path folder;
  private final List<String> calls = new CopyOnWriteArrayList<>();
  private CompletableFuture<String> relocalized = CompletableFuture.completedFuture("relocalize");

  @Test
  void carriesOutGoodCommandsInOrderAndAnswersTheRestWithAnError() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Robot robot = new Robot(broker.settings())) {
      robot.publish(TOPIC, RELOCALIZE, "--retain");
      try (MqttLink link = connect(broker.settings())) {
        for (String command : (BAD + "[".repeat(4000) + "\n" + HUGE).lines().toList()) {
          assertThat(ask(robot, command).get("ok").asBoolean()).isFalse();
        }
        assertThat(calls).isEmpty();
        for (String command : GOOD.lines().toList()) {
          JsonNode json = Json.parseObject(command);
          assertThat(Schemas.violations("command", json)).isEmpty();
          assertThat(ask(robot, command).toString())
              .startsWith("{\"id\":" + json.get("id") + ",\"ok\":true");
        }
        assertThat(link.report().connections()).isEqualTo(1);
      }
      assertThat(calls)
          .containsExactly(
              "relocalize",
              "z=3.0",
              "Halle 2.nvmap",
              "delete <old>",
              "unnamed",
              "dock",
              "stop",
              "hall true",
              "finish 2.0",
              "cancel",
              "3.0 to 4.0 false",
              new FrameCommand.FitPoints("1 2 3 4", false, true).toString(),
              new FrameCommand.LevelFloor(true).toString(),
              new FrameCommand.UndoChange().toString(),
              "base y=2.0 90.0",
              "lift of floor 2",
              "save dock null",
              "save door 0.5",
              "delete place door");
      assertThat(robot.on("/reply").toString())
          .contains("\"maps\":[\"hall\"]", "there is no map absent", "longer than 4096 bytes");
    }
  }

  @Test
  void theEmbeddedBrokerRetainsStatusButNoInputAndRefusesAHugeOne() throws IOException {
    try (EmbeddedBroker broker = EmbeddedBroker.startOnLoopback();
        Robot robot = new Robot(MqttSettings.DEFAULT.withUrl(broker.url()))) {
      MqttSettings settings = MqttSettings.DEFAULT.withUrl(broker.url());
      robot.publish(TOPIC, RELOCALIZE, "--retain");
      assertThat(robot.publish(BOX.of("wheel"), "{}", "--retain")).isTrue();
      assertThat(robot.publish(TOPIC, HUGE)).isFalse();
      eventually(
          () -> {
            try (Robot latecomer = new Robot(settings)) {
              return latecomer.flagsOn("/wheel").isEmpty();
            }
          });
      try (MqttLink link = connect(settings)) {
        assertThat(ask(robot, "{\"id\":2,\"command\":\"stop_log\"}").get("id").asInt())
            .isEqualTo(2);
        assertThat(calls).containsExactly("stop");
        assertThat(link.report().connections()).isEqualTo(1);
      }
      try (Robot latecomer = new Robot(settings)) {
        eventually(() -> latecomer.lastState().equals("offline"));
      }
    }
  }

  @Test
  void aSlowHandlerMakesAFloodBusyInsteadOfQueued() {
    relocalized = new CompletableFuture<>();
    List<JsonNode> replies = new CopyOnWriteArrayList<>();
    try (CommandDispatcher dispatcher = new CommandDispatcher(RobotCommands.of(new Device()))) {
      for (int i = 0; i < 100; i++) {
        dispatcher.accept(
            RELOCALIZE.replace("1", "" + i).getBytes(UTF_8), CommandRequest.Via.MQTT, replies::add);
      }
      assertThat(replies).allMatch(reply -> reply.get("error").asText().startsWith("busy"));
      relocalized.complete("relocalize");
      eventually(() -> replies.size() == 100);
      assertThat(calls).hasSize(CommandDispatcher.MAX_WAITING + 1);
    }
  }

  @Test
  void aCommandThatEndsInAnErrorIsAnsweredAndCallsForARestart() {
    List<JsonNode> replies = new CopyOnWriteArrayList<>();
    Command fatal =
        Command.plain(
            "relocalize",
            request -> {
              throw new LinkageError("a test's");
            });
    try (CommandDispatcher dispatcher = new CommandDispatcher(List.of(fatal))) {
      dispatcher.accept(RELOCALIZE.getBytes(UTF_8), CommandRequest.Via.MQTT, replies::add);
      eventually(() -> dispatcher.watch().fault(PATIENCE).isPresent());
      assertThat(dispatcher.watch().fault(PATIENCE))
          .contains("the command thread has died of LinkageError");
    }
    assertThat(replies).map(reply -> reply.get("ok").asBoolean()).containsExactly(false);
  }

  @Test
  void aCommandThatIsSentAgainIsAnsweredButNotCarriedOutAgain() {
    String stop = "{\"id\":1,\"command\":\"stop_log\"}";
    String absent = "{\"id\":3,\"command\":\"load_map\",\"name\":\"absent\"}";
    List<String> sent =
        List.of(
            RELOCALIZE,
            RELOCALIZE,
            absent,
            absent,
            RELOCALIZE,
            stop,
            RELOCALIZE,
            RELOCALIZE.replace('1', '2'));
    List<JsonNode> replies = new CopyOnWriteArrayList<>();
    try (CommandDispatcher dispatcher = new CommandDispatcher(RobotCommands.of(new Device()))) {
      sent.forEach(
          command ->
              dispatcher.accept(command.getBytes(UTF_8), CommandRequest.Via.MQTT, replies::add));
      eventually(() -> replies.size() == sent.size());
    }
    assertThat(calls).containsExactly("relocalize", "stop", "relocalize", "relocalize");
    assertThat(replies)
        .map(reply -> reply.has("repeated"))
        .containsExactly(false, true, false, false, true, false, false, false);
    assertThat(Schemas.violations("reply", replies.get(1))).isEmpty();
  }

  @Test
  void setOriginIsRememberedPastOtherCommandsForAMinute() {
    AtomicLong clockNs = new AtomicLong();
    RecentCommands recent = new RecentCommands(clockNs::get);
    JsonNode origin = Json.parseObject("{\"id\":9,\"command\":\"set_origin\"}");
    recent.add(origin, Json.newObject());
    recent.add(Json.parseObject(RELOCALIZE), Json.newObject());
    clockNs.set(59 * Json.NS_PER_S);
    assertThat(recent.replyTo(origin)).isPresent();
    clockNs.set(61 * Json.NS_PER_S);
    assertThat(recent.replyTo(origin)).isEmpty();
  }

  private MqttLink connect(MqttSettings settings) {
    MqttLink link =
        MqttLink.open(
            settings,
            BOX,
            Delivery.LOSSLESS,
            Optional.of(new CommandDispatcher(RobotCommands.of(new Device()))),
            Optional.empty());
    eventually(() -> link.report().problem().isEmpty());
    return link;
  }

  private static JsonNode ask(Robot robot, String command) throws IOException {
    int before = robot.on("/reply").size();
    assertThat(robot.publish(TOPIC, command)).isTrue();
    eventually(() -> robot.on("/reply").size() > before);
    JsonNode reply = robot.on("/reply").get(before);
    assertThat(Schemas.violations("reply", reply)).isEmpty();
    return reply;
  }

  private final class Device implements CommandHandler, PlaceHandler {
    @Override
    public PlaceHandler places() {
      return this;
    }

    @Override
    public void describeHint(ObjectNode reply) {}

    @Override
    public void setBasePose(PlanarPose mapFromBase) {
      calls.add("base y=" + mapFromBase.yM() + " " + Math.toDegrees(mapFromBase.headingRad()));
    }

    @Override
    public void setPlace(String name, Optional<String> map) {
      calls.add(name + " of " + map.orElse("this"));
    }

    @Override
    public void savePlace(String name, Optional<PlanarPose> mapFromBase) {
      calls.add("save " + name + " " + mapFromBase.map(PlanarPose::headingRad).orElse(null));
    }

    @Override
    public void deletePlace(String name) {
      calls.add("delete place " + name);
    }

    @Override
    public Map<String, PlanarPose> listPlaces(Optional<String> map) {
      return Map.of("dock", new PlanarPose(1, 2, OptionalDouble.empty(), 0));
    }

    @Override
    public void relocalize() {
      calls.add(relocalized.join());
    }

    @Override
    public void setPose(Se3 mapFromChild) {
      calls.add("z=" + mapFromChild.translation().z());
    }

    @Override
    public void loadMap(String name) {
      BadInputException.require(!name.equals("absent"), "there is no map " + name);
      calls.add(name);
    }

    @Override
    public List<String> listMaps() {
      return List.of("hall");
    }

    @Override
    public void deleteMap(String name) {
      calls.add("delete " + name);
    }

    @Override
    public void startLog(Optional<String> name) {
      calls.add(name.orElse("unnamed"));
    }

    @Override
    public void stopLog() {
      calls.add("stop");
    }

    @Override
    public void startSurvey(Optional<String> name, boolean extendsMap) {
      calls.add(name.orElse("unnamed") + " " + extendsMap);
    }

    @Override
    public void finishSurvey(OptionalDouble minutes) {
      calls.add("finish " + minutes.orElse(0));
    }

    @Override
    public void startLearning(Optional<String> network) {
      calls.add("learn " + network.orElse("both"));
    }

    @Override
    public void stopLearning(Optional<String> network) {
      calls.add("rest " + network.orElse("both"));
    }

    @Override
    public void restoreWeights() {
      calls.add("restore");
    }

    @Override
    public void rollBackMap() {
      calls.add("roll back");
    }

    @Override
    public void cancelSurvey() {
      calls.add("cancel");
    }

    @Override
    public void changeFrame(FrameCommand command, JsonNode payload, ObjectNode reply) {
      calls.add(
          command instanceof FrameCommand.Declare declare
              ? declare.from().orElseThrow().translation().z()
                  + " to "
                  + declare.to().translation().z()
                  + " "
                  + declare.keepsLevel()
              : command.toString());
    }
  }
}
