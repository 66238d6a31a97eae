package nerfvio.device.update;

import static nerfvio.device.Invocation.nerfvio;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import nerfvio.device.Invocation;
import nerfvio.device.SmallMap;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.plugin.Matchers;
import nerfvio.device.run.Locators;
import nerfvio.device.run.Run;
import nerfvio.device.run.RunOptions;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.calibration.CalibrationText;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.fieldlog.FieldLog;
import nerfvio.drivers.mqtt.CommandRequest;
import nerfvio.drivers.recording.Recordings;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.MatchSettings;
import nerfvio.estimator.localization.Refutation;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.LearnedTiles;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.MovedSurfaces;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.models.update.LearnedFixes;
import nerfvio.models.update.TripChange;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * One night trip goes all the way: a box notices it, logs it, learns it while parked, and rolls
 * back.
 */
@Tag("slow")
class UpdateTest {
  private static final Camera CAMERA = NightTrip.DAY.calibration().camera();
  private static final FixSources SOURCES =
      (map, camera) ->
          Locators.source(
              map, Backend.CPU, camera, Settings.DEFAULT.map().matcher(), Settings.DEFAULT);

  /** These lie between the trip's frames, so nothing has learned them. */
  private static final List<Long> STAMPS_NS =
      LongStream.range(2, 14)
          .mapToObj(s -> Simulation.START_NS + Nanos.ofSeconds(s + 0.033))
          .toList();

  @TempDir static Path shared;
  @TempDir Path folder;

  @BeforeAll
  static void learnTheNight() {
    NightTrip.write(night());
    assertThat(
            nerfvio("update", "--map", SmallMap.file(), night(), "--out", updated())
                .assertSuccess()
                .out())
        .contains("1 added");
  }

  @Test
  void theNightMatchesBetterAndInTheSameFrame() {
    HeldOutFrames frames = frames(NightTrip::frame);
    HeldOutFrames.Score before = score(frames, MapFile.read(SmallMap.file()));
    HeldOutFrames.Score after = score(frames, MapFile.read(updated()));
    assertThat(after.changedShare()).isLessThan(0.7 * before.changedShare());
    assertThat(after.found()).isGreaterThanOrEqualTo(before.found());
    assertThat(after.wrong()).isZero();
    assertThat(FrameOffset.of(after.offsets()).orElseThrow().shiftM()).isLessThan(0.005);
  }

  @Test
  void theSurveyKeepsItsBytesAndTheDayItsFixes() {
    SiteMap updated = MapFile.read(updated());
    Mapping.write(updated.withLearned(List.of()), folder.resolve("survey.nvmap"));
    assertThat(MapFile.verify(folder.resolve("survey.nvmap")))
        .isEqualTo(MapFile.verify(SmallMap.file()));
    HeldOutFrames day = frames(stampNs -> NightTrip.DAY.frame(stampNs, true));
    assertThat(score(day, updated).found())
        .isGreaterThanOrEqualTo(score(day, MapFile.read(SmallMap.file())).found())
        .isGreaterThan(6);
  }

  @Test
  void theOriginMovesWhatWasLearned() {
    Path moved = folder.resolve("moved.nvmap");
    nerfvio("set-origin", "--map", updated(), "--to", "10,0,0,0,0,0,1", "--out", moved)
        .assertSuccess();
    Se3 before = MapFile.read(updated()).learned().get(0).mapFromCameras().get(0);
    Se3 after = MapFile.read(moved).learned().get(0).mapFromCameras().get(0);
    assertThat(after.translation().minus(before.translation()).minus(new Vec3(10, 0, 0)).norm())
        .isLessThan(1e-6);
  }

  @Test
  void surfacesThatAreGoneCountLessInAnyFrameButThoseThatWereHiddenDoNot() {
    SiteMap survey = MapFile.read(SmallMap.file());
    long stampNs = STAMPS_NS.get(4);
    CameraFrame day = NightTrip.DAY.frame(stampNs, true);
    Se3 pose = NightTrip.truth(stampNs);
    Function<Integer, Vec3> pointInColumn =
        x ->
            pose.apply(
                CAMERA
                    .unproject(new Vec2(x, CAMERA.height() / 2.0))
                    .atDepth(day.depth().orElseThrow().get(x, CAMERA.height() / 2)));
    // The left third of the view is gone, and something stands before the right third.
    int third = CAMERA.width() / 3;
    float[] depthM = day.depth().orElseThrow().depthM().clone();
    for (int i = 0; i < depthM.length; i++) {
      depthM[i] *= 1.5f - 0.5f * Math.min(2, i % CAMERA.width() / third);
    }
    CameraFrame changed =
        day.withDepth(Optional.of(new DepthImage(CAMERA.width(), CAMERA.height(), depthM)));
    TripChange change = new TripChange(survey, CAMERA);
    for (int i = 0; i < 6; i++) {
      assertThat(change.add(changed, pose)).isGreaterThan(0.6);
    }
    Path file = folder.resolve("weighted.nvmap");
    Mapping.write(MovedSurfaces.addedTo(survey, change.goneCubes()), file);

    Se3 newFromOld = new Se3(So3.exp(new Vec3(0, 0, Math.PI / 2)), new Vec3(10, 0, 0));
    MapRenderer moved = MapFile.read(file).movedBy(newFromOld).newRenderer();
    assertThat(
            Stream.of(third / 2, 3 * third / 2, 5 * third / 2)
                .map(pointInColumn)
                .map(point -> moved.weightAt(newFromOld.apply(point))))
        .containsExactly(0.1, 1.0, 1.0);
  }

  @Test
  void aTripThatWasLearnedChangesNoByte() {
    Path turned = folder.resolve("turned.nvmap");
    nerfvio("set-origin", "--map", updated(), "--to", "1,2,0,0,0,0.3,0.954", "--out", turned)
        .assertSuccess();
    Path again = folder.resolve("again.nvmap");
    nerfvio("update", "--map", turned, night(), "--out", again).assertSuccess();
    assertThat(again).hasSameBinaryContentAs(turned);
  }

  @Test
  void tilesThatWouldMoveTheFrameAreRefused() {
    SiteMap survey = MapFile.read(SmallMap.file());
    List<Tile> shifted = survey.movedBy(new Se3(So3.IDENTITY, new Vec3(0.012, 0, 0))).tiles();
    FrameGuard guard =
        new FrameGuard((map, camera) -> new ViewMatcher(SOURCES.of(map, camera), camera));
    assertThatThrownBy(
            () ->
                guard.admit(
                    survey,
                    shifted,
                    frames(stampNs -> NightTrip.DAY.frame(stampNs, true)),
                    List.of()))
        .hasMessageContaining("would move the frame");
  }

  @Test
  void theOldestTilesMakeRoom() throws IOException {
    SiteMap map = MapFile.read(updated());
    Tile learned = map.learned().get(0);
    Tile built =
        new Tile(
            learned.mapFromTile(),
            0,
            learned.source(),
            learned.proposers(),
            List.of(),
            learned.summary());
    for (int i = 0; i < 9; i++) {
      map = LearnedTiles.addedTo(map, List.of(built), 0.002, 0.001);
    }
    Mapping.write(map, folder.resolve("ten.nvmap"));
    assertThat(Files.size(folder.resolve("ten.nvmap")))
        .isLessThan(Files.size(SmallMap.file()) + 2_500_000);
    assertThat(map.learned().stream().map(Tile::survey)).endsWith(10).doesNotContain(1);
  }

  /**
   * Only one of two identical rooms has been learned, so the night alone would always choose it.
   */
  @Test
  void aLearnedRoomIsNotChosenOverItsTwin() {
    SiteMap map = MapFile.read(updated());
    Tile twin = map.movedBy(new Se3(So3.IDENTITY, new Vec3(30, 0, 0))).tiles().get(0);
    assertThat(foundByLearnedTiles(map)).isGreaterThan(2);
    assertThat(foundByLearnedTiles(new SiteMap(List.of(map.tiles().get(0), twin), map.learned())))
        .isZero();
  }

  @Test
  void noLearnedTileOverrulesATagThatRefutesThePlace() {
    long stampNs = STAMPS_NS.get(4);
    FixRequest request =
        new FixRequest(
            NightTrip.frame(stampNs),
            FixRequest.Effort.TRACK,
            Optional.of(NightTrip.truth(stampNs)));
    SiteMap map = MapFile.read(updated());
    MapFix fix = learnedFixes(any -> Optional.empty(), map).answer(request).orElseThrow().fix();
    assertThat(learnedFixes(any -> Optional.of(new Refutation(fix)), map).answer(request))
        .containsInstanceOf(Refutation.class);
  }

  @Test
  void anotherSiteAndAWrongLensAreRefused() throws IOException {
    Path map = Files.copy(SmallMap.file(), folder.resolve("site.nvmap"));
    Path other =
        SimulatedRecording.write(
            folder.resolve("other"),
            Scenario.of(Trip.REVISIT, 2.5).withSeed(2).withMovingStart().withDownsampling(2));
    Invocation elsewhere = nerfvio("update", "--map", map, other, "--out", map);
    assertThat(elsewhere.status()).isEqualTo(2);
    assertThat(elsewhere.err()).contains("another site");

    double[] error = new double[CalibrationPart.TOTAL_SIZE];
    CalibrationPart.FOCAL_LENGTH.put(new double[] {0.04 * CAMERA.fx(), 0.04 * CAMERA.fy()}, error);
    Path lens =
        Files.writeString(
            folder.resolve("lens.yaml"),
            CalibrationText.camchain(NightTrip.DAY.calibration().plus(error, 0)));
    Invocation misled =
        nerfvio("update", "--map", map, night(), "--calibration", lens, "--out", map);
    assertThat(misled.status()).isEqualTo(2);
    assertThat(misled.err()).contains("calibration is wrong");
    assertThat(map).hasSameBinaryContentAs(SmallMap.file());
  }

  @Test
  void aBoxLogsWhatIsStaleLearnsItWhileParkedAndRollsBack() throws Exception {
    Path state = folder.resolve("state");
    Path map =
        Files.copy(
            SmallMap.file(), Files.createDirectories(state.resolve("maps")).resolve("hall.nvmap"));
    Settings settings =
        Settings.DEFAULT.with(
            Map.of(
                "map.path",
                map.toString(),
                "map.fix_hz",
                "3",
                "device.state_dir",
                state.toString(),
                "update.enabled",
                "true",
                "update.parked_s",
                "2"));
    // The updater starts its log by the wall clock, so until then the trip must not run ahead of
    // it.
    Subscriber slowUntilLogging =
        event -> {
          if (event instanceof RunEvent.FrameEstimated
              && FieldLog.filesIn(state.resolve("updates")).isEmpty()) {
            LockSupport.parkNanos(Nanos.ofSeconds(0.2));
          }
        };
    try (SensorSource source = Recordings.open(night(), List.of(), InputSettings.DEFAULT);
        Run run =
            new Run(source, settings, RunOptions.of(Pace.LOCKSTEP), paced(20), slowUntilLogging)) {
      run.toEnd();
    }
    assertThat(FieldLog.filesIn(state.resolve("updates"))).isNotEmpty();
    assertThat(state.resolve("changes/hall.json")).exists();

    Simulation parked = new Simulation(Scenario.of(Trip.REVISIT, 600).withDownsampling(2));
    List<FrameEstimate> estimates = new CopyOnWriteArrayList<>();
    AtomicReference<JsonNode> status = new AtomicReference<>(NullNode.instance);
    Subscriber watch =
        event -> {
          if (event instanceof RunEvent.StatusReported reported) {
            status.set(reported.status());
          }
        };
    try (SensorSource source = parked.openParked();
        Run run =
            new Run(
                source,
                settings,
                RunOptions.of(Pace.LOCKSTEP),
                paced(60),
                watch,
                Subscriber.toEstimates(estimates::add))) {
      FutureTask<ObjectNode> running = new FutureTask<>(run::toEnd);
      new Thread(running).start();
      try {
        eventually(() -> status.get().at("/staleness/changed_share").asDouble() > 0.2);
        while (!running.isDone() && !status.get().at("/update/outcome").isTextual()) {
          LockSupport.parkNanos(Nanos.ofSeconds(0.1));
        }
        assertThat(status.get().at("/update/outcome").asText()).isEqualTo("the map was updated");
        assertThat(MapFile.read(map).learned()).isNotEmpty();
        awaitTwoSeconds(estimates);
        assertThat(rollBack(run, 1).get("ok").asBoolean()).isTrue();
        assertThat(map).hasSameBinaryContentAs(SmallMap.file());
        assertThat(rollBack(run, 2).get("error").asText()).contains("no earlier version");
        awaitTwoSeconds(estimates);
      } finally {
        run.stop();
        running.get();
      }
    }
    assertThat(
            estimates.stream()
                .map(estimate -> estimate.status().state())
                .dropWhile(now -> now != LocalizationState.LOCALIZED))
        .containsOnly(LocalizationState.LOCALIZED);
  }

  private static void awaitTwoSeconds(List<FrameEstimate> estimates) {
    int frames = estimates.size() + 2 * Simulation.FRAME_HZ;
    eventually(() -> estimates.size() > frames);
  }

  private static JsonNode rollBack(Run run, int id) {
    CompletableFuture<ObjectNode> reply = new CompletableFuture<>();
    run.commands()
        .accept(
            ("{\"id\": " + id + ", \"command\": \"roll_back_map\"}")
                .getBytes(StandardCharsets.UTF_8),
            CommandRequest.Via.MQTT,
            reply::complete);
    return reply.join();
  }

  /** Leaves time after each frame for the box's slow work, as a camera does. */
  private static Subscriber paced(int pauseMs) {
    return Subscriber.toEstimates(estimate -> LockSupport.parkNanos(pauseMs * 1_000_000L));
  }

  private static FixSource learnedFixes(FixSource survey, SiteMap map) {
    return new LearnedFixes(
        survey,
        map,
        CAMERA,
        Backend.CPU,
        (camera, renderer) ->
            Matchers.DEFAULT.newMatcher(camera, renderer, Backend.CPU, MatchSettings.DEFAULT));
  }

  private static long foundByLearnedTiles(SiteMap map) {
    FixSource source = learnedFixes(request -> Optional.empty(), map);
    return STAMPS_NS.stream()
        .map(
            stampNs ->
                new FixRequest(
                    NightTrip.frame(stampNs), FixRequest.Effort.SEARCH, Optional.empty()))
        .filter(request -> source.answer(request).isPresent())
        .count();
  }

  private static HeldOutFrames frames(Function<Long, CameraFrame> camera) {
    return new HeldOutFrames(
        CAMERA,
        STAMPS_NS.stream().map(camera).toList(),
        STAMPS_NS.stream().map(NightTrip::truth).toList());
  }

  private static HeldOutFrames.Score score(HeldOutFrames frames, SiteMap map) {
    return frames.scoreIn(new ViewMatcher(SOURCES.of(map, CAMERA), CAMERA));
  }

  private static Path night() {
    return shared.resolve("night");
  }

  private static Path updated() {
    return shared.resolve("updated.nvmap");
  }
}
