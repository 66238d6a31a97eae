package nerfvio.drivers.recording;

import static nerfvio.drivers.recording.SampleRecording.assertNear;
import static nerfvio.drivers.recording.SampleRecording.assertRefused;
import static nerfvio.drivers.recording.SampleRecording.contentOf;
import static nerfvio.drivers.recording.SampleRecording.open;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.testing.Prerequisites;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bags written by ROS's and Foxglove's own libraries, against the folder they were made from. */
@Tag("slow")
class BagsTest {
  @TempDir static Path shared;
  @TempDir Path scratch;
  private static Path folder;
  private static Path camchain;
  private static List<Object> expected;

  @BeforeAll
  static void writeBags() throws IOException, SQLException {
    folder = SampleRecording.write(shared.resolve("euroc"));
    camchain = folder.resolve("camchain-imucam.yaml");
    expected = contentOf(open(folder));
    OtherWriters.bags(
        folder,
        shared,
        "plain",
        "bz2",
        "lz4",
        "unsorted",
        "crashed",
        "crashed-lz4",
        "compressed",
        "two-topics",
        "two-imus",
        "no-gyro",
        "encodings",
        "published",
        "readouts",
        "viewer");
    OtherWriters.mcaps(
        folder,
        shared,
        "plain",
        "zstd",
        "lz4",
        "unchunked",
        "no-summary",
        "no-message-index",
        "split");
    OtherWriters.sqlite(bag("plain.mcap"), bag("plain ?%é.db3"), false);
    OtherWriters.sqlite(bag("plain.mcap"), bag("zstd.db3"), true);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "plain.bag",
        "bz2.bag",
        "lz4.bag",
        "unsorted.bag",
        "crashed.bag",
        "compressed.bag",
        "two-topics.bag",
        "viewer.bag",
        "plain.mcap",
        "zstd.mcap",
        "lz4.mcap",
        "unchunked.mcap",
        "no-summary.mcap",
        "no-message-index.mcap",
        "split",
        "plain ?%é.db3",
        "zstd.db3"
      })
  void givesTheFoldersSamplesInTheSameOrder(String name) {
    SensorSource source = open(bag(name), camchain);
    assertThat(contentOf(source))
        .hasSize(SampleRecording.FRAMES + SampleRecording.IMU_SAMPLES)
        .isEqualTo(expected);
    assertThat(source.skipped()).isEmpty();
  }

  @Test
  void findsTheFormatFromTheContent() throws IOException {
    assertThat(contentOf(open(Files.copy(bag("plain.mcap"), scratch.resolve("misnamed.bag")))))
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"plain.bag", "lz4.bag", "plain.mcap", "zstd.mcap", "unchunked.mcap"})
  void aFileCutShortKeepsItsStart(String name) throws IOException {
    byte[] bytes = Files.readAllBytes(bag(name));
    SensorSource source =
        open(
            Files.write(scratch.resolve(name), Arrays.copyOf(bytes, bytes.length * 3 / 4)),
            camchain);
    assertThat(contentOf(source))
        .hasSizeGreaterThan(50)
        .isSubsetOf(expected)
        .startsWith(expected.subList(0, 50).toArray());
    assertThat(source.skipped()).containsOnlyKeys("damaged_part");
  }

  @Test
  void aCrashInACompressedChunkLosesOnlyThatChunk() {
    assertThat(contentOf(open(bag("crashed-lz4.bag"), camchain)))
        .hasSizeGreaterThan(200)
        .isSubsetOf(expected);
  }

  @Test
  void aDamagedChunkIsSkippedAndCounted() throws IOException {
    byte[] bytes = Files.readAllBytes(bag("plain.mcap"));
    bytes[bytes.length / 2] ^= 1;
    SensorSource source = open(Files.write(scratch.resolve("flipped"), bytes));
    assertThat(contentOf(source)).hasSizeBetween(100, expected.size() - 1).isSubsetOf(expected);
    assertThat(source.skipped()).isNotEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"/rgb8", "/bgra8", "/mono16", "/big_endian", "/uyvy", "/yuyv"})
  void decodesEachEncoding(String topic) {
    assertThat(contentOf(openTopics("encodings.bag", topic, ""))).isEqualTo(expected);
  }

  @Test
  void weighsColoursInTheirStatedOrder() {
    try (Photos photos =
        Photos.open(
            List.of(bag("encodings.bag")), List.of(), SampleRecording.topics("/red", "", ""))) {
      assertThat(photos.list().get(0).load().orElseThrow().get(3, 3)).isEqualTo(77);
    }
  }

  @Test
  void anAmbiguousChoiceListsTheCandidatesAndTheSetting() {
    assertRefused(
        () -> open(bag("encodings.bag"), camchain),
        "encodings.bag",
        "/rgb8",
        "/uyvy",
        "input.camera_topic");
    assertRefused(() -> open(bag("two-imus.bag"), camchain), "/imu0, /imu1", "input.imu_topic");
    assertRefused(() -> openTopics("two-imus.bag", "", "/imu2"), "'/imu2'", "/imu0, /imu1");
    assertThat(contentOf(openTopics("two-imus.bag", "", "/imu1"))).isEqualTo(expected);
  }

  @Test
  void theCalibrationsTopicSettlesTheChoice() throws IOException {
    Path named =
        Files.writeString(
            scratch.resolve("named.yaml"), Files.readString(camchain) + "  rostopic: /mono16\n");
    assertThat(contentOf(open(bag("encodings.bag"), named))).isEqualTo(expected);
  }

  @Test
  void saysWhatIsMissing() {
    assertRefused(() -> open(bag("plain.bag")), "no calibration", "--calibration");
    assertRefused(() -> open(bag("no-gyro.bag"), camchain), "no gyro", "/accel/sample");
    assertRefused(
        () -> openTopics("encodings.bag", "/h264", ""), "/h264", "'h264' is not supported");
  }

  @ParameterizedTest
  @ValueSource(strings = {"plain.mcap", "no-summary.mcap"})
  void takesTheCalibrationFromAttachments(String name) {
    try (SensorSource source = open(bag(name))) {
      assertNear(source.calibration().imuFromCamera(), SampleRecording.CALIBRATION.imuFromCamera());
      assertThat(source.calibration())
          .usingRecursiveComparison()
          .ignoringFields("imuFromCamera")
          .isEqualTo(SampleRecording.CALIBRATION);
    }
  }

  @Test
  void takesTheCalibrationFromCameraInfoAndFixedTransforms() {
    try (SensorSource source = open(bag("published.bag"))) {
      assertThat(source.calibration().camera()).isEqualTo(SampleRecording.CAMERA);
      assertNear(
          source.calibration().imuFromCamera(),
          new Se3(So3.exp(new Vec3(0, 0, Math.PI / 2)), new Vec3(0.1, 0.2, 0)));
    }
    try (SensorSource source = open(bag("viewer.bag"))) {
      assertNear(
          source.calibration().imuFromCamera(), new Se3(So3.IDENTITY, new Vec3(-0.25, 0.01, -0.5)));
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"/standard/image", "/packed/image", "/all_binned/image", "/matrix_binned/image"})
  void appliesBinningAndARegionOfInterestUnlessTheDriverHas(String topic) {
    try (SensorSource source = openReadout(topic)) {
      assertThat(source.calibration().camera())
          .usingRecursiveComparison()
          .withEqualsForType((a, b) -> Math.abs(a - b) < 1e-9, Double.class)
          .isEqualTo(SampleRecording.CAMERA);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"/other_size/image", "/moved/image_rect"})
  void refusesImagesThatTheReadoutDoesNotExplain(String topic) {
    assertRefused(() -> openReadout(topic), "camera_info", "image size", topic);
  }

  @Test
  void aSurveyTakesPosesAndDepthFromTopics() {
    Path bag = bag("published.bag");
    assertRefused(
        () -> Surveys.open(bag, Optional.empty(), List.of(), InputSettings.DEFAULT),
        "input.pose_topic",
        "/mocap");
    try (Survey survey =
        Surveys.open(
            bag, Optional.empty(), List.of(camchain), SampleRecording.topics("", "", "/mocap"))) {
      SurveyView view = survey.views().get(5);
      assertNear(
          view.mapFromCamera(),
          SampleRecording.mapFromImu(SampleRecording.frameNs(5) + 2_500_000)
              .times(SampleRecording.CALIBRATION.imuFromCamera()));
      assertThat(view.load().orElseThrow().image().pixels())
          .isEqualTo(SampleRecording.image(5).pixels());
      assertThat(view.load().orElseThrow().depth().orElseThrow().depthM()).containsOnly(1.5f);
    }
    assertThat(Surveys.readPoses(bag, InputSettings.DEFAULT).poses().poses())
        .hasSize(SampleRecording.IMU_SAMPLES);
  }

  @Test
  void aViewerBagsDepthIsMovedIntoTheColourCamera() {
    try (Survey survey =
        Surveys.open(
            bag("viewer.bag"),
            Optional.of(folder.resolve("groundtruth.txt")),
            List.of(),
            InputSettings.DEFAULT)) {
      DepthImage depth = survey.views().get(0).load().orElseThrow().depth().orElseThrow();
      // The wall is 2.5 m from the colour camera, and covers the columns from 5.7 to 31.3.
      assertThat(IntStream.range(0, 32).mapToObj(x -> Math.round(1000 * depth.get(x, 12))))
          .containsExactlyElementsOf(
              IntStream.range(0, 32).mapToObj(x -> x < 6 ? 0 : 2500).toList());
    }
  }

  @Test
  void aMissingPartOfASplitBagIsNamed() throws IOException {
    Files.copy(bag("split/part_9.mcap"), scratch.resolve("part_9.mcap"));
    Files.writeString(
        scratch.resolve("metadata.yaml"),
        "rosbag2_bagfile_information:\n  relative_file_paths: [old/part_9.mcap, part_10.mcap]\n");
    assertRefused(() -> open(scratch), "metadata.yaml", "part_10.mcap", "missing");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "published.bag",
        "viewer.bag",
        "bz2.bag",
        "lz4.bag",
        "crashed.bag",
        "plain.mcap",
        "zstd.mcap",
        "lz4.mcap",
        "unchunked.mcap",
        "zstd.db3"
      })
  void survivesDamage(String name) throws IOException {
    Path copy = Files.copy(bag(name), scratch.resolve(name));
    FileFuzzer.fuzz(
        copy,
        name.matches("bz2.*|lz4.mcap") ? 15 : 60,
        () -> {
          Description.of(copy, List.of(), InputSettings.DEFAULT);
          contentOf(
              name.endsWith(".mcap") || name.matches("(published|viewer).*")
                  ? open(copy)
                  : open(copy, camchain));
        });
  }

  @Test
  void theRealFlightIsTheSameAsAFolderABagAndAnMcap() {
    Path flight = Prerequisites.realData("euroc-mh05");
    OtherWriters.bags(flight, scratch, "compressed");
    OtherWriters.mcaps(flight, scratch, "plain");
    Path[] calibration = {
      flight.resolve("mav0/cam0/sensor.yaml"), flight.resolve("mav0/imu0/sensor.yaml")
    };
    Function<Path, SensorSource> lastSeconds =
        path -> Recordings.open(path, List.of(calibration), 27, 99, InputSettings.DEFAULT);
    List<Object> samples = contentOf(lastSeconds.apply(flight));
    assertThat(samples).hasSizeGreaterThan(500);
    assertThat(contentOf(lastSeconds.apply(scratch.resolve("compressed.bag")))).isEqualTo(samples);
    assertThat(contentOf(lastSeconds.apply(scratch.resolve("plain.mcap")))).isEqualTo(samples);
  }

  @Test
  void wheelsComeFromTheTopicThatIsSetAndFromNoOther() {
    OtherWriters.bags(folder, shared, "wheels");
    Optional<String> none = Optional.empty();
    assertThat(contentOf(open(bag("wheels.bag"), camchain))).isEqualTo(expected);
    for (String topic : List.of("/odom", "/twist")) {
      InputSettings settings =
          new InputSettings(none, none, none, none, none, none, none, Optional.of(topic), 1, true);
      try (SensorSource replay =
          Recordings.open(bag("wheels.bag"), List.of(camchain), 0, 99, settings)) {
        assertThat(
                Stream.generate(replay::next)
                    .takeWhile(Objects::nonNull)
                    .filter(WheelSample.class::isInstance))
            .hasSizeGreaterThan(5)
            .allSatisfy(
                sample ->
                    assertThat(sample)
                        .isEqualTo(
                            new WheelSample(
                                sample.stampNs(), new Vec3(0.5, 0, 0), new Vec3(0, 0, 0.25))));
      }
    }
  }

  private static SensorSource openTopics(String name, String camera, String imu) {
    return Recordings.open(
        bag(name), List.of(camchain), 0, 99, SampleRecording.topics(camera, imu, ""));
  }

  private static SensorSource openReadout(String topic) {
    return Recordings.open(
        bag("readouts.bag"), List.of(), 0, 99, SampleRecording.topics(topic, "", ""));
  }

  private static Path bag(String name) {
    return shared.resolve(name);
  }
}
