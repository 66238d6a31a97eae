package nerfvio.device.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.device.Invocation;
import nerfvio.device.SmallMap;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.control.Commands;
import nerfvio.device.control.Hints;
import nerfvio.device.control.StateFolder;
import nerfvio.device.pipeline.EventBus;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.calibration.CalibrationText;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.mqtt.PoseJson;
import nerfvio.drivers.recording.EurocWriter;
import nerfvio.drivers.recording.Recordings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FeatureMatcher;
import nerfvio.estimator.localization.MapLocator;
import nerfvio.estimator.localization.MatchSettings;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.models.compute.Backend;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the settings of a run do to a replay. */
@Tag("slow")
class RunSettingsTest {
  private static final Simulation TRIP =
      new Simulation(Scenario.of(Trip.REVISIT, 6).withMovingStart().withDownsampling(2));

  @TempDir static Path recording;
  @TempDir Path folder;

  @BeforeAll
  static void record() {
    try (SensorSource source = TRIP.open();
        EurocWriter writer = EurocWriter.create(recording, source.calibration())) {
      Stream.generate(source::next).takeWhile(Objects::nonNull).forEach(writer::write);
    }
  }

  @Test
  void theLowestFixRateGivesOneFixAndThenNone() {
    assertThat(run("--map", SmallMap.file(), "--set=map.fix_hz=0.001").out())
        .contains("\"map_fixes\":1,");
  }

  @Test
  void aLosslessLogReplaysToTheSamePoses() throws IOException {
    run("--out", folder.resolve("first"), "--log", folder, "--set=log.lossless=true");
    Invocation.nerfvio(
            "run", folder.resolve("nerfvio-000001-run.mcap"), "--out", folder.resolve("again"))
        .assertSuccess();
    assertThat(last("again").parentFromChild().distanceTo(last("first").parentFromChild()))
        .isLessThan(1e-4);
  }

  @Test
  void theSettingsInALogReadBackAsThemselves() throws IOException {
    Settings settings =
        Settings.DEFAULT.with(
            Map.of(
                "mount",
                "1,2,3,0,0,0,1",
                "mqtt.username",
                "a: \"b\" #",
                "camera.calibration",
                "a.yaml,b.yaml"));
    Path file = Files.writeString(folder.resolve("settings.yaml"), settings.toYaml());
    assertThat(Settings.load(Optional.of(file), Map.of())).isEqualTo(settings);
  }

  @Test
  void theMountMovesTheMessagesButNotTheTrajectory() throws IOException {
    run("--out", folder.resolve("imu"));
    run("--out", folder.resolve("base"), "--set=mount=[0, 0, 2, 0, 0, 0, 1]");
    assertThat(folder.resolve("base/trajectory.txt"))
        .hasSameTextualContentAs(folder.resolve("imu/trajectory.txt"));
    Vec3 baseOrigin = last("imu").parentFromChild().apply(new Vec3(0, 0, -2));
    assertThat(last("base").parentFromChild().translation().minus(baseOrigin).norm())
        .isLessThan(1e-9);
    Invocation.nerfvio("run", recording, "--set=mount=1,2,3")
        .assertBadInput("mount", "seven numbers");
  }

  @Test
  void aHintForTheBaseLocalizesABoxThatCannotSearch() throws InterruptedException {
    Se3 baseFromImu = new Se3(So3.exp(new Vec3(1, 0.5, -1)), new Vec3(0.8, 0, 1));
    Se3 mapFromBase = TRIP.mapFromImu(Simulation.START_NS).times(baseFromImu.inverse());
    assertThat(fixesAfterHint(mapFromBase, Optional.of(baseFromImu))).isPositive();
    assertThat(fixesAfterHint(mapFromBase, Optional.empty())).isZero();
  }

  @Test
  void aRememberedMapLapsesWithMapPathAndIsNotReplacedOnceItIsGone() throws IOException {
    Path hall =
        Files.copy(
            SmallMap.file(), Files.createDirectory(folder.resolve("maps")).resolve("hall.nvmap"));
    StateFolder state = new StateFolder(folder);
    Optional<Path> configured = Optional.of(SmallMap.file());
    commands(
            new ActiveMap(
                state,
                configured,
                true,
                new PipelineControl(),
                new EventBus(),
                site -> camera -> null),
            new PipelineControl(),
            Optional.empty())
        .loadMap("hall");
    assertThat(state.activeMapFile(configured)).contains(hall);
    assertThat(state.activeMapFile(Optional.of(Path.of("other")))).contains(Path.of("other"));
    Files.delete(hall);
    assertThat(run("--map", SmallMap.file(), "--set=device.state_dir=" + folder).out())
        .contains("\"map_fixes\":0,");
  }

  @Test
  void aCalibrationThatCannotBeRightEndsIt() throws IOException {
    Calibration right = TRIP.calibration();
    Calibration rotated =
        new Calibration(
            right.camera(),
            new Se3(So3.exp(Vec3.Z.times(Math.PI / 2)), Vec3.ZERO),
            0,
            right.imuNoise());
    Path file = Files.writeString(folder.resolve("turned.yaml"), CalibrationText.camchain(rotated));
    Invocation.nerfvio("run", recording, "--calibration", file)
        .assertBadInput("the gyro does not turn as the images do");
  }

  private long fixesAfterHint(Se3 mapFromChild, Optional<Se3> baseFromImu)
      throws InterruptedException {
    PipelineControl control = new PipelineControl();
    ActiveMap map =
        new ActiveMap(
            new StateFolder(folder),
            Optional.of(SmallMap.file()),
            false,
            control,
            new EventBus(),
            site ->
                camera ->
                    new MapLocator(
                        camera,
                        new FeatureMatcher(
                            camera,
                            site.newRenderer(),
                            Backend.CPU.newCellSimilarity(),
                            MatchSettings.DEFAULT),
                        List.of()));
    map.restore();
    commands(map, control, baseFromImu).setPose(mapFromChild);
    RunStats stats = new RunStats();
    try (SensorSource source = Recordings.open(recording, List.of(), 0, 3, InputSettings.DEFAULT)) {
      new Pipeline(Settings.DEFAULT, Pace.LOCKSTEP, control, stats, OdometryMethod.MSCKF)
          .run(source, List.of());
    }
    return stats.totals().mapFixes();
  }

  private static Commands commands(
      ActiveMap map, PipelineControl control, Optional<Se3> baseFromImu) {
    return new Commands(map, null, new Hints(map, control, baseFromImu), null, null, null, null);
  }

  private static Invocation run(Object... options) {
    return Invocation.nerfvio(
            Stream.concat(Stream.of("run", recording, "--end=3"), Stream.of(options)).toArray())
        .assertSuccess();
  }

  private PoseEstimate last(String out) throws IOException {
    List<String> lines = Files.readAllLines(folder.resolve(out).resolve("poses.jsonl"));
    return PoseJson.parse(lines.get(lines.size() - 1)).estimate();
  }
}
