package nerfvio.device.run;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;
import nerfvio.device.Invocation;
import nerfvio.device.SmallMap;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.settings.PoseText;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.mqtt.CommandRequest;
import nerfvio.drivers.mqtt.PoseJson;
import nerfvio.drivers.mqtt.Schemas;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The shared map's room stands twice in one map, so a search finds no pose. The box is always in
 * the first room, whose floor lies at z = −1.
 */
@Tag("slow")
class PowerOnTest {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final Se3 MAP_FROM_ROOM = new Se3(So3.IDENTITY, Vec3.Z.times(-1));
  private static final Se3 TO_TWIN = new Se3(So3.IDENTITY, Vec3.X.times(20));
  private static final Scenario SCENARIO =
      Scenario.of(Trip.REVISIT, 4).withMovingStart().withDownsampling(2);
  private static final Simulation TRIP = new Simulation(SCENARIO);

  /** The mount is such that the trip starts with the base on the floor, heading 30° left of x. */
  private static final Se3 FIRST_BASE = firstBase();

  private static final Se3 MOUNT = FIRST_BASE.inverse().times(truth(Simulation.START_NS));

  @TempDir static Path shared;
  private static SiteMap twins;
  private static Path stopped;

  @TempDir Path folder;

  /** The base's poses, and what became of the expected ones. */
  private record Result(double startS, List<PoseEstimate> poses, List<String> expected) {
    List<PoseEstimate> localized() {
      return poses.stream().filter(pose -> pose.state() == LocalizationState.LOCALIZED).toList();
    }

    double delayS(PoseEstimate pose) {
      return Nanos.toSeconds(pose.stampNs() - Simulation.START_NS) - startS;
    }

    void assertLocalizedWithin(double limitS) {
      assertThat(localized()).isNotEmpty();
      assertThat(delayS(localized().get(0))).isLessThan(limitS);
      assertThat(poses)
          .allSatisfy(
              pose ->
                  assertThat(pose.parentFromChild().times(MOUNT).distanceTo(truth(pose.stampNs())))
                      .isLessThan(0.05));
    }
  }

  @BeforeAll
  static void driveAndStop() throws IOException {
    SimulatedRecording.write(shared.resolve("trip"), SCENARIO);
    SiteMap room = MapFile.read(SmallMap.file()).movedBy(MAP_FROM_ROOM);
    twins =
        new SiteMap(
            Stream.concat(room.tiles().stream(), room.movedBy(TO_TWIN).tiles().stream()).toList());
    Mapping.write(twins, shared.resolve("twins.nvmap"));
    Vec3 baseM = FIRST_BASE.translation();
    Path first = shared.resolve("first");
    run(first, 0, 2, "--initial-base-pose=" + baseM.x() + "," + baseM.y() + ",30")
        .assertLocalizedWithin(1.2);
    stopped = first.resolve("last-pose.json");
  }

  @Test
  void aBoxThatSeesItsLastViewResumesAmongLookAlikes() throws IOException {
    remember(json -> {});
    assertThat(run(folder, 2.01, 3, "--set=start.resume=false").poses).isEmpty();

    Result result = run(folder, 2.01, 3);

    result.assertLocalizedWithin(0.4);
    assertThat(result.delayS(result.poses.get(0))).isLessThan(0.2);
    assertThat(result.poses.get(0).state()).isEqualTo(LocalizationState.COASTING);
    assertThat(result.expected).containsExactly("last_pose confirmed");
  }

  @Test
  void withNoViewTheMapProvesTheLastPose() throws IOException {
    remember(json -> json.remove("view"));

    run(folder, 2.01, 3).assertLocalizedWithin(0.7);
  }

  @Test
  void aParkedBoxResumesWhateverItsClockSays() throws IOException {
    Scenario parked = Scenario.of(Trip.REVISIT, 0.9).withDownsampling(2);
    Se3 mapFromImu = MAP_FROM_ROOM.times(new Simulation(parked).mapFromImu(Simulation.START_NS));
    Path recording = SimulatedRecording.write(folder.resolve("parked"), parked);
    Object[] run = {
      "run", recording, "--map", shared.resolve("twins.nvmap"), "--set=device.state_dir=" + folder
    };
    nerfvio(with(run, "--initial-pose=" + PoseText.format(mapFromImu))).assertSuccess();
    Path file = folder.resolve("last-pose.json");
    ObjectNode saved = ((ObjectNode) JSON.readTree(file.toFile())).put("imu_stamp_ns", 5);

    for (boolean hasView : List.of(true, false)) {
      Files.writeString(file, saved.without(hasView ? "" : "view").toString());
      nerfvio(with(run, "--end=0.6", "--out", folder)).assertSuccess();

      List<PoseEstimate> localized = new Result(0, poses(folder), List.of()).localized();
      assertThat(localized).isNotEmpty();
      assertThat(localized.get(0).parentFromChild().distanceTo(mapFromImu)).isLessThan(0.02);
    }
  }

  @Test
  void aBoxThatWasMovedFromTheTwinRoomNoticesAndStaysUnsure() throws IOException {
    remember(
        json -> {
          ArrayNode pose = json.put("imu_stamp_ns", 5).withArray("map_from_imu");
          pose.set(0, pose.get(0).asDouble() + TO_TWIN.translation().x());
        });
    long stopNs = Simulation.START_NS + Nanos.ofSeconds(2);

    assertThat(truth(stopNs).distanceTo(truth(stopNs + Nanos.ofSeconds(0.5)))).isBetween(0.12, 0.5);

    Result result = run(folder, 2.5, 4);

    assertThat(result.poses).isEmpty();
    assertThat(result.expected).containsExactly("last_pose refuted");
    assertThat(folder.resolve("last-pose.json")).doesNotExist();
  }

  @Test
  void aBoxThatOnlyPassesItsLastPoseBeforeOdometryStartsDoesNotResume() throws IOException {
    remember(json -> json.put("imu_stamp_ns", 5));

    Result result = run(folder, 1.75, 2.5);

    assertThat(result.poses).isEmpty();
    assertThat(result.expected).containsExactly("last_pose refuted");
  }

  @Test
  void aPoseOfAnotherFrameOrOfADamagedFileIsNotTried() throws IOException {
    remember(json -> json.withArray("map_from_first_view").set(0, 20));
    assertThat(run(folder, 2.01, 2.1).expected).isEmpty();

    Files.writeString(folder.resolve("last-pose.json"), Files.readString(stopped).substring(0, 99));
    assertThat(run(folder, 2.01, 2.1).expected).isEmpty();
    assertThat(folder.resolve("last-pose.json")).doesNotExist();
  }

  @Test
  void theDockIsTriedWhenTheBoxIsNotAtItsLastPose() throws IOException {
    remember(json -> {});
    Files.writeString(
        shared.resolve("twins.places.yaml"), place("Dock", 0.02) + place("beside", 0.3));

    Result docked = run(folder, 0, 1.5, "--set=start.place=dock");
    Result beside = run(folder.resolve("new"), 0, 1, "--set=start.place=beside");

    docked.assertLocalizedWithin(1.1);
    assertThat(docked.expected).containsExactly("last_pose refuted", "dock confirmed");
    assertThat(beside.poses).isEmpty();
    assertThat(beside.expected).containsExactly("dock refuted");
    invoke(folder, 0, 1, "--set=start.place=dick").assertBadInput("start.place", "no place 'dick'");
  }

  @Test
  void aLiftsControllerNamesTheFloorAndThePlace() throws Exception {
    Path maps = Files.createDirectory(folder.resolve("maps"));
    Se3 upstairs = new Se3(So3.IDENTITY, Vec3.Z.times(4));
    Mapping.write(twins.movedBy(upstairs), maps.resolve("floor 2.nvmap"));
    Files.writeString(maps.resolve("floor 2.places.yaml"), place("lift", 0.3));
    Settings settings =
        Settings.DEFAULT.with(
            Map.of(
                "map.path", SmallMap.file().toString(),
                "device.state_dir", folder.toString(),
                "mount", PoseText.format(MOUNT)));
    List<PoseEstimate> localized = new ArrayList<>();
    List<JsonNode> statuses = new CopyOnWriteArrayList<>();
    Subscriber observer =
        event -> {
          if (event instanceof RunEvent.StatusReported report) {
            statuses.add(report.status());
          } else if (event instanceof RunEvent.FrameEstimated frame) {
            frame
                .estimate()
                .map()
                .filter(pose -> pose.state() == LocalizationState.LOCALIZED)
                .ifPresent(localized::add);
          }
        };
    Simulation trip = new Simulation(Scenario.of(Trip.REVISIT, 1.5).withMovingStart());
    List<JsonNode> replies = new ArrayList<>();

    try (SensorSource source = trip.openWithDepth();
        Run run = new Run(source, settings, RunOptions.of(Pace.LOCKSTEP), observer)) {
      replies.add(ask(run, "'set_place','map':'floor 2','name':'stairs'"));
      assertThat(folder.resolve("active-map")).doesNotExist();
      replies.add(ask(run, "'set_place','map':'floor 2','name':'lift'"));
      replies.add(ask(run, "'save_place','name':'door','x':1,'y':2,'heading_deg':-90"));
      replies.add(ask(run, "'save_place','name':'far','x':100,'y':2,'heading_deg':0"));
      replies.add(ask(run, "'delete_place','name':'LIFT'"));
      replies.add(ask(run, "'list_places'"));
      assertThat(expected(run.toEnd())).containsExactly("announced confirmed");
    }

    assertThat(replies)
        .allSatisfy(reply -> assertThat(Schemas.violations("reply", reply)).isEmpty())
        .extracting(reply -> reply.get("ok").asBoolean())
        .containsExactly(false, true, true, false, true, true);
    assertThat(replies.get(5).get("places").toString())
        .isEqualTo("{\"door\":{\"x\":1.0,\"y\":2.0,\"heading_deg\":-90.0}}");
    assertThat(statuses)
        .isNotEmpty()
        .allSatisfy(status -> assertThat(Schemas.violations("status", status)).isEmpty());
    assertThat(localized)
        .isNotEmpty()
        .allSatisfy(
            pose ->
                assertThat(pose.parentFromChild().distanceTo(upstairs.times(truth(pose.stampNs()))))
                    .isLessThan(0.05));
  }

  @Test
  void placesFollowAChangeOfTheOrigin() throws IOException {
    Path map = Files.copy(SmallMap.file(), folder.resolve("room.nvmap"));
    Path places = folder.resolve("room.places.yaml");
    Files.writeString(places, "dock: {x: 1, y: 3, z: 0.5, heading_deg: 100}\n");

    nerfvio("set-origin", "--map", map, "--from=1,1,0.5,0,0,0.70710678,0.70710678").assertSuccess();

    assertThat(places).content(UTF_8).contains("\"dock\": {x: 2, y: 0, z: 0, heading_deg: 10}");
  }

  @Test
  void odomStartsAtTheBaseOnlyIfASettingSaysSo() throws IOException {
    Result ofImu = run(folder, 0, 0.8, "--set=map.path=");
    Result ofBase = run(folder, 0, 0.8, "--set=map.path=", "--set=start.odom_origin=base_link");

    assertThat(ofImu.poses.get(0).parentFromChild().times(MOUNT).translation().norm())
        .isLessThan(0.002);
    Se3 first = ofBase.poses.get(0).parentFromChild();
    assertThat(first.translation().norm()).isLessThan(0.002);
    assertThat(first.rotation().z()).isCloseTo(0, within(0.001));
    Se3 trueWay =
        MOUNT
            .times(truth(ofBase.poses.get(0).stampNs()).inverse())
            .times(truth(ofBase.poses.get(5).stampNs()))
            .times(MOUNT.inverse());
    assertThat(first.inverse().times(ofBase.poses.get(5).parentFromChild()).distanceTo(trueWay))
        .isLessThan(0.02);
  }

  @Test
  void aBasePoseThatCannotBeUsedIsRefused() {
    invoke(folder, 0, 1, "--initial-base-pose=1,2").assertBadInput("three numbers");
    invoke(folder, 0, 1, "--initial-base-pose=1500,2,0").assertBadInput("outside the map");
    invoke(folder, 0, 1, "--initial-base-pose=1,2,0", "--set=mount=")
        .assertBadInput("needs", "mount");
  }

  private void remember(Consumer<ObjectNode> edit) throws IOException {
    ObjectNode json = (ObjectNode) JSON.readTree(stopped.toFile());
    edit.accept(json);
    Files.writeString(folder.resolve("last-pose.json"), json.toString());
  }

  /** A line of a file of places, so far from where the trip starts. */
  private static String place(String name, double offM) {
    Vec3 baseM = FIRST_BASE.translation();
    return String.format(
        Locale.ROOT, "%s: {x: %f, y: %f, heading_deg: 30}\n", name, baseM.x() + offM, baseM.y());
  }

  private static JsonNode ask(Run run, String command) {
    CompletableFuture<JsonNode> reply = new CompletableFuture<>();
    String text = ("{'id':1,'command':" + command + "}").replace('\'', '"');
    run.commands().accept(text.getBytes(UTF_8), CommandRequest.Via.MQTT, reply::complete);
    return reply.join();
  }

  private static Result run(Path state, double startS, double endS, String... options)
      throws IOException {
    String figures = invoke(state, startS, endS, options).assertSuccess().out();
    return new Result(startS, poses(state.resolve("out")), expected(JSON.readTree(figures)));
  }

  private static List<PoseEstimate> poses(Path out) throws IOException {
    return Files.readAllLines(out.resolve("poses.jsonl")).stream()
        .map(line -> PoseJson.parse(line).estimate())
        .toList();
  }

  private static Object[] with(Object[] arguments, Object... more) {
    return Stream.concat(Stream.of(arguments), Stream.of(more)).toArray();
  }

  private static List<String> expected(JsonNode figures) {
    return figures
        .get("expected_poses")
        .valueStream()
        .map(each -> each.get("source").asText() + " " + each.get("state").asText())
        .toList();
  }

  private static Invocation invoke(Path state, double startS, double endS, String... options) {
    return nerfvio(
        Stream.concat(
                Stream.of(
                    "run",
                    shared.resolve("trip"),
                    "--set=map.path=" + shared.resolve("twins.nvmap"),
                    "--set=mount=" + PoseText.format(MOUNT),
                    "--set=device.state_dir=" + state,
                    "--start=" + startS,
                    "--end=" + endS,
                    "--out=" + state.resolve("out")),
                Stream.of(options))
            .toArray());
  }

  private static Se3 truth(long stampNs) {
    return MAP_FROM_ROOM.times(TRIP.mapFromImu(stampNs));
  }

  private static Se3 firstBase() {
    Vec3 imuM = truth(Simulation.START_NS).translation();
    return new Se3(
        So3.exp(Vec3.Z.times(Math.toRadians(30))), new Vec3(imuM.x() - 0.2, imuM.y(), -1));
  }
}
