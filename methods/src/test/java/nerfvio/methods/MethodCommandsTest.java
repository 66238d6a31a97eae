package nerfvio.methods;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.device.Invocation.nerfvio;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import nerfvio.device.Graded;
import nerfvio.device.Invocation;
import nerfvio.device.SmallMap;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.run.MapServer;
import nerfvio.device.run.Run;
import nerfvio.device.run.RunOptions;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.Processes;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.mqtt.CommandRequest;
import nerfvio.drivers.mqtt.FixClient;
import nerfvio.drivers.mqtt.FixJob;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.drivers.mqtt.Topics;
import nerfvio.drivers.recording.Recordings;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.testing.TexturedRoom;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The smoother, NID, the regressor, scans and {@code serve}, as a user calls them. */
@Tag("slow")
class MethodCommandsTest {
  @TempDir static Path trip;
  @TempDir Path folder;

  @BeforeAll
  static void simulate() {
    SimulatedRecording.write(
        trip, Scenario.of(Trip.REVISIT, 4).withMovingStart().withDownsampling(2));
  }

  @Test
  void theSmootherLocalizesByNid() throws IOException {
    Graded run = run("--map", SmallMap.file(), "--set=estimator=smoother", "--set=map.matcher=nid");

    assertThat(run.poses())
        .hasSizeGreaterThan(80)
        .allMatch(pose -> pose.state() == LocalizationState.LOCALIZED);
    assertThat(run.worstErrorM()).isLessThan(0.02);
  }

  @Test
  void aRegressorIsAddedToAMapAndKeepsToItsFrame() throws IOException {
    nerfvio("run", trip, "--map", SmallMap.file(), "--set=map.matcher=regressor")
        .assertBadInput("the map lacks one", "nerfvio map");
    Path map = folder.resolve("site.nvmap");
    nerfvio("map", SmallMap.file(), "--out", map).assertBadInput("a map already");

    nerfvio(
            "map",
            SmallMap.file(),
            "--out",
            map,
            "--set=map.matcher=regressor",
            "--set=map.regressor.renders=1000",
            "--set=map.regressor.steps=250")
        .assertSuccess();

    SiteMap site = MapFile.read(map).movedBy(new Se3(So3.exp(Vec3.Z), new Vec3(100, 0, 0)));
    List<PoseProposer> proposers = site.newProposers();
    PoseProposer regressor = proposers.get(proposers.size() - 1);
    double[] errorsRad =
        site.tiles().get(0).mapFromCameras().stream()
            .mapToDouble(
                pose -> {
                  Se3 found = regressor.propose(render(site, pose), site.surveyCamera()).get(0);
                  assertThat(found.distanceTo(pose)).isLessThan(5);
                  return found.angleToRad(pose);
                })
            .sorted()
            .toArray();
    assertThat(errorsRad[errorsRad.length / 2]).isLessThan(0.4);
    assertThat(proposers).extracting(PoseProposer::name).endsWith("regressor");
    assertThat(MapFile.verify(map)).isNotEqualTo(MapFile.verify(SmallMap.file()));
    assertThat(run("--map", map, "--set=map.matcher=regressor").poses())
        .noneMatch(pose -> pose.state() == LocalizationState.LOCALIZED);
  }

  @Test
  void aScanBecomesAMapInWhichAViewIsFoundWithNoHint() throws IOException {
    Path ply = Files.writeString(folder.resolve("room.ply"), cloudOfARoom());
    Path map = folder.resolve("room.nvmap");
    nerfvio("map", ply, "--out", ply).assertBadInput("it is the scan");
    nerfvio("map", ply, "--out", map, "--minutes", 1).assertBadInput("not a scan");
    assertThat(nerfvio("map", ply, "--out", map).assertSuccess().out())
        .contains("mesh: 2.4 x 2.4 x 2.4 m");
    Se3 truth = TexturedRoom.looking(new Vec3(500.6, 0.8, 1.3), new Vec3(502.4, 2.4, 0.9));
    Path photo = folder.resolve("photo.png");
    ImageFiles.writePng(photo, render(MapFile.read(map), truth));

    for (String matcher : List.of("nid", "features")) {
      JsonNode p =
          json(nerfvio("locate", "--map", map, photo, "--set=map.matcher=" + matcher))
              .path("position");
      assertThat(
              new Vec3(p.path("x").asDouble(), p.path("y").asDouble(), p.path("z").asDouble())
                  .minus(truth.translation())
                  .norm())
          .as(matcher)
          .isLessThan(0.01);
    }
    assertThat(nerfvio("locate", "--map", map, photo, "--set=compute=gpu").err())
        .contains("a map from a scan is rendered on the CPU");
    byte[] bytes = Files.readAllBytes(map);
    bytes[100_000] ^= 1;
    nerfvio("info", Files.write(map, bytes)).assertBadInput("damaged", "PART");
  }

  @Test
  @Tag("live")
  void aBoxWithNoMapLocalizesThroughAServerAndCoastsOnceThatIsGone() throws Exception {
    nerfvio("run", trip, "--set=map.remote=true").assertBadInput("needs --mqtt");
    nerfvio("serve", "--map", SmallMap.file()).assertBadInput("needs --mqtt");
    try (Mosquitto broker = new Mosquitto(folder).start()) {
      String url = broker.settings().url().orElseThrow();
      Settings settings = Settings.DEFAULT.with(Map.of("mqtt.url", url, "device.warm_up_s", "30"));
      try (MapServer server =
              new MapServer(settings.with(Map.of("map.path", SmallMap.file().toString())));
          SensorSource source = Recordings.open(trip, List.of(), InputSettings.DEFAULT)) {
        Future<Long> answered = ThreadRole.FIX_EXCHANGE.newExecutor().submit(server::run);
        awaitServer(settings);
        List<LocalizationState> states = new ArrayList<>();
        try (Run box =
            new Run(
                source,
                settings.with(Map.of("map.remote", "true", "map.fix_hz", "0.6", "http.port", "0")),
                RunOptions.of(Pace.LOCKSTEP),
                Subscriber.toEstimates(
                    estimate -> {
                      states.add(estimate.status().state());
                      if (states.contains(LocalizationState.LOCALIZED)) {
                        server.stop();
                      }
                    }))) {
          HttpRequest live =
              HttpRequest.newBuilder(URI.create(box.pageUrl().orElseThrow() + "api/live")).build();
          HttpClient browser = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();
          Processes.eventually(
              () ->
                  browser.send(live, BodyHandlers.ofString()).body().contains("\"has_map\":true"));
          box.toEnd();
          assertThat(command(box, "relocalize")).contains("\"ok\":true");
          assertThat(command(box, "start_survey")).contains("map.remote is set");
        }

        assertThat(states)
            .contains(LocalizationState.LOCALIZED)
            .endsWith(LocalizationState.COASTING);
        assertThat(answered.get()).isPositive();
      }
    }
  }

  private static void awaitServer(Settings settings) {
    Camera camera = new Camera(64, 64, 50, 50, 32, 32, Distortion.NONE);
    FixRequest blank =
        new FixRequest(
            new CameraFrame(0, new GreyImage(64, 64, new byte[64 * 64])),
            FixRequest.Effort.SEARCH,
            Optional.empty());
    try (FixClient probe = new FixClient(settings.mqtt(), new Topics("probe"), Optional.empty())) {
      eventually(
          () -> {
            probe.ask(new FixJob(camera, "regressor", blank));
            return probe.report().problem().orElse("").contains("the map lacks one");
          });
    }
  }

  /** The inside of a cube far from the origin, in tiles of random greys. */
  private static String cloudOfARoom() {
    StringBuilder points = new StringBuilder();
    for (int wall = 0; wall < 6; wall++) {
      for (int i = 0; i < 121 * 121; i++) {
        int[] cm = new int[3];
        cm[wall / 2] = 240 * (wall % 2);
        cm[(wall / 2 + 1) % 3] = 2 * (i % 121);
        cm[(wall / 2 + 2) % 3] = 2 * (i / 121);
        int grey = 0;
        for (int side : new int[] {10, 26}) {
          grey +=
              new SplittableRandom(
                      Objects.hash(wall * side, cm[0] / side, cm[1] / side, cm[2] / side))
                  .nextInt(128);
        }
        points.append(50_000 + cm[0] + "e-2 " + cm[1] + "e-2 " + cm[2] + "e-2 " + grey + "\n");
      }
    }
    return "ply\nformat ascii 1.0\nelement vertex "
        + 6 * 121 * 121
        + "\nproperty double x\nproperty double y\nproperty double z\nproperty uchar intensity\nend_header\n"
        + points;
  }

  private static GreyImage render(SiteMap site, Se3 mapFromCamera) {
    RayBatch rays = RayBatch.wholeImage(site.surveyCamera());
    site.newRenderer().render(mapFromCamera, rays);
    return rays.toImage(site.surveyCamera().width());
  }

  private Graded run(Object... options) throws IOException {
    Path out = folder.resolve("result");
    nerfvio(Stream.concat(Stream.of("run", trip, "--out", out), Stream.of(options)).toArray())
        .assertSuccess();
    return Graded.read(trip.resolve("groundtruth.txt"), out);
  }

  private static JsonNode json(Invocation call) throws IOException {
    return new ObjectMapper().readTree(call.assertSuccess().out());
  }

  private static String command(Run box, String name) throws Exception {
    CompletableFuture<ObjectNode> reply = new CompletableFuture<>();
    box.commands()
        .accept(
            ("{\"id\":1,\"command\":\"" + name + "\"}").getBytes(UTF_8),
            CommandRequest.Via.MQTT,
            reply::complete);
    return reply.get().toString();
  }
}
