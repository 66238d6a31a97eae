package nerfvio.device.run;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import nerfvio.device.SmallMap;
import nerfvio.device.control.StateFolder;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.Release;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.drivers.mqtt.Schemas;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.models.map.MapFile;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A replay that changes to a map of the same room with another origin, and then searches anew. */
@Tag("slow")
class StaleClaimsTest {
  private static final String VDA = "uagv/v2/Acme/0001/visualization";
  private static final double ANNEX_X_M = 100;

  @TempDir static Path folder;
  private static List<JsonNode> visualizations;
  private static List<PoseEstimate> inMap;
  private static List<PoseEstimate> inOdom;
  private static JsonNode lastStatus;
  private static final Map<String, String> IDS = new HashMap<>();

  @BeforeAll
  static void replay() throws IOException, InterruptedException {
    Path maps = Files.createDirectories(folder.resolve("maps"));
    Path hall = Files.copy(SmallMap.file(), maps.resolve("hall.nvmap"));
    Mapping.write(
        MapFile.read(hall).movedBy(new Se3(So3.IDENTITY, Vec3.X.times(ANNEX_X_M))),
        maps.resolve("annex.nvmap"));
    Folders.list(maps).forEach(file -> IDS.put(StateFolder.nameOf(file), MapFile.verify(file)));
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker)) {
      Settings settings =
          Settings.DEFAULT.with(
              Map.of(
                  "device.id", "box",
                  "device.state_dir", folder.toString(),
                  "compute", "cpu",
                  "map.path", hall.toString(),
                  "log.dir", folder.resolve("logs").toString(),
                  "mqtt.url", broker.settings().url().orElseThrow(),
                  "mqtt.vda5050_topic", VDA));
      try (SensorSource source = new CommandedTrip(client);
          Run run = new Run(source, settings, RunOptions.of(Pace.LOCKSTEP))) {
        run.toEnd();
      }
      eventually(() -> client.robot.lastState().equals("offline"));
      visualizations = client.robot.on(VDA);
      inMap = client.poses("/pose");
      inOdom = client.poses("/odom");
      List<JsonNode> statuses = client.robot.on("/status");
      lastStatus = statuses.get(statuses.size() - 2);
    }
  }

  @Test
  void vda5050NamesTheMapThatItsCoordinatesAreIn() {
    assertThat(visualizations)
        .extracting(message -> message.get("agvPosition"))
        .extracting(
            at ->
                (at.get("x").asDouble() > ANNEX_X_M / 2 ? "annex" : "hall")
                    + " as "
                    + at.get("mapId").asText()
                    + " "
                    + at.get("positionInitialized"))
        .containsOnly(
            "hall as hall true",
            "hall as hall false",
            "annex as annex true",
            "annex as annex false");
  }

  @Test
  void vda5050DescribesEachMapByItsId() {
    assertThat(visualizations)
        .extracting(message -> message.get("agvPosition"))
        .allSatisfy(
            at ->
                assertThat(at.get("mapDescription").asText())
                    .isEqualTo(
                        "map_id "
                            + IDS.get(at.get("mapId").asText())
                            + ", nerfvio "
                            + Release.VERSION));
  }

  @Test
  void odomIsNotLostWhileThePoseInTheMapIs() {
    assertThat(inMap).extracting(PoseEstimate::state).contains(LocalizationState.LOST);
    assertThat(inOdom).extracting(PoseEstimate::state).doesNotContain(LocalizationState.LOST);
    assertThat(inOdom).extracting(PoseEstimate::resetCounter).containsOnly(0);
  }

  @Test
  void eachLogNamesItsMapAndOnlyTheSearchCountsAsALoss() throws IOException {
    List<Path> logs = Folders.list(folder.resolve("logs"));
    assertThat(logs)
        .extracting(log -> log.getFileName().toString())
        .containsExactly(
            "nerfvio-000001-run.mcap", "nerfvio-000002-run.mcap", "nerfvio-000003-lost.mcap");
    assertThat(logs)
        .extracting(StaleClaimsTest::mapNamedIn)
        .containsExactly("hall", "annex", "annex");
  }

  @Test
  void theStatusListsEachChangeWithItsReason() {
    assertThat(Schemas.violations("status", lastStatus)).isEmpty();
    assertThat(lastStatus.get("changes").findValuesAsText("state"))
        .containsSubsequence("localized", "lost", "localized", "lost", "localized");
    assertThat(lastStatus.get("changes").toString()).contains("a new search was ordered");
  }

  private static String mapNamedIn(Path log) throws IOException {
    String bytes = Files.readString(log, ISO_8859_1);
    return bytes.replaceFirst("(?s).*?map\\.path: \"[^\"]*/(\\w+)\\.nvmap.*", "$1");
  }

  /** Holds the samples back while the robot gives its commands, after 3 s and after 5 s. */
  private static final class CommandedTrip implements SensorSource {
    private final Client client;
    private final SensorSource trip =
        new Simulation(Scenario.of(Trip.REVISIT, 7).withMovingStart().withDownsampling(2)).open();
    private int frames;

    CommandedTrip(Client client) {
      this.client = client;
    }

    @Override
    public Calibration calibration() {
      return trip.calibration();
    }

    @Override
    public @Nullable SensorSample next() {
      SensorSample sample = trip.next();
      try {
        if (sample instanceof CameraFrame && ++frames == 3 * Simulation.FRAME_HZ) {
          client.order("'command':'load_map','name':'annex'");
        } else if (sample instanceof CameraFrame && frames == 5 * Simulation.FRAME_HZ) {
          client.order("'command':'relocalize'");
        }
      } catch (IOException error) {
        throw new UncheckedIOException(error);
      }
      return sample;
    }

    @Override
    public Map<String, Long> skipped() {
      return Map.of();
    }

    @Override
    public void close() {}
  }
}
