package nerfvio.device.run;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.regex.Pattern;
import nerfvio.device.Invocation;
import nerfvio.device.SmallMap;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.Processes;
import nerfvio.drivers.Release;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.mqtt.CommandRequest;
import nerfvio.drivers.mqtt.PoseJson;
import nerfvio.drivers.mqtt.Schemas;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.models.map.MapFile;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One replay with a clipped gyro, a fetched map and a search, as an operator's tools see it. */
@Tag("slow")
class FleetTest {
  private static final String PASSWORD = "correct horse";
  private static final String DAMAGED = "d".repeat(16);
  private static final String SWAPPED = "e".repeat(16);
  private static final String REDIRECTED = "f".repeat(16);
  private static final HttpClient HTTP = HttpClient.newHttpClient();

  @TempDir static Path folder;
  private static final List<String> REQUESTED = new CopyOnWriteArrayList<>();
  private static final List<String> PROBLEMS = new ArrayList<>();
  private static HttpServer server;
  private static Run run;
  private static String hallId;
  private static String annexId;
  private static JsonNode status;
  private static int commands;
  private static int healthBeforeFrames;
  private static int healthWithFrames;

  @BeforeAll
  static void replay() throws Exception {
    Path annex = folder.resolve("annex.nvmap");
    Mapping.write(
        MapFile.read(SmallMap.file()).movedBy(new Se3(So3.IDENTITY, Vec3.X.times(100))), annex);
    hallId = MapFile.verify(SmallMap.file());
    annexId = MapFile.verify(annex);
    serve(Files.readAllBytes(annex));
    Settings settings =
        Settings.DEFAULT.with(
            Map.of(
                "device.state_dir",
                folder.resolve("state").toString(),
                "compute",
                "cpu",
                "map.path",
                SmallMap.file().toString(),
                "map.server_url",
                "http://127.0.0.1:" + server.getAddress().getPort() + "/maps",
                "http.port",
                "0",
                "http.listen_host",
                "127.0.0.1",
                "http.password_file",
                Files.writeString(
                        Files.createDirectories(folder.resolve("state")).resolve("password"),
                        PASSWORD)
                    .toString()));
    run =
        new Run(
            new FaultyTrip(),
            settings,
            new RunOptions(
                Pace.LOCKSTEP,
                Optional.of(folder.resolve("out")),
                Optional.empty(),
                Optional.empty(),
                Optional.of(Path.of("/trips/<monday>"))));
    healthBeforeFrames = get("healthz").statusCode();
    for (String id : List.of(DAMAGED, SWAPPED, REDIRECTED, hallId)) {
      PROBLEMS.add(fetch("'map_id':'" + id + "'").get("problem").asText());
    }
    run.toEnd();
    status = json("api/live").get("status");
    eventually(
        () -> json("api/incidents").findValuesAsText("has_log").equals(List.of("true", "true")));
  }

  @AfterAll
  static void stop() {
    run.close();
    server.stop(0);
  }

  @Test
  void eachPoseNamesTheMapThatItsCoordinatesAreIn() throws IOException {
    assertThat(Files.readAllLines(folder.resolve("out/poses.jsonl")))
        .allMatch(line -> line.contains("\"version\":\"" + Release.VERSION + "\""))
        .map(PoseJson::parse)
        .extracting(
            pose ->
                (pose.estimate().parentFromChild().translation().x() > 50)
                    + " "
                    + pose.mapId().orElseThrow())
        .containsOnly("false " + hallId, "true " + annexId);
  }

  @Test
  void theStatusTheReportAndTheLogsNameTheMapAndTheRelease() throws Exception {

    assertThat(Schemas.violations("status", status)).isEmpty();
    assertThat(status.at("/map/id").asText()).isEqualTo(annexId);
    assertThat(status.get("version").asText()).matches("\\d+\\.\\d+\\.\\d+");
    assertThat(folder.resolve("out/report.html"))
        .content(UTF_8)
        .contains(
            annexId, "nerfvio " + Release.VERSION, "/trips/&lt;monday&gt;", "2023-11-14 22:13 UTC");
    assertThat(Folders.list(folder.resolve("state/logs")))
        .extracting(
            log ->
                Files.readString(log, ISO_8859_1).replaceFirst("(?s).*?map_id: \"(\\w+).*", "$1"))
        .containsExactly(hallId, annexId);
  }

  @Test
  void theIncidentsHaveTheirCausesMapsAndPlaces() throws Exception {
    JsonNode reply = command("'command':'list_incidents'");
    assertThat(Schemas.violations("reply", reply)).isEmpty();
    assertThat(reply.findValuesAsText("kind")).containsExactly("lost", "sensor_fault");
    assertThat(reply.findValuesAsText("map_id")).containsExactly(annexId, hallId);
    assertThat(reply.at("/incidents/1/cause").asText()).contains("clip");
    assertThat(reply.at("/incidents/0/position/x").asDouble()).isBetween(90.0, 110.0);
    assertThat(command("'command':'list_incidents','before':2").get("incidents")).hasSize(1);
    assertThat(json("api/incidents").findValuesAsText("in_active_map"))
        .containsExactly("true", "false");
  }

  @Test
  void theArchiveReplaysAnIncidentAndHoldsNoSecret() throws Exception {
    byte[] zip = get("api/support").body();
    Path files = folder.resolve("unpacked");
    Processes.run("unzip", Files.write(folder.resolve("support.zip"), zip), "-d", files);

    assertThat(files.toFile().list())
        .contains(
            "status.json",
            "incidents.json",
            "doctor.json",
            "settings.yaml",
            "system.txt",
            "messages.txt");
    assertThat(new String(zip, ISO_8859_1)).contains("http.password_file").doesNotContain(PASSWORD);
    assertThat(files.resolve("logs").toFile().list()).hasSize(2);
    assertThat(
            Invocation.nerfvio(
                    "run",
                    files.resolve("logs/nerfvio-000002-lost.mcap"),
                    "--map",
                    files.resolve("maps/annex.nvmap"),
                    "--end",
                    1.5,
                    "--set=compute=cpu")
                .assertSuccess()
                .out())
        .contains(annexId)
        .doesNotContain("\"map_fixes\":0");
    assertThat(new String(get("api/support?incident=1").body(), ISO_8859_1))
        .contains("logs/nerfvio-000001")
        .doesNotContain("logs/nerfvio-000002");
    assertThat(get("api/support?incident=9").statusCode()).isEqualTo(400);
  }

  @Test
  void promtoolAcceptsTheMetricsAndTheRulesWhichUseOnlyThose() throws Exception {
    Path metrics = Files.write(folder.resolve("metrics"), get("metrics").body());
    Processes.run(
        Processes.command("promtool", "check", "metrics").redirectInput(metrics.toFile()));
    Processes.run(
        "promtool", "test", "rules", "src/test/resources/nerfvio/device/run/alerts-test.yml");

    String text = Files.readString(metrics);
    assertThat(text.lines())
        .allMatch(line -> line.matches("(# \\w+ )?nerfvio_.*"))
        .contains(
            "nerfvio_incidents_total{kind=\"lost\"} 1.0",
            "nerfvio_map_info{map=\"annex\",map_id=\"" + annexId + "\"} 1");
    assertThat(
            Pattern.compile("nerfvio_\\w+")
                .matcher(Files.readString(Path.of("../examples/prometheus-alerts.yml")))
                .results()
                .map(found -> found.group()))
        // A machine may have no sensor for its temperature.
        .filteredOn(name -> !name.contains("temperature"))
        .isNotEmpty()
        .allMatch(name -> text.contains("# TYPE " + name + " "));
  }

  @Test
  void theBoxIsHealthyOnlyWhileFramesArrive() throws Exception {
    assertThat(List.of(healthBeforeFrames, healthWithFrames)).containsExactly(503, 200);
    eventually(() -> json("healthz").get("error").asText().contains("no frames"));
  }

  @Test
  void aFetchThatFailsSaysWhyAndStoresNothing() throws Exception {
    assertThat(PROBLEMS)
        .satisfiesExactly(
            problem -> assertThat(problem).contains("damaged"),
            problem -> assertThat(problem).contains("another map, with the id " + annexId),
            problem -> assertThat(problem).contains("no redirection"),
            problem -> assertThat(problem).contains("404"));

    assertThat(command("'command':'fetch_map','map_id':'../../etc/passwd'").toString())
        .contains("16 hex digits");
    assertThat(command("'command':'fetch_map','name':'annex','map_id':'" + hallId + "'").toString())
        .contains("another map is named");
    assertThat(
            command("'command':'fetch_map','name':'annex','map_id':'" + annexId + "'")
                .get("ok")
                .asBoolean())
        .isTrue();
    assertThat(REQUESTED).hasSize(5).allMatch(path -> path.matches("/maps/\\w{16}\\.nvmap"));
    assertThat(folder.resolve("state/maps").toFile().list()).containsExactly("annex.nvmap");
  }

  private static void serve(byte[] map) throws IOException {
    byte[] damaged = map.clone();
    damaged[map.length / 2] ^= 1;
    Map<String, byte[]> files = Map.of(annexId, map, SWAPPED, map, DAMAGED, damaged);
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/",
        exchange -> {
          try (exchange) {
            String path = exchange.getRequestURI().getPath();
            REQUESTED.add(path);
            byte[] file = files.get(path.replaceAll("/maps/|\\.nvmap", ""));
            exchange.getResponseHeaders().add("Location", "/elsewhere");
            exchange.sendResponseHeaders(
                file != null ? 200 : path.contains(REDIRECTED) ? 302 : 404,
                file == null ? -1 : file.length);
            if (file != null) {
              exchange.getResponseBody().write(file);
            }
          }
        });
    server.start();
  }

  /** Returns the status of the fetch once it has ended. */
  private static JsonNode fetch(String fields) throws Exception {
    assertThat(command("'command':'fetch_map'," + fields).get("error").asText(null)).isNull();
    eventually(
        () ->
            fields.contains(fetchStatus().get("map_id").asText())
                && !fetchStatus().get("state").asText().equals("fetching"));
    return fetchStatus();
  }

  private static JsonNode fetchStatus() throws Exception {
    return json("api/live").at("/status/map_fetch");
  }

  private static JsonNode command(String fields) {
    CompletableFuture<JsonNode> reply = new CompletableFuture<>();
    run.commands()
        .accept(
            ("{'id':" + ++commands + "," + fields + "}").replace('\'', '"').getBytes(UTF_8),
            CommandRequest.Via.MQTT,
            reply::complete);
    return reply.join();
  }

  private static JsonNode json(String route) throws Exception {
    return new ObjectMapper().readTree(get(route).body());
  }

  private static HttpResponse<byte[]> get(String route) throws Exception {
    String login = "Basic " + Base64.getEncoder().encodeToString((":" + PASSWORD).getBytes(UTF_8));
    return HTTP.send(
        HttpRequest.newBuilder(URI.create(run.pageUrl().orElseThrow() + route))
            .header("Authorization", login)
            .build(),
        HttpResponse.BodyHandlers.ofByteArray());
  }

  /** Holds the samples back while the operator acts. */
  private static final class FaultyTrip implements SensorSource {
    private final SensorSource trip =
        new Simulation(Scenario.of(Trip.REVISIT, 7).withMovingStart().withDownsampling(2)).open();
    private int frames;

    @Override
    public Calibration calibration() {
      return trip.calibration();
    }

    @Override
    public SensorSample next() {
      SensorSample sample = trip.next();
      if (sample instanceof CameraFrame) {
        try {
          act(++frames);
        } catch (Exception failure) {
          throw new IllegalStateException(failure);
        }
      }
      return sample instanceof ImuSample imu && frames == 70
          ? imu.withReadings(imu.gyroRadPerS(), new Vec3(39.2, 0, 0))
          : sample;
    }

    private static void act(int frame) throws Exception {
      if (frame == 110) {
        healthWithFrames = get("healthz").statusCode();
        assertThat(fetch("'name':'annex','map_id':'" + annexId + "'").get("state").asText())
            .isEqualTo("ready");
        command("'command':'load_map','name':'annex'");
      } else if (frame == 180) {
        command("'command':'relocalize'");
      }
    }

    @Override
    public Map<String, Long> skipped() {
      return Map.of();
    }

    @Override
    public void close() {}
  }
}
