package nerfvio.drivers.fieldlog;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.Processes.PATIENCE;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.drivers.Processes;
import nerfvio.drivers.Release;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.fieldlog.FieldLog.Pace;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.recording.Recordings;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.WheelSample;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class FieldLogTest {
  private static final LogSettings LOSSLESS =
      new LogSettings(Optional.empty(), true, 0.9, 256, 4096, 0);

  private static final LogSettings TINY_BUDGET =
      new LogSettings(Optional.empty(), true, 0.9, 0.1, 0.2, 0);

  @TempDir Path folder;

  @Test
  void foxglovesLibrariesReadStandardMessagesFromIt() throws IOException {
    JsonNode log = foxglove(write(folder, LogSettings.DEFAULT, 5));
    assertThat(log.get("profile").asText()).isEqualTo("ros2");
    assertThat(log.at("/attachments/settings.yaml").asText()).contains("Küche");
    assertThat(log.at("/attachments/nerfvio-log.yaml").asText())
        .isEqualTo(
            "format_version: 2\nversion: \""
                + Release.VERSION
                + "\"\nmap_id: \"0123456789abcdef\"\n");
    JsonNode topics = log.get("topics");
    assertThat(topics.findValuesAsText("count"))
        .containsExactly("5", "5", "50", "5", "5", "5", "5", "0", "0");
    assertThat(topics.get("/nerfvio/wheel").at("/last/twist/angular/z").asDouble()).isEqualTo(0.25);
    assertThat(topics.get("/imu").toString())
        .contains("{\"sec\":1700000000,\"nanosec\":800000000}", "{\"x\":0.1,\"y\":0.2,\"z\":0.04}");
    assertThat(topics.get("/camera/image/compressed").toString())
        .contains("\"format\":\"jpeg\",\"data\":[255,216");
    assertThat(topics.get("/camera/camera_info").toString())
        .contains("\"height\":16,\"width\":500", "[-0.05,0.06,0,0,0]", "[250,0,249,0,251,7,0,0,1]");
    assertThat(topics.get("/pose").at("/last/pose/covariance/35").asDouble()).isEqualTo(0.0625);
    assertThat(topics.get("/pose").at("/last/twist/covariance/35").asDouble()).isEqualTo(4);
    JsonNode tree = topics.get("/tf");
    assertThat(tree.findValuesAsText("child_frame_id"))
        .containsExactly("odom", "base_link", "imu", "camera");
    assertThat(tree.findValues("translation").stream().map(v -> v.get("x").asDouble()))
        .containsExactly(2.0, 1.0, 0.5, 0.03);
  }

  @Test
  void everyChangeOfStateIsLoggedAndALastingStateOnceASecond() throws IOException {
    long startNs = LoggedFlight.START_NS;
    try (FieldLog log = new FieldLog(folder, LOSSLESS, LoggedFlight.CONTEXT, Pace.REPLAY)) {
      log.start("run");
      for (int tenth = 0; tenth <= 15; tenth++) {
        log.addState(startNs + tenth * 100_000_000L, LocalizationState.LOCALIZED, List.of("fine"));
      }
      log.addState(startNs + 1_510_000_000, LocalizationState.COASTING, List.of("dark"));
      log.addState(startNs + 1_520_000_000, LocalizationState.COASTING, List.of("dark", "shaken"));
    }
    JsonNode states = foxglove(Folders.list(folder).get(0)).get("topics").get("/diagnostics");
    assertThat(states.get("count").asInt()).isEqualTo(4);
    assertThat(states.at("/last/status/0/level").asInt()).isEqualTo(1);
    assertThat(states.at("/last/status/0/message").asText()).isEqualTo("coasting");
    assertThat(states.findValuesAsText("value")).containsExactly("dark", "shaken");
  }

  @Test
  void aLossWhoseSavingWasPutOffKeepsItsOwnSettings() throws IOException {
    try (FieldLog log =
        new FieldLog(folder, LogSettings.DEFAULT, LoggedFlight.CONTEXT, Pace.REPLAY)) {
      for (int step = 0; step < 2; step++) {
        LoggedFlight.feed(log, step, step + 1);
        saveLastMoments(log, step);
      }
      log.changeMap("map.path: annex", Optional.empty());
      saveLastMoments(log, 1);
    }
    assertThat(Folders.list(folder))
        .extracting(file -> Files.readString(file, ISO_8859_1).contains("annex"))
        .containsExactly(false, false, true);
  }

  private static void saveLastMoments(FieldLog log, int step) {
    log.addState(
        LoggedFlight.START_NS + step * LoggedFlight.STEP_NS,
        LocalizationState.LOST,
        List.of("a test"));
    log.saveLastMoments(IncidentKind.LOST, file -> {});
  }

  @Test
  void aLosslessLogReplaysExactlyAndIsTheSameEveryTime() {
    Path file = write(folder.resolve("a"), LOSSLESS, 8);
    assertThat(file).hasSameBinaryContentAs(write(folder.resolve("b"), LOSSLESS, 8));
    try (SensorSource replay = open(file)) {
      assertThat(replay.calibration().camera()).isEqualTo(LoggedFlight.CAMERA);
      assertThat(replay.calibration().timeShiftNs()).isEqualTo(2_000_000);
    }
    assertThat(frames(file))
        .usingRecursiveComparison()
        .isEqualTo(IntStream.range(0, 8).mapToObj(LoggedFlight::frame).toList());
  }

  @Test
  void theRobotsWheelTopicInTheSettingsDoesNotMakeTheBoxsOdometryItsWheels() {
    Optional<String> none = Optional.empty();
    InputSettings live =
        new InputSettings(none, none, none, none, none, none, none, Optional.of("/odom"), 1, true);
    try (SensorSource replay =
        Recordings.open(write(folder, LOSSLESS, 8), List.of(), 0, 99, live)) {
      assertThat(
              Stream.generate(replay::next)
                  .takeWhile(Objects::nonNull)
                  .filter(WheelSample.class::isInstance)
                  .map(sample -> ((WheelSample) sample).linearMPerS().x()))
          .isNotEmpty()
          .containsOnly(0.5);
    }
  }

  @Test
  void depthReplaysExactlyAndTheRingHasItSmaller() throws IOException {
    float[] depthM = new float[500 * 16];
    IntStream.range(0, depthM.length).forEach(i -> depthM[i] = (float) (i * 1e-3));
    DepthImage fine = new DepthImage(500, 16, depthM);
    DepthImage live = fine.resized(250, 8).resized(500, 16);
    List<CameraFrame> sent =
        List.of(
            LoggedFlight.frame(2).withDepth(Optional.of(fine)),
            LoggedFlight.frame(3),
            LoggedFlight.frame(4).withDepth(Optional.of(live)));
    LogSettings withRing = new LogSettings(Optional.empty(), true, 0.9, 256, 4096, 48);
    try (FieldLog log = new FieldLog(folder, withRing, LoggedFlight.CONTEXT, Pace.REPLAY)) {
      log.start("run");
      LoggedFlight.feed(log, 0, 2);
      sent.forEach(log::add);
      saveLastMoments(log, 4);
    }
    List<Path> files = Folders.list(folder);
    assertThat(frames(files.get(0)).subList(2, 5)).usingRecursiveComparison().isEqualTo(sent);
    assertThat(frames(files.get(1)).get(2).depth().orElseThrow().get(100, 4))
        .isCloseTo(fine.get(202, 10), within(0.001f));
    assertThat(foxglove(files.get(0)).get("topics").get("/camera/depth/compressedDepth").toString())
        .contains("16UC1; compressedDepth png");
  }

  @Test
  void aNewerLogIsRefusedWholeCutShortOrAmongOlderOnes() throws IOException {
    write(folder, LOSSLESS, 2);
    Path newer = folder.resolve("newer.mcap");
    try (McapWriter out =
        new McapWriter(newer, Map.of("nerfvio-log.yaml", "format_version: 3\nmore: [of, it]\n"))) {
      out.write(new Entry(Channel.IMU, LoggedFlight.START_NS + LoggedFlight.STEP_NS, new byte[1]));
    }
    String message =
        newer
            + ": it is a field log of format version 3, and this nerfvio reads up to version 2; update nerfvio";
    assertThatThrownBy(() -> open(newer)).isInstanceOf(BadInputException.class).hasMessage(message);
    assertThatThrownBy(() -> open(folder)).hasMessage(message);
    byte[] whole = Files.readAllBytes(newer);
    Files.write(newer, Arrays.copyOf(whole, whole.length - 100));
    assertThatThrownBy(() -> open(newer)).hasMessage(message);
  }

  @Test
  void rotationDeletesOnlyItsOwnOldestFiles() throws IOException {
    Path renamed = Files.move(write(folder, LOSSLESS, 2), folder.resolve("keep.mcap"));
    Path foreign = Files.writeString(folder.resolve("nerfvio-000001-x.mcap"), "someone's notes");
    Path link = Files.createSymbolicLink(folder.resolve("nerfvio-000002-x.mcap"), renamed);
    write(folder, new LogSettings(Optional.empty(), true, 0.9, 0.1, 0.35, 0), 60);
    List<Path> own = new ArrayList<>(Folders.list(folder));
    assertThat(own).contains(renamed, foreign, link);
    own.removeAll(List.of(renamed, foreign, link));
    assertThat(own).allMatch(file -> file.toFile().length() <= 100_000);
    assertThat(own.stream().mapToLong(file -> file.toFile().length()).sum())
        .isBetween(190_000L, 350_000L);
    List<Long> steps = own.stream().flatMap(file -> steps(file).stream()).toList();
    assertThat(steps)
        .isSorted()
        .doesNotHaveDuplicates()
        .endsWith(59L)
        .startsWith(60L - steps.size());
  }

  @Test
  void aLongLogDoesNotPushOutTheLogOfAnIncident() {
    List<Path> saved = new CopyOnWriteArrayList<>();
    try (FieldLog log =
        new FieldLog(
            folder,
            new LogSettings(Optional.empty(), true, 0.9, 0.1, 0.4, 0.1),
            LoggedFlight.CONTEXT,
            Pace.REPLAY)) {
      LoggedFlight.feed(log, 0, 3);
      log.saveLastMoments(IncidentKind.SENSOR_FAULT, saved::add);
      log.start("run");
      LoggedFlight.feed(log, 3, 80);
    }

    assertThat(saved).containsExactly(folder.resolve("nerfvio-000001-sensor-fault.mcap"));
    assertThat(saved.get(0)).exists();
    assertThat(folder.resolve("nerfvio-000002-run.mcap")).doesNotExist();
  }

  @Test
  void aSaveThatWasPutOffWaitsForNoStoppedCameraAndTakesNoDeletedLogsName() {
    List<Path> saved = new CopyOnWriteArrayList<>();
    try (FieldLog log =
        new FieldLog(folder, LogSettings.DEFAULT, LoggedFlight.CONTEXT, Pace.LIVE)) {
      LoggedFlight.feed(log, 0, 3);
      log.saveLastMoments(IncidentKind.LOST, saved::add);
      eventually(() -> saved.size() == 1);
      Folders.delete(saved.get(0));
      log.saveLastMoments(IncidentKind.LOST, saved::add);
      eventually(() -> saved.size() == 2);
    }

    assertThat(saved).doesNotHaveDuplicates();
  }

  @Test
  void savesTheLast30SecondsAtHalfSizeWithLoggingOff() throws IOException {
    try (FieldLog log =
        new FieldLog(folder, LogSettings.DEFAULT, LoggedFlight.CONTEXT, Pace.REPLAY)) {
      LoggedFlight.feed(log, 0, 200);
      for (int step = 200; step < 210; step++) {
        saveLastMoments(log, step - 1);
        LoggedFlight.feed(log, step, step + 1);
      }
    }
    List<Path> files = Folders.list(folder);
    assertThat(files).hasSize(2);
    assertThat(files.get(0)).hasFileName("nerfvio-000001-lost.mcap");
    assertThat(steps(files.get(0))).hasSize(151).endsWith(199L);
    assertThat(steps(files.get(1))).endsWith(209L);
    assertThat(frames(files.get(0)).get(0).image().width()).isEqualTo(250);
    assertThat(foxglove(files.get(0)).get("topics").get("/imu").get("count").asInt())
        .isEqualTo(1501);
  }

  @Test
  void theRingKeepsToItsMemory() {
    LogSettings small = new LogSettings(Optional.empty(), false, 0.9, 1, 2, 0.2);
    try (FieldLog log = new FieldLog(folder, small, LoggedFlight.CONTEXT, Pace.REPLAY)) {
      LoggedFlight.feed(log, 0, 60);
      saveLastMoments(log, 59);
    }
    Path file = Folders.list(folder).get(0);
    // The schemas are not in the ring, but twice in the file.
    assertThat(file.toFile().length() - 2L * McapRecords.schemasAndChannels().size())
        .isBetween(150_000L, 200_000L);
    assertThat(steps(file)).endsWith(59L);
  }

  @Test
  void aFileCutAnywhereLosesOnlyItsLastMoments() throws IOException {
    byte[] whole = Files.readAllBytes(write(folder, LOSSLESS, 40));
    for (int percent = 20; percent < 100; percent += 13) {
      Path cut = folder.resolve(percent + ".mcap");
      Files.write(cut, Arrays.copyOf(whole, whole.length * percent / 100));
      assertThat(steps(cut)).hasSizeGreaterThanOrEqualTo(40 * percent / 100 - 3).startsWith(0L);
    }
  }

  @Test
  void survivesAFullDiskASecondWriterAndThenKill9() throws IOException {
    Path disk = Files.createDirectory(folder.resolve("disk"));
    ProcessBuilder java = Processes.java(Box.class, folder);
    java.command().add(1, "--add-modules=jdk.incubator.vector");
    Process box =
        Processes.withMounts("mount -t tmpfs -o size=1m none \"$1\"", disk, java)
            .redirectErrorStream(true)
            .start();
    try {
      List<String> output = new ArrayList<>();
      assertThat(box.inputReader(UTF_8).lines().peek(output::add).anyMatch("fed"::equals))
          .as(() -> String.join("\n", output))
          .isTrue();
      write(folder, TINY_BUDGET, 60);
    } finally {
      box.destroyForcibly().onExit().join();
    }

    assertThat(steps(folder.resolve("nerfvio-000001-killed.mcap"))).hasSize(20);
    write(folder, TINY_BUDGET, 60);
    assertThat(folder.toFile().list()).noneMatch(name -> name.contains("killed"));
  }

  @Test
  void aStalledWorkerRefusesFramesBeforeTheImuAndNeverBlocks() {
    CompletableFuture<Boolean> stall = new CompletableFuture<>();
    Worker worker = Worker.start(ThreadRole.LOG_DISK, 100, 250, () -> {});
    worker.addUnbounded(stall::join);
    assertThat(IntStream.range(0, 50).filter(i -> worker.offer(10, 40, () -> {}))).hasSize(6);
    assertThat(IntStream.range(0, 50).filter(i -> worker.offer(1, 0, () -> {}))).hasSize(40);
    stall.complete(true);
    assertThat(worker.put(100, () -> {})).isTrue();
    worker.finish(PATIENCE.toMillis());
  }

  @Test
  void startSaysWhyItCannot() throws IOException {
    Path inTheWay = Files.createFile(folder.resolve("logs"));
    try (FieldLog log = new FieldLog(inTheWay, LOSSLESS, LoggedFlight.CONTEXT, Pace.LIVE)) {
      assertThatThrownBy(() -> log.start("run"))
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining("logs: cannot be written");
      Files.delete(inTheWay);
      assertThatThrownBy(() -> log.start("../run")).hasMessageContaining("plain file name");
      log.start("run");
      assertThatThrownBy(() -> log.start("again")).hasMessageContaining("running already");
      LoggedFlight.feed(log, 0, 3);
      Path file = log.report().file().orElseThrow();
      log.stop();
      LoggedFlight.feed(log, 3, 6);
      assertThat(steps(file)).containsExactly(0L, 1L, 2L);
      assertThat(log.report().problem()).isEmpty();
    }
  }

  /** Returns the folder's last file by name. */
  private static Path write(Path place, LogSettings settings, int steps) {
    try (FieldLog log = new FieldLog(place, settings, LoggedFlight.CONTEXT, Pace.REPLAY)) {
      log.start("run");
      LoggedFlight.feed(log, 0, steps);
    }
    return Folders.list(place).stream().reduce((a, b) -> b).orElseThrow();
  }

  private static SensorSource open(Path file) {
    return Recordings.open(file, List.of(), InputSettings.DEFAULT);
  }

  private static List<CameraFrame> frames(Path file) {
    List<CameraFrame> frames = new ArrayList<>();
    try (SensorSource replay = open(file)) {
      for (SensorSample sample = replay.next(); sample != null; sample = replay.next()) {
        if (sample instanceof CameraFrame frame) {
          frames.add(frame);
        }
      }
    }
    return frames;
  }

  private static List<Long> steps(Path file) {
    return frames(file).stream()
        .map(f -> (f.stampNs() - LoggedFlight.START_NS) / LoggedFlight.STEP_NS)
        .toList();
  }

  private static JsonNode foxglove(Path file) throws IOException {
    Path script = Path.of("src/test/resources/nerfvio/drivers/fieldlog/describe.cjs");
    return new ObjectMapper().readTree(Processes.run(Processes.node(script, file)));
  }

  /** Fills a small disk, then logs to a large one until it is killed. */
  static final class Box {
    public static void main(String[] arguments) throws IOException, InterruptedException {
      fill(Path.of(arguments[0], "disk"));
      FieldLog log = new FieldLog(Path.of(arguments[0]), LOSSLESS, LoggedFlight.CONTEXT, Pace.LIVE);
      log.start("killed");
      LoggedFlight.feed(log, 0, 20);
      Path file = log.report().file().orElseThrow();
      eventually(() -> file.toFile().length() > 100_000 && steps(file).size() == 20);
      System.out.println("fed");
      Thread.sleep(PATIENCE.toMillis());
    }

    private static void fill(Path disk) throws IOException {
      Path ballast = Files.write(disk.resolve("ballast"), new byte[650_000]);
      try (FieldLog log = new FieldLog(disk, LOSSLESS, LoggedFlight.CONTEXT, Pace.LIVE)) {
        log.start("full");
        LoggedFlight.feed(log, 0, 30);
        eventually(() -> log.report().problem().isPresent() && log.report().file().isEmpty());
        assertThat(log.report().problem().orElseThrow()).contains("No space left");
        assertThat(steps(disk.resolve("nerfvio-000001-full.mcap"))).hasSizeBetween(20, 29);
        AtomicFile.writeText(disk.resolve("choice"), "The logs have left room for this.");
        Files.delete(ballast);
        LoggedFlight.feed(log, 30, 70);
        eventually(() -> log.report().problem().isEmpty());
      }
      assertThat(steps(disk.resolve("nerfvio-000002-full.mcap"))).endsWith(69L);
    }
  }
}
